"""Mark the tagged cells on their pages, and write the decks when the site is built."""

import json
import posixpath
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from sphinx.application import Sphinx

from cvxbook.publish.extension._domain import BookError
from cvxbook.publish.slides import _tags
from cvxbook.publish.slides._deck import END, FOLDER, START, slides_of

_STATIC = Path(__file__).with_name("static")
_TEMPLATES = Environment(
    loader=FileSystemLoader(_STATIC), autoescape=True, undefined=StrictUndefined
)
_EXERCISE = re.compile(r"^(:{3,}|`{3,})\{(exercise|solution)", re.M)


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("cvxbook.publish.extension")
    app.setup_extension("cvxbook.publish.theme")
    app.connect("source-read", _read_tags, priority=300)  # while the cells are as they were saved
    app.connect("source-read", _mark_cells, priority=950)
    app.connect("html-page-context", _link_to_deck, priority=650)
    app.connect("build-finished", _write_decks, priority=800)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _read_tags(app: Sphinx, page: str, source: list[str]) -> None:
    """Note the slide tags of each cell, by its id."""
    if Path(app.env.doc2path(page)).suffix != ".ipynb":
        return
    chosen, in_exercises = {}, False
    for number, cell in enumerate(json.loads(source[0])["cells"], 1):
        in_exercises |= bool(_EXERCISE.search("".join(cell["source"])))
        tags = list(filter(_tags.is_for_slides, cell["metadata"].get("tags", [])))
        try:
            for tag in tags:
                _tags.parse(tag)
            if tags and in_exercises:
                raise ValueError("exercises and their solutions cannot go on slides")
            if tags and "id" not in cell:
                raise ValueError("a tagged cell needs an id: save the notebook in format 4.5")
        except ValueError as error:
            raise BookError(f"{page}, cell {number}: {error}") from None
        chosen[cell.get("id")] = tags
    if any(chosen.values()):
        app.env.temp_data["slide_tags"] = chosen


def _mark_cells(app: Sphinx, page: str, source: list[str]) -> None:
    """Take the slide tags off the cells, and put comments around what each tagged cell became."""
    if not (chosen := app.env.temp_data.get("slide_tags")):
        return
    notebook = json.loads(source[0])
    cells: list[Any] = []
    is_open = False
    for cell in notebook["cells"]:
        if tags := cell["metadata"].get("tags"):
            tags[:] = [tag for tag in tags if not _tags.is_for_slides(tag)]
        # A cell with a new id holds a statement that the cell before it printed, or an exercise.
        if cell.get("id") in chosen or _EXERCISE.search("".join(cell["source"])):
            own = chosen.get(cell.get("id"), []) if app.builder.format == "html" else []
            comments = [END] * is_open + [START.format(" ".join(own))] * bool(own)
            cells += map(nbformat.v4.new_markdown_cell, comments)
            is_open = bool(own)
        cells.append(cell)
    cells += [nbformat.v4.new_markdown_cell(END)] * is_open
    source[0] = json.dumps(notebook | {"cells": cells})


def _deck_file(page: str) -> str:
    return f"{posixpath.basename(page)}.html"


def _link_to_deck(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if END in context.get("body", ""):
        button = {
            "type": "link",
            "url": context["pathto"](f"{FOLDER}/{_deck_file(page)}", 1),
            "text": "Slides",
            "tooltip": "This chapter as a lecture",
            "label": "slides-button",
        }
        context["header_buttons"].insert(0, button)


def _write_decks(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format != "html":
        return
    folder = Path(app.outdir, FOLDER)
    shutil.rmtree(folder, ignore_errors=True)  # an old deck may show a badge that no longer holds
    if error is not None:
        return
    files: dict[str, str] = {}
    decks, book = [], app.config.html_title
    for page in app.env.collect_relations():
        html, name = Path(app.outdir, f"{page}.html").read_text(encoding="utf-8"), _deck_file(page)
        try:
            slides = slides_of(html, page)
        except ValueError as fault:
            raise BookError(f"{page}: {fault}") from None
        if not slides:
            continue
        if name in (*files, "index.html"):
            raise BookError(f"{page}: the name {FOLDER}/{name} is taken, so rename the chapter")
        decks.append({"file": name, "slides": slides})
        files[name] = _TEMPLATES.get_template("deck.html").render(
            book=book, page=page, slides=slides
        )
    files["index.html"] = _TEMPLATES.get_template("index.html").render(book=book, decks=decks)
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    for name in ("slides.css", "slides.js"):
        shutil.copyfile(_STATIC / name, folder / name)
