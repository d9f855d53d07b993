"""Chromium, and the built site served under a sub-path. Set CVXBOOK_SITE to test another folder."""

import os
import shutil
import threading
from contextlib import ExitStack
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

PREFIX = "/some/where/"
ADVICE = (
    "The browser tests need Chromium on PATH: `sudo apt install chromium` on Debian, "
    "or Google Chrome as `google-chrome`."
)


class UnderPrefix(SimpleHTTPRequestHandler):
    def do_GET(self):
        if not self.path.startswith(PREFIX):
            return self.send_error(404)
        self.path = self.path[len(PREFIX) - 1 :]
        return super().do_GET()

    def log_message(self, *args):
        pass


class Reader:
    """A browser tab that can reach one site only, and notes whatever goes wrong."""

    def __init__(self, context, base):
        self.base, self.outside, self.errors = base, [], []
        context.route(lambda url: not url.startswith(base), self._block)
        self.page = page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("response", lambda got: got.status >= 400 and self.errors.append(got.url))

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def open(self, path):
        """Load a page, and wait until its formulas are drawn."""
        self.page.goto(self.base + path)
        self.page.wait_for_selector("html[data-ready]", state="attached")
        return self.page


@pytest.fixture(scope="package")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if (path := next(found, None)) is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(ADVICE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="package")
def reader(browser):
    """Return a function that gives a Reader of a folder, served or straight from disk."""
    with ExitStack() as stack:

        def new(folder, *, disk=False, phone=False, **options):
            base = folder.resolve().as_uri() + "/"
            if not disk:
                handler = partial(UnderPrefix, directory=folder)
                server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), handler))
                threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
                stack.callback(server.shutdown)
                base = f"http://127.0.0.1:{server.server_port}{PREFIX}"
            size = {"width": 390, "height": 844} if phone else {"width": 1400, "height": 900}
            context = browser.new_context(
                viewport=size, has_touch=phone, reduced_motion="reduce", **options
            )
            stack.callback(context.close)
            return Reader(context, base)

        yield new


@pytest.fixture(scope="package")
def pages(browser, site):
    """Every page's HTML, by its path in the site. Redirects and slides are not pages."""
    files = {p.relative_to(site).as_posix(): p for p in sorted(site.rglob("*.html"))}
    files = {name: path for name, path in files.items() if not name.startswith(("_", "slides/"))}
    texts = {name: path.read_text(encoding="utf-8") for name, path in files.items()}
    return {name: text for name, text in texts.items() if 'http-equiv="Refresh"' not in text}


@pytest.fixture(scope="package")
def live_reader(reader, site):
    """Like `reader`, for tests of the live proofs."""
    if not (site / "live").exists():
        pytest.skip("The site was built without the runtime of the live proofs.")
    return reader
