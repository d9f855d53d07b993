// Runs before the page is drawn. The stock scripts and the fonts each restyle the whole page as they
// load, so the sections below the screen wait until book.js says that they are done. A page that
// opens at an anchor, or where the reader left it, needs its true lengths from the start.
if (!location.hash && performance.getEntriesByType("navigation")[0]?.type === "navigate") {
  document.documentElement.classList.add("opening");
}
