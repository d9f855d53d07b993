"""The checker in a browser: its download, its first verdict, and later ones against native Python.

It needs the built site, and prints a table for the page on performance.
"""

import json
import shutil
import statistics
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from time import perf_counter

from playwright.sync_api import sync_playwright
from sympy.core.cache import clear_cache

from cvxbook.publish.live._check import check

SITE = Path(__file__).parents[2] / "_build" / "html"
PAGES = ("gradient-descent", "acceleration", "proximal")
# Presses Check, and returns the seconds until the verdict, and the request that was sent.
TIMED = """async (box) => {
  let request;
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message) {
    request = message;
    post.call(this, message);
  };
  const start = performance.now();
  box.querySelector(".live-check").click();
  while (box.dataset.verdict === "busy") await new Promise((go) => setTimeout(go, 2));
  Worker.prototype.postMessage = post;
  if (box.dataset.verdict !== "right") throw new Error(box.textContent);
  return [(performance.now() - start) / 1000, request];
}"""


class Files(SimpleHTTPRequestHandler):
    def log_message(self, *arguments: object) -> None:
        pass


def seconds_for(request: str) -> float:
    start = perf_counter()
    assert json.loads(check(request))["verdict"] == "right"
    return perf_counter() - start


def main() -> int:
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=SITE))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    base = f"http://127.0.0.1:{server.server_port}/chapters"
    firsts, later = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(5):
            page = browser.new_page()  # with an empty cache
            page.goto(f"{base}/index.html")
            firsts.append(page.locator(".live").evaluate(TIMED)[0])
            size = page.evaluate(
                """performance.getEntriesByType("resource").filter((file) => file.name.includes(
                "/live/")).reduce((sum, file) => sum + file.encodedBodySize, 0)"""
            )
            page.close()
        for name in PAGES:
            page = browser.new_page()
            page.goto(f"{base}/{name}.html")
            boxes = page.locator(".certificate .live").all()
            runs = [box.evaluate(TIMED) for box in boxes]
            page.close()
            # Native Python gets the same requests in the same order, and starts as cold.
            clear_cache()
            native = [seconds_for(request) for _, request in runs]
            later += [(seconds, own) for (seconds, _), own in zip(runs, native, strict=True)][1:]

    ratios = [seconds / native for seconds, native in later]
    first, ratio = statistics.median(firsts), statistics.median(ratios)
    times = [seconds for seconds, _ in later]
    rows = [
        ("download", f"{size / 1e6:.1f} MB", "at most 15 MB", size <= 15e6),
        ("first verdict", f"{first:.1f} s", "about 5 s", first < 6),
        (
            f"{len(later)} later verdicts",
            f"{statistics.median(times):.2f} s, at most {max(times):.1f} s; "
            f"{ratio:.1f}× native, at most {max(ratios):.1f}×",
            "at most 3× in the median",
            ratio <= 3,
        ),
    ]
    print("\n| in the browser | measured | target |\n| :-- | --: | --: |")
    for what, measured, target, met in rows:
        print(f"| {what} | {measured} | {target}: {'met' if met else 'MISSED'} |")
    return int(not all(row[-1] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
