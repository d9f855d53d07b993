"""Time the browser's main thread on the longest chapter and the preface. `make bench` runs this.

The output is Markdown, and the exit status is 1 if the target is missed.
"""

import shutil
import statistics
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ROUNDS = 7
TARGET = 4


def main_thread(browser, path):
    """CPU seconds from the request until the page has been ready for half a second."""
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        tools = context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        page.goto(path.resolve().as_uri())
        page.wait_for_function("document.documentElement.dataset.ready", polling=100)
        page.wait_for_timeout(500)
        metrics = tools.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def main(site="_build/html"):
    chapters = Path(site, "chapters")
    longest = max(chapters.glob("*.html"), key=lambda path: path.stat().st_size)
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        sys.exit("Timing the pages needs `chromium` or `google-chrome` on the PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        rounds = [
            [main_thread(browser, path) for path in (chapters / "preface.html", longest)]
            for _ in range(ROUNDS)
        ]
    short, long = map(min, zip(*rounds, strict=True))
    ratio = statistics.median(second / first for first, second in rounds)
    print("\n| longest chapter | main thread | the preface | ratio | target |")
    print("| :-- | --: | --: | --: | --: |")
    verdict = f"at most {TARGET}×: {'met' if ratio <= TARGET else 'MISSED'}"
    print(f"| `{longest.stem}` | {long:.2f} s | {short:.2f} s | {ratio:.1f}× | {verdict} |")
    return ratio > TARGET


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
