// The text boxes of a page: editing, the buttons, and the verdict.
(() => {
  const { check, pageData, answers } = cvxbookLive;
  const page = document.currentScript.dataset.page;
  const TAGS = new Set(["p", "strong", "em", "code", "pre", "ul", "ol", "li", "blockquote"]);

  function element(tag, className, ...children) {
    const node = Object.assign(document.createElement(tag), { className });
    node.append(...children);
    return node;
  }

  // A tree from the worker is a text, or a tag and its children. No part of it is read as HTML.
  function build(tree) {
    if (!Array.isArray(tree)) return String(tree);
    const [tag, ...children] = tree;
    if (tag !== "math" && tag !== "display") {
      return element(TAGS.has(tag) ? tag : "span", "", ...children.map(build));
    }
    const node = tag === "math" ? element("span", "math") : element("div", "formula");
    try {
      temml.render(String(children[0]), node, { displayMode: tag === "display", throwOnError: true });
    } catch {
      node.replaceChildren(element("code", "", String(children[0])));
    }
    // As in TeX, an operator in a subscript has no space around it.
    for (const sign of node.querySelectorAll(":is(msub, msup, msubsup) > :not(:first-child) mo")) {
      for (const side of ["lspace", "rspace"]) sign.setAttribute(side, "0");
    }
    return tag === "math" ? node : element("div", "math", node);
  }

  class Box {
    constructor(root) {
      this.root = root;
      this.text = root.querySelector("textarea");
      this.status = root.querySelector(".live-status");
      this.shown = root.querySelector(".live-shown");
      this.checkButton = root.querySelector(".live-check");
      this.resetButton = root.querySelector(".live-reset");
      this.stopButton = element("button", "live-stop", "Stop");
      this.stopButton.hidden = true;
      this.checkButton.after(this.stopButton);
      root.querySelector(".live-code > div")?.setAttribute("inert", "");

      this.checkButton.onclick = () => this.check();
      this.stopButton.onclick = () => this.stop?.abort();
      this.resetButton.onclick = () => this.reset();
      this.text.oninput = () => this.edited();
      this.text.onkeydown = (event) => this.pressed(event);
      this.text.onfocus = () => {
        root.classList.add("is-entered");
        this.fit();
      };
      this.mark = root.querySelector(".live-bar").appendChild(element("span", "live-mark"));
    }

    get isEdited() {
      return this.text.value !== this.text.defaultValue;
    }

    pressed(event) {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      if (event.ctrlKey || event.metaKey || event.shiftKey) return this.check();
      const line = this.text.value.slice(0, this.text.selectionStart).split("\n").at(-1);
      const indent = line.match(/^ */)[0] + (/[:([]\s*$/.test(line) ? "    " : "");
      document.execCommand("insertText", false, `\n${indent}`); // this keeps "undo" working
    }

    fit() {
      this.text.style.minHeight = "";
      this.text.style.minHeight = `${this.text.scrollHeight + 2}px`;
    }

    edited() {
      this.discarded = null;
      this.resetButton.textContent = "Reset";
      this.root.classList.toggle("is-edited", this.isEdited);
      this.root.classList.toggle("is-stale", this.text.value !== this.checked);
      this.fit();
    }

    // Until the next edit, the button "Reset" takes this back.
    reset(text = this.discarded ?? this.text.defaultValue) {
      const present = this.isEdited && text !== this.discarded ? this.text.value : null;
      this.stop?.abort("reset");
      this.text.value = text;
      this.say("", []);
      this.edited();
      this.discarded = present;
      if (present !== null) this.resetButton.textContent = "Undo reset";
    }

    say(verdict, words, shown = []) {
      this.root.dataset.verdict = verdict;
      this.status.replaceChildren(...words);
      this.shown.replaceChildren(...shown);
    }

    report(stage, done, total) {
      const words = {
        wait: "Waiting for another check on this page…",
        load: `Loading the checker, ${Math.round(total / 1e6)} MB…`,
        start: "Starting Python…",
        check: "Checking…",
      }[stage];
      if (this.status.textContent !== words) this.say("busy", [words, element("progress", "")]);
      const bar = this.status.querySelector("progress");
      bar.setAttribute("aria-hidden", "true");
      if (total) bar.value = done / total;
    }

    async check() {
      if (this.stop) return;
      const code = this.text.value;
      const { signal } = (this.stop = new AbortController());
      this.stopButton.hidden = false;
      this.root.classList.remove("is-stale");
      this.report("check");
      try {
        const request = { ...this.request(await pageData(page)), code };
        const reply = await check(request, (...news) => this.report(...news), signal);
        this.say(reply.verdict, reply.words.map(build), reply.shown.map(build));
        this.judged(code, reply.verdict);
      } catch (error) {
        if (error !== "reset") this.say("neutral", [signal.aborted ? "Stopped." : error.message]);
      }
      if (document.activeElement === this.stopButton) this.checkButton.focus();
      [this.stop, this.stopButton.hidden, this.checked] = [null, true, code];
      this.root.classList.toggle("is-stale", this.text.value !== code);
    }

    judged() {}
  }

  class Proof extends Box {
    places = this.root.dataset.cells.split(" ").map(Number);

    // Open cells follow one another as in a notebook. A folded proof stands by itself.
    follows(other) {
      const open = (box) => !box.root.closest(".certificate");
      return open(this) && open(other) && other.places[0] < this.places[0];
    }

    edited() {
      super.edited();
      this.mark.textContent = this.isEdited ? "Your edit lasts until you leave this page." : "";
      for (const box of proofs) if (box.follows(this)) box.root.classList.add("is-stale");
    }

    request({ cells, statements }) {
      const others = proofs.filter((box) => this.follows(box) && box.isEdited);
      const edits = new Map(others.map((box) => [box.places[0], box.text.value]));
      const earlier = cells
        .filter(([place]) => place < this.places.at(-1) && !this.places.includes(place))
        .map(([place, text]) => [place, edits.get(place) ?? text]);
      return { cells: earlier, edited: [...edits.keys()], statements };
    }
  }

  class Exercise extends Box {
    label = this.root.dataset.exercise;

    request({ exercises }) {
      return exercises[this.label];
    }

    restore() {
      const record = answers.read(this.label);
      this.solved = record?.solved ?? null;
      this.text.value = record?.answer ?? this.text.defaultValue;
      if (record) super.edited();
      this.show(record === undefined ? "No stored answer could be read." : "");
    }

    edited() {
      super.edited();
      this.show(answers.write(this.label, { answer: this.text.value }));
    }

    judged(code, verdict) {
      if (verdict === "right") this.solved = code;
      else if (this.solved === code) this.solved = null;
      this.show(answers.write(this.label, { answer: this.text.value, solved: this.solved }));
    }

    show(trouble) {
      const back = element("button", "", "Restore the solved answer");
      back.onclick = () => {
        this.reset(this.solved);
        this.text.focus();
      };
      const solved = this.solved === this.text.value ? "Solved" : back;
      this.mark.replaceChildren(trouble || (this.solved === null ? "" : solved));
      this.mark.classList.toggle("is-solved", !trouble && this.solved !== null);
      const count = exercises.filter((box) => typeof box.solved === "string").length;
      progress.querySelector("span").textContent = `${count} of ${exercises.length} solved.`;
    }
  }

  const all = (selector) => [...document.querySelectorAll(selector)];
  const proofs = all(".live[data-cells]").map((root) => new Proof(root));
  const exercises = all(".live[data-exercise]").map((root) => new Exercise(root));
  const progress = document.querySelector(".live-progress");

  for (const box of exercises) box.restore();
  addEventListener("storage", ({ key }) => {
    exercises.find((box) => answers.key(box.label) === key)?.restore();
  });
  addEventListener("resize", () => {
    for (const box of [...proofs, ...exercises]) if (box.isEdited) box.fit();
  });
  progress?.querySelector("button").addEventListener("click", async () => {
    const texts = exercises.map((box) => [
      box.label,
      box.isEdited ? box.text.value : (box.solved ?? box.text.value),
    ]);
    try {
      answers.download(page.split("/").at(-1), await pageData(page), texts);
    } catch (error) {
      progress.querySelector("span").textContent = error.message;
    }
  });
})();
