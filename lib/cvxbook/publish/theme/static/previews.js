// Shows what a reference points to: under the mouse, at the keyboard's focus, or after a first tap.
(() => {
  const article = document.querySelector(".bd-article");
  if (!article) return;
  const DELAY = 250; // milliseconds that the mouse must rest, or be away
  const pages = new Map();
  let panel, current, timer, tapped, returning;

  // The boxes of a page, from the script that the build wrote beside it.
  function boxesOf(link) {
    const src = link.href.replace(/(\.html)?([?#].*)?$/, ".previews.js");
    if (!pages.has(src)) {
      const script = Object.assign(document.createElement("script"), { src });
      const loaded = new Promise((onload, onerror) => Object.assign(script, { onload, onerror }));
      const parse = () => new DOMParser().parseFromString(script.boxes, "text/html");
      pages.set(src, loaded.then(parse, () => void pages.delete(src)));
      document.head.append(script);
    }
    return pages.get(src);
  }

  // A part comes with the opening of its theorem, and without the other parts.
  async function copyOf(link) {
    const id = decodeURIComponent(link.hash.slice(1));
    const target = (await boxesOf(link))?.getElementById(id);
    if (!target) return null;
    const isPart = target.matches(".statement-part");
    const copy = (isPart ? target.closest(".admonition") : target).cloneNode(true);
    const each = (selector, act) => copy.querySelectorAll(selector).forEach(act);
    if (isPart) each(".statement-part", (part) => part.id === id || part.remove());
    each(".headerlink, .live, .live-note, .cell, script", (extra) => extra.remove());
    for (const name of ["href", "src"]) {
      each(`[${name}]`, (it) => it.setAttribute(name, new URL(it.getAttribute(name), link.href)));
    }
    each("[id]", (element) => element.removeAttribute("id"));
    copy.removeAttribute("id");
    return copy;
  }

  function place() {
    if (!panel) return;
    const { left, top, bottom } = current.getClientRects()[0] ?? {};
    const { clientWidth, clientHeight } = document.documentElement;
    if (!(bottom > 0 && top < clientHeight)) return void (panel.hidden = true);
    panel.hidden = false;
    const [above, below] = [top - 16, clientHeight - bottom - 16];
    panel.style.maxHeight = "";
    const down = panel.offsetHeight <= below || below >= above;
    panel.style.maxHeight = `${down ? below : above}px`;
    panel.style.top = `${down ? bottom + 6 : top - 6 - panel.offsetHeight}px`;
    panel.style.left = `${Math.max(8, Math.min(left - 40, clientWidth - panel.offsetWidth - 8))}px`;
  }

  function close() {
    clearTimeout(timer);
    if (panel?.contains(document.activeElement)) {
      returning = true;
      current.focus({ preventScroll: true });
      returning = false;
    }
    current?.removeAttribute("aria-details");
    panel?.remove();
    panel = current = null;
  }

  // Resolves to false if there is nothing to show.
  async function open(link) {
    if (link === current && panel) return true;
    close();
    current = link;
    const copy = await copyOf(link);
    if (current !== link || panel) return true;
    if (!copy) return false;
    panel = Object.assign(document.createElement("div"), { id: "preview", tabIndex: -1 });
    panel.setAttribute("role", "dialog");
    panel.setAttribute("aria-label", `Preview of ${link.textContent}`);
    panel.innerHTML = "<div></div><p><a>Go there</a><button type='button'>Close</button></p>";
    panel.firstChild.append(copy);
    panel.firstChild.tabIndex = 0;
    panel.lastChild.firstChild.href = link.href;
    link.setAttribute("aria-details", panel.id);
    article.append(panel);
    place();
    return true;
  }

  const inPanel = (event) => panel?.contains(event.target);
  const reference = (event) => (inPanel(event) ? null : event.target.closest?.("a.previewed"));

  addEventListener("pointerover", (event) => {
    if (event.pointerType !== "mouse") return;
    clearTimeout(timer);
    const link = reference(event);
    const focused = [current, panel].some((it) => it?.matches(":focus-visible, :has(:focus)"));
    if (link) timer = setTimeout(open, DELAY, link);
    else if (current && !inPanel(event) && !focused) timer = setTimeout(close, DELAY);
  });

  addEventListener("focusin", (event) => {
    if (returning || inPanel(event)) return;
    const link = reference(event);
    if (link?.matches(":focus-visible")) open(link);
    else if (link !== current) close();
  });

  addEventListener("keydown", (event) => {
    tapped = false;
    if (event.key === "Escape") close();
    if (event.key === "ArrowDown" && panel && event.target === current) {
      event.preventDefault();
      panel.firstChild.focus();
    }
  });

  addEventListener("pointerdown", (event) => {
    tapped = event.pointerType !== "mouse";
    if (!tapped && !inPanel(event)) close();
  });

  addEventListener("click", async (event) => {
    const link = reference(event);
    if (link && tapped && !(panel && link === current)) {
      event.preventDefault();
      if (!(await open(link))) location.href = link.href;
    } else if (!inPanel(event) || event.target.closest("a, button")) {
      close();
    }
  });

  addEventListener("scroll", place, { passive: true });
  addEventListener("resize", place);
})();
