"""The site's side of the course: folded or omitted solutions, and the downloads."""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from cvxbook.publish._execute import executed
from cvxbook.publish.course import _site
from cvxbook.publish.course._cells import Cell, dumps, markdown, source, tags
from cvxbook.publish.course._layout import Exercise, exercises_in, without_delimiters
from cvxbook.publish.course._myst import directive
from cvxbook.publish.course._plan import Plan, Prerequisites, check_plans
from cvxbook.publish.course._study import study_notebook
from cvxbook.publish.course._wheel import build_wheel, wheel_name
from cvxbook.publish.extension import reference_text, statements
from cvxbook.publish.extension._sources import citations


def _on_the_site(exercise: Exercise, hide_solutions: bool) -> list[Cell]:
    question = exercise.question
    body = f"{exercise.note}\n\n{question.body}"
    parts = [directive("exercise", question.argument, question.options, body)]
    parts += [directive("hint", "", {"class": "dropdown"}, hint.body) for hint in exercise.hints]
    cells = [markdown("\n\n".join(parts)) | {"id": f"question-{exercise.start}"}, *exercise.setup]
    blank = f"```python\n{exercise.blank()}\n```\n\n" if exercise.has_scaffolding else ""
    if hide_solutions:
        # The solution still runs, so a wrong one still fails the build.
        unseen = [
            cell | {"metadata": {"tags": [*tags(cell), "remove-cell"]}} for cell in exercise.worked
        ]
        return [*cells, markdown(blank) | {"id": f"blank-{exercise.start}"}, *unseen]
    options = {"label": f"solution-{exercise.label}", "class": "dropdown"}
    opening = directive("solution-start", exercise.label, options)
    return [
        *cells,
        markdown(f"{blank}{opening}\n\n{exercise.solution.body}")
        | {"id": f"open-{exercise.start}"},
        *(cell | {"source": without_delimiters(source(cell))} for cell in exercise.worked),
        markdown(directive("solution-end", "", {})) | {"id": f"close-{exercise.start}"},
    ]


def _is_notebook(app: Sphinx, page: str) -> bool:
    return Path(app.env.doc2path(page)).suffix == ".ipynb"


def _lay_out_exercises(app: Sphinx, page: str, text: list[str]) -> None:
    if not _is_notebook(app, page):
        return
    notebook = json.loads(text[0])
    try:
        exercises = exercises_in(notebook["cells"])
        for exercise in reversed(exercises):
            cells = _on_the_site(exercise, app.config.hide_solutions)
            notebook["cells"][exercise.start : exercise.stop] = cells
    except (ValueError, SyntaxError) as error:
        raise ExtensionError(f"{page}: {error}") from None
    if exercises:
        text[0] = json.dumps(notebook)


def _forget_search_terms(app: Sphinx, env: Any, pages: list[str]) -> None:
    """Start the index afresh when every page is read: Sphinx never drops a word from it."""
    if set(pages) == env.found_docs:
        Path(app.outdir, "searchindex.js").unlink(missing_ok=True)


def _dotted(number: tuple[int, ...]) -> str:
    return ".".join(map(str, number))


def _survey(app: Sphinx) -> _site.Site:
    """Read the pages and the numbers off the finished build."""
    env: Any = app.env
    titles = {page: env.titles[page].astext() for page in env.collect_relations()}
    entries = statements(env)
    standard = env.get_domain("std")
    labels = {label: list(entry) for label, entry in standard.labels.items() if entry[0] in titles}
    for label, (page, number) in env.get_domain("math").equations.items():
        number = (
            env.toc_fignumbers.get(page, {})
            .get("displaymath", {})
            .get(f"equation-{label}", (number,))
        )
        labels[label] = [page, f"equation-{label}", f"({_dotted(number)})"]
    for page, counters in env.toc_fignumbers.items():
        for counter in counters.keys() - {"displaymath"}:
            for anchor, parts in counters[counter].items():
                entry = entries.get(anchor)
                kind, status = (entry.kind, entry.status) if entry else (counter, "")
                labels[anchor] = [page, anchor, f"{kind.title()} {_dotted(parts)}", status]
    for label, entry in entries.items():
        if entry.box is not None:
            goal = entry if entry.letter else entries[entry.box]
            labels[label] = [goal.docname, goal.label, reference_text(env, label), entry.status]
    return _site.Site(
        title=app.config.html_title,
        url=app.config.html_baseurl,
        repository=app.config.html_theme_options.get("repository_url") or "",
        titles=titles,
        notebooks=[page for page in titles if _is_notebook(app, page)],
        labels={key: entry for key, entry in labels.items() if not key.startswith("solution-")},
        citations={key: text for page in titles for key, text in citations(app, page).items()},
    )


def _name_the_downloads(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons" and _is_notebook(app, page):
            notebook = next(b for b in group["buttons"] if b["label"] == "download-source-button")
            notebook.update(text="Notebook", tooltip="Download this page as a study notebook")
            library = {
                "url": context["pathto"](f"library/{app.config.cvxbook_wheel}", 1),
                "text": "Library",
                "tooltip": "Download cvxbook, which the notebook needs",
                "icon": "fas fa-box",
                "label": "download-library-button",
            }
            group["buttons"].insert(group["buttons"].index(notebook) + 1, notebook | library)


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format != "html":
        return
    html = Path(app.outdir)
    # Sphinx has copied the chapters here, solutions and all. None may stay, even after an error.
    for copy in (html / "_sources").rglob("*.ipynb*"):
        copy.unlink()
    if error is not None:
        return
    site = _survey(app)
    for page in site.notebooks:
        chapter = executed(Path(app.env.doc2path(page)), html.parent / ".executed")
        notebook = study_notebook(chapter, page, site, siblings=not site.url)
        path = html / "_sources" / f"{page}.ipynb{app.config.html_sourcelink_suffix}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dumps(notebook), encoding="utf-8")

    library = html / "library"
    for old in library.glob("*"):
        old.unlink()
    build_wheel(library)
    (html / _site.FILE).write_text(site.dumps(), encoding="utf-8")

    if app.config.hide_solutions:  # An earlier build may have left the figures of solutions.
        in_use = {name for _, name in app.env.images.values()}
        for image in (html / "_images").glob("*"):
            if image.name not in in_use:
                image.unlink()


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx_exercise")
    app.setup_extension("cvxbook.publish.extension")
    # Pages link to the wheel, so they are written again when its name changes.
    app.add_config_value("cvxbook_wheel", wheel_name(), "html")
    app.add_directive("plan", Plan)
    app.add_directive("prerequisites", Prerequisites)
    app.connect("env-before-read-docs", _forget_search_terms)
    app.connect("source-read", _lay_out_exercises, priority=900)
    app.connect("env-get-updated", check_plans, priority=810)
    app.connect("html-page-context", _name_the_downloads, priority=600)
    app.connect("build-finished", _write_downloads)
    return {"version": "1", "parallel_read_safe": True, "parallel_write_safe": True}
