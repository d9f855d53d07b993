// Shows one slide at a time. Without this script, the slides stand one below the other.
(() => {
  const root = document.documentElement;
  const SIZES = [1.16, 1.08, 1, 0.94, 0.88]; // a slide's text takes the first that fits, or the last

  function savedTheme() {
    try {
      return localStorage.getItem("mode"); // the reader's choice on the book's pages
    } catch {
      return null;
    }
  }

  const saved = savedTheme();
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const setDark = (dark) => {
    root.dataset.theme = dark ? "dark" : "light";
    document.getElementById("theme")?.setAttribute("aria-pressed", dark);
  };
  const followReader = () => setDark(saved === "dark" || (saved !== "light" && prefersDark.matches));
  followReader();
  prefersDark.addEventListener("change", followReader);

  addEventListener("DOMContentLoaded", () => {
    followReader();
    if (document.querySelector(".deck")) present();
  });
  addEventListener("load", async () => {
    root.offsetWidth; // laying the page out makes the browser ask for its fonts
    await document.fonts.ready;
    fit();
    root.dataset.ready = "true";
  });

  function fit() {
    const upright = root.classList.contains("upright");
    root.classList.remove("upright");
    let crowded = [...document.querySelectorAll(".slide > .bd-article")];
    for (const size of SIZES) {
      for (const body of crowded) {
        // Larger text would squeeze a figure, or break lines of code.
        body.style.setProperty("--size", body.querySelector("figure, pre") ? Math.min(size, 1) : size);
      }
      crowded = crowded.filter(
        (body) => body.scrollHeight > body.clientHeight + 1 || body.scrollWidth > body.clientWidth + 1,
      );
    }
    crowded.forEach((body) => (body.tabIndex = 0)); // what still overflows can be scrolled
    root.classList.toggle("upright", upright);
  }

  function present() {
    const slides = [...document.querySelectorAll(".slide")];
    const deck = document.querySelector(".deck");
    const list = document.querySelector(".controls select");
    const button = (id) => document.getElementById(id);
    const clamp = (index) => Math.max(0, Math.min(slides.length - 1, index));
    let current = 0;

    function show(index) {
      const hadFocus = deck.contains(document.activeElement);
      current = list.selectedIndex = clamp(index);
      slides.forEach((slide, i) => slide.classList.toggle("current", i === current));
      button("previous").ariaDisabled = current === 0;
      button("next").ariaDisabled = current === slides.length - 1;
      document.querySelector(".controls [role=status]").textContent = `Slide ${list.value}`;
      if (hadFocus) slides[current].focus({ preventScroll: true });
    }

    // Turning a slide replaces the address, so that Back leaves the deck or undoes a link.
    function go(index) {
      show(index);
      history.replaceState(null, "", `#${current + 1}`);
    }

    function resize() {
      root.classList.toggle("upright", innerWidth < 640 && innerHeight > innerWidth);
      const scale = Math.min(deck.clientWidth / 800, deck.clientHeight / 450);
      deck.style.setProperty("--scale", scale);
    }

    const followAddress = () => show((parseInt(location.hash.slice(1)) || 1) - 1);
    const previous = () => go(current - 1);
    const next = () => go(current + 1);
    const theme = () => setDark(root.dataset.theme !== "dark");
    const full = () =>
      document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen?.();
    for (const [id, action] of Object.entries({ previous, next, theme, full })) {
      button(id).addEventListener("click", action);
    }
    button("print").addEventListener("click", () => print());
    // After a click, the space bar is to turn the slide, and not to press that button again.
    document.querySelector(".controls").addEventListener("click", ({ detail, target }) => {
      if (detail && target.matches("button")) slides[current].focus({ preventScroll: true });
    });
    button("full").hidden = !document.fullscreenEnabled;
    list.addEventListener("change", () => go(list.selectedIndex));

    const keys = {
      ArrowLeft: previous,
      ArrowRight: next,
      PageUp: previous,
      PageDown: next,
      " ": (event) => (event.shiftKey ? previous() : next()),
      Home: () => go(0),
      End: () => go(slides.length),
      d: theme,
      f: full,
    };
    // A slider or a list keeps the arrows. A presenter's remote sends the page keys, which always turn.
    function onKey(event) {
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const keeper = /^(Arrow|Home|End)/.test(key) ? "input, select" : key === " " && "button, select";
      if (!keys[key] || event.ctrlKey || event.metaKey || event.altKey) return;
      if (keeper && event.target.closest(keeper)) return;
      event.preventDefault();
      keys[key](event);
    }
    addEventListener("keydown", onKey, true);

    // A swipe turns the slide, unless it moves a slider, a wide formula or a magnified page.
    let start = null;
    deck.addEventListener("touchstart", ({ touches, target }) => {
      const wide = target.closest(".formula, .pst-scrollable-table-container");
      const busy = target.closest("input") || wide?.scrollWidth > wide?.clientWidth + 1;
      start = touches.length > 1 || busy || visualViewport.scale > 1.01 ? null : touches[0];
    });
    function sideways({ changedTouches: [end] }) {
      if (!start) return 0;
      const [across, down] = [end.clientX - start.clientX, end.clientY - start.clientY];
      return Math.abs(across) > Math.abs(down) ? across : 0;
    }
    deck.addEventListener("touchmove", (event) => {
      // Otherwise the browser takes a swipe to the right for its Back button.
      if (sideways(event) && event.cancelable) event.preventDefault();
    });
    deck.addEventListener("touchend", (event) => {
      if (Math.abs(sideways(event)) > 40) go(current - Math.sign(sideways(event)));
    });

    root.classList.add("presenting");
    addEventListener("hashchange", followAddress);
    new ResizeObserver(resize).observe(deck);
    resize();
    followAddress();
  }
})();
