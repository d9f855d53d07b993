// Wide formulas, tables and code scroll in their own boxes. This lets a keyboard reach those boxes.
(() => {
  const article = document.querySelector(".bd-article") ?? document.querySelector("main");
  const names = {
    ".formula, .math.too-wide": "Formula",
    ".pst-scrollable-table-container, .text_html": "Table",
    pre: "Code",
  };

  // The room for an inline formula is the width of the block that it stands in.
  function room(element) {
    let block = element.parentElement;
    while (!block.clientWidth && block !== article) block = block.parentElement;
    return block.clientWidth;
  }

  // Measuring what is folded away would make the browser lay it out.
  const shown = (selector) =>
    [...article.querySelectorAll(selector)].filter((box) => box.checkVisibility?.() ?? true);

  function update() {
    // All measuring comes before all changing, so that the page is laid out once for each.
    const inline = shown("span.math");
    const wide = inline.map((box) =>
      [...box.children].some((piece) => piece.getBoundingClientRect().width > room(box)),
    );
    inline.forEach((box, i) => box.classList.toggle("too-wide", wide[i]));
    const boxes = Object.entries(names).flatMap(([selector, name]) =>
      shown(selector).map((box) => ({
        box,
        name,
        scrolls: box.scrollWidth > box.clientWidth,
      })),
    );
    for (const { box, name, scrolls } of boxes) {
      box.classList.toggle("scrolls", scrolls);
      box.tabIndex = scrolls ? 0 : -1;
      if (scrolls) {
        box.setAttribute("role", "group");
        box.setAttribute("aria-label", `${name}, scrolls sideways`);
      }
    }
  }

  article.addEventListener(
    "scroll",
    ({ target }) => {
      const rest = target.scrollWidth - target.clientWidth - target.scrollLeft;
      target.classList.toggle("at-end", rest < 2);
    },
    true,
  );

  addEventListener("load", async () => {
    await document.fonts.ready;
    document.documentElement.classList.remove("opening");
    update();
    // Turning the phone and unfolding a box both change the article's size.
    new ResizeObserver(() => requestAnimationFrame(update)).observe(article);
    document.documentElement.dataset.ready = "true";
  });
})();
