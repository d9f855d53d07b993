"""Register the extension, and write the folder ``live`` of the site."""

import json
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from cvxbook.publish._execute import digest
from cvxbook.publish.live import _runtime
from cvxbook.publish.live._boxes import Boxes, page_of

STATIC = Path(__file__).with_name("static")


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("cvxbook.publish.course")
    app.add_config_value("cvxbook_live", _runtime.is_installed(), "html")
    app.add_post_transform(Boxes)
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _add_scripts)
    app.connect("build-finished", _write_files, priority=600)  # after the wheel and the notebooks
    app.add_css_file("live.css", priority=910)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    config.html_static_path = [*config.html_static_path, str(STATIC)]


def _add_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if 'class="live"' in context.get("body", ""):
        for name in ("live-checker.js", "live-answers.js"):
            app.add_js_file(name, loading_method="defer")
        attributes: dict[str, Any] = {"data-page": page}
        app.add_js_file("live.js", loading_method="defer", **attributes)


def _write_files(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format != "html" or error is not None:
        return
    html = Path(app.outdir)
    target = html / "live"
    shutil.rmtree(target, ignore_errors=True)
    if not app.config.cvxbook_live:
        return
    shutil.copytree(_runtime.folder(), target)
    (wheel,) = (html / "library").glob("*.whl")
    worker = Path(__file__).with_name("worker.js").read_bytes()
    for name, content in [("cvxbook.zip", _runtime.library(wheel)), ("worker.js", worker)]:
        for script, text in _runtime.scripts(name, content):
            (target / script).write_text(text, encoding="ascii")
    sizes = {path.name: path.stat().st_size for path in sorted(target.glob("*.js"))}

    pages = {}
    for docname in sorted(app.env.found_docs):
        if page := page_of(app, docname):
            data = page.data()
            if data["exercises"]:
                data["notebook"] = _bare(html / "_sources" / f"{docname}.ipynb")
            text = f"cvxbookLive.page = {json.dumps(data)};\n"
            pages[docname] = f"pages/{Path(docname).name}-{digest(text)[:10]}.js"
            (target / "pages").mkdir(exist_ok=True)
            (target / pages[docname]).write_text(text, encoding="ascii")
    index = json.dumps({"scripts": sizes, "pages": pages}, indent=1)
    (target / "index.js").write_text(f"cvxbookLive.index = {index};\n", encoding="ascii")


def _bare(study: Path) -> dict[str, Any]:
    """A study notebook without its outputs, which are most of its size."""
    (path,) = study.parent.glob(f"{study.name}*")
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell["outputs"] = []
    return notebook
