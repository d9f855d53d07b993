// One switch opens all the code and certificates of a page, and is remembered for the others.
(() => {
  const KEY = "cvxbook:code";
  const folds = document.querySelectorAll("details.certificate, .cell details.above-input");
  const bar = document.querySelector(".article-header-buttons");
  if (!folds.length || !bar) return;

  const button = document.createElement("button");
  Object.assign(button, { type: "button", className: "code-switch", textContent: "Code" });
  button.setAttribute("role", "switch");
  button.setAttribute("aria-checked", "false");
  button.title = "Show all the code and certificates";
  bar.prepend(button);

  function turn(on) {
    button.setAttribute("aria-checked", on);
    for (const fold of folds) fold.open = on;
  }

  // Where the browser refuses storage, the switch still works for this page.
  try {
    if (localStorage.getItem(KEY) === "open") turn(true);
  } catch {}

  button.addEventListener("click", () => {
    const on = button.getAttribute("aria-checked") === "false";
    const blocks = [...document.querySelectorAll(".bd-article section > :is(p, h1, h2, h3)")];
    const place = blocks.find((block) => block.getBoundingClientRect().top > 0) ?? document.body;
    const before = place.getBoundingClientRect().top;
    turn(on);
    scrollBy({ top: place.getBoundingClientRect().top - before, behavior: "instant" });
    try {
      localStorage.setItem(KEY, on ? "open" : "folded");
    } catch {}
  });
})();
