"""Give Sphinx only outputs that were computed from the present code, and leave no stale page."""

import json
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from cvxbook.publish import _execute
from cvxbook.publish._concordance import FOLDER
from cvxbook.publish.extension import _cells
from cvxbook.publish.extension._domain import BookError, Page, pages

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    app.add_config_value("cvxbook_library", "", "env")
    app.connect("config-inited", _note_library)
    app.connect("env-get-outdated", _outdated)
    app.connect("env-before-read-docs", _execute_notebooks)
    app.connect("source-read", _use_fresh_outputs, priority=400)
    app.connect("build-finished", _finish, priority=900)


def _note_library(app: Sphinx, config: Config) -> None:
    """When this value changes, Sphinx reads every page again."""
    config.cvxbook_library = _execute.digest(_execute.library_key(), _execute.build_files())


def _cache(app: Sphinx) -> Path:
    return Path(app.outdir).parent / ".executed"


def _unfinished(app: Sphinx) -> Path:
    """A file that exists from the start of a build until it ends with no warning."""
    return Path(app.doctreedir) / "unfinished"


def _fingerprint(app: Sphinx, docname: str) -> str:
    path = Path(app.env.doc2path(docname))
    data = sorted((Path(app.srcdir) / FOLDER).glob("*.toml")) if docname == FOLDER else []
    try:
        used = _execute.files_used(path, _cache(app)) if path.suffix == ".ipynb" else []
    except _execute.ChapterError:  # it is reported when the notebook is to run
        used = None
    return _execute.digest([file.read_bytes() for file in (path, *data)], used)


def _outdated(
    app: Sphinx, env: BuildEnvironment, added: set[str], changed: set[str], removed: set[str]
) -> list[str]:
    """Compare contents, not dates. After a faulty build read everything, to repeat its warnings."""
    if app.builder.name == "html":
        for docname in removed:
            Path(app.outdir, f"{docname}.html").unlink(missing_ok=True)
    marker = _unfinished(app)
    if marker.exists():
        return sorted(env.found_docs)
    marker.parent.mkdir(parents=True, exist_ok=True)
    marker.touch()
    known = {docname: page.fingerprint for docname, page in pages(env).items()}
    return [name for name in env.found_docs if known.get(name) != _fingerprint(app, name)]


def _execute_notebooks(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    paths = [Path(env.doc2path(docname)) for docname in docnames]
    try:
        _execute.execute_all((p for p in paths if p.suffix == ".ipynb"), _cache(app), logger.info)
    except _execute.ChapterError as error:
        raise BookError(str(error)) from None


def _use_fresh_outputs(app: Sphinx, docname: str, source: list[str]) -> None:
    page = pages(app.env)[docname] = Page(_fingerprint(app, docname))
    path = Path(app.env.doc2path(docname))
    if path.suffix == ".ipynb":
        notebook = _execute.executed(path, _cache(app))
        page.compared = notebook.metadata.pop("cvxbook_compared")
        app.env.temp_data["cvxbook_records"] = _cells.lift_records(notebook)
        source[0] = json.dumps(notebook)


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error is not None and app.builder.name == "html":
        # The pages of an earlier build may show a badge that the sources no longer earn.
        site = Path(app.outdir)
        for name in (*(f"{docname}.html" for docname in app.env.found_docs), "ledger.json"):
            (site / name).unlink(missing_ok=True)
    elif error is None and not app._warncount:
        _unfinished(app).unlink(missing_ok=True)
