// Each function looks at the open page and returns a list of faults.
window.inspect = {
  article: document.querySelector(".bd-article") ?? document.querySelector("main"),
  all: (selector) => [...document.querySelectorAll(selector)],
  brief: (element) => element.outerHTML.slice(0, 80) + " " + element.textContent.slice(0, 80),

  async unfold() {
    this.all(".bd-article details").forEach((box) => (box.open = true));
    this.all(".toggle-hidden").forEach((box) => box.classList.remove("toggle-hidden"));
    for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
  },

  formulas() {
    const undrawn = this.all(".math").filter((box) => !box.querySelector("math"));
    const wrong = this.all("merror");
    const texts = document.createTreeWalker(this.article, NodeFilter.SHOW_TEXT);
    const raw = [];
    while (texts.nextNode()) {
      const { data, parentElement } = texts.currentNode;
      const tex = /\$\$|\$\S[^$]*\$|\\[a-zA-Z]{2,}|^:::/.test(data);
      if (tex && !parentElement.closest("pre, code, textarea, script, style, .sig")) raw.push(data);
    }
    return [...undrawn, ...wrong].map(this.brief).concat(raw);
  },

  images() {
    const broken = this.all("img").filter((image) => !image.naturalWidth);
    const bare = this.all(".cell_output img").filter(
      (image) =>
        !image.closest("figure")?.querySelector("figcaption") || /^$|\.png$/.test(image.alt),
    );
    return [...broken, ...bare].map(this.brief);
  },

  sideways() {
    const width = document.documentElement.clientWidth;
    const faults = [];
    if (document.documentElement.scrollWidth > width) faults.push("the page scrolls sideways");
    for (let box = this.article; box !== document.body; box = box.parentElement) {
      if (box.scrollWidth > box.clientWidth + 1) faults.push(`overflows: ${this.brief(box)}`);
    }
    for (const box of this.all(".bd-article :is(div, pre, table, .too-wide)")) {
      if (box.scrollWidth <= box.clientWidth + 1 || !box.clientWidth) continue;
      const scrolls = /auto|scroll/.test(getComputedStyle(box).overflowX);
      if (scrolls && box.getAttribute("tabindex") !== "0") {
        faults.push(`no keyboard can scroll ${this.brief(box)}`);
      }
    }
    return faults;
  },

  // Contrast is most of axe's time, so it gets three texts of each color, size and backdrop.
  sampleTexts() {
    const backdrops = new Map([[null, ""]]);
    const seen = {};
    for (const element of this.all("*")) {
      const { color, fontSize, fontWeight, backgroundColor, opacity } = getComputedStyle(element);
      const clear = backgroundColor === "rgba(0, 0, 0, 0)" && opacity === "1";
      const backdrop = backdrops.get(element.parentElement) + (clear ? "" : backgroundColor + opacity);
      backdrops.set(element, backdrop);
      const words = [...element.childNodes].some((node) => /\w\w/.test(node.data ?? ""));
      const look = [element.tagName, color, fontSize, fontWeight, backdrop].join();
      if (words && element.checkVisibility()) seen[look] = (seen[look] ?? 0) + 1;
      element.toggleAttribute("data-sample", words && seen[look] <= 3);
    }
    axe.configure({ rules: [{ id: "color-contrast", selector: "[data-sample]" }] });
  },

  async accessibility(rules) {
    // The thousands of elements inside formulas only slow axe down: they have their parent's color.
    this.all("math").forEach((drawing) => {
      const { width, height } = drawing.getBoundingClientRect();
      drawing.dataset.size ??= `display:inline-block;width:${width}px;height:${height}px`;
    });
    this.all("[data-size]").forEach((drawing) => {
      drawing.style.cssText = drawing.dataset.size;
      drawing.replaceChildren("formula");
    });
    this.sampleTexts();
    const options = { preload: false, resultTypes: ["violations"], ...(rules && { runOnly: rules }) };
    const { violations } = await axe.run(document, options);
    return violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .map(({ id, nodes }) => `${id} (${nodes.length}): ${nodes[0].html} ${nodes[0].failureSummary}`);
  },
};
