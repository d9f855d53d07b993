// Looks at every slide of the open deck, and returns its faults by kind, and all its links.
() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const links = all("a[href]").map((a) => a.href);
  const found = { overflow: [], small: [], images: [], sliders: [], links };
  for (const slide of all(".slide")) {
    const body = slide.querySelector(".bd-article");
    const note = (kind, what) => found[kind].push(`slide ${slide.id}: ${what}`);
    const room = body.getBoundingClientRect();
    const outside = all(":scope > *, p, li, td, pre, img, input, math, math > *", body).filter((part) => {
      const { left, right, top, bottom, width } = part.getBoundingClientRect();
      const beyond = [room.left - left, right - room.right, room.top - top, bottom - room.bottom];
      return width && Math.max(...beyond) > 2;
    });
    const scrolls = [slide, body, ...all("div:not(.math, .formula), pre", body)].filter(
      (box) =>
        getComputedStyle(box).overflow !== "visible" &&
        (box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 1),
    );
    const [part] = [...outside, ...scrolls];
    if (part) note("overflow", `no room for "${part.textContent.trim().slice(0, 60)}"`);

    // Sizes are in pixels of a slide that is 1280 wide.
    const scale = 1280 / slide.getBoundingClientRect().width;
    const zoom = (1280 / slide.offsetWidth) * getComputedStyle(body).zoom;
    for (const text of all("p, li, td, pre, code, label, a, math", body)) {
      const minor = text.closest("figure, table, pre, code, .status-badge");
      const size = parseFloat(getComputedStyle(text).fontSize) * zoom;
      if (size < (minor ? 20 : 24)) note("small", `${size.toFixed(1)} px: ${text.textContent}`);
    }
    for (const image of all("img", body)) {
      const height = image.getBoundingClientRect().height * scale;
      if (!image.naturalWidth || !image.alt) note("images", `broken or bare: ${image.alt}`);
      else if (height < 300) note("small", `a picture is ${height} px high`);
    }
    for (const slider of all(".cvx-slider", body)) {
      const input = slider.querySelector("input");
      const [first, last] = [input?.min, input?.max].map((value) => {
        if (input) Object.assign(input, { value }).dispatchEvent(new Event("input"));
        return all("img", slider).map((image) => image.src).join();
      });
      if (first === last) note("sliders", "the picture does not move");
    }
  }
  return found;
}
