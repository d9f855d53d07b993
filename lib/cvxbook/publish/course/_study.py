"""Make a chapter into a study notebook: plain Markdown, with blanks in place of solutions."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from cvxbook.publish._optional import with_note
from cvxbook.publish._records import MIME, Record, escape
from cvxbook.publish.course._cells import Cell, Notebook, code, markdown, source, tags, with_ids
from cvxbook.publish.course._layout import Exercise, exercises_in
from cvxbook.publish.course._myst import Block
from cvxbook.publish.course._plain import Plain
from cvxbook.publish.course._site import Site
from cvxbook.publish.course._start import FORMAT, fingerprint

_FOLDED: dict[str, Any] = {"jupyter": {"source_hidden": True}}
_OPTIONAL = "*Optional section. If you skip it, still run its cells.*"

_INSTALL = """\
# Set-up: run this cell first. On Colab it installs the book's library, cvxbook.
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("cvxbook") is None:
    if "google.colab" not in sys.modules:
        raise ModuleNotFoundError(
            "This kernel lacks the book's library. Get cvxbook-….whl from the student pack or "
            "a page's download menu, and run: %pip install 'PATH-OF-THE-WHEEL[search]'"
        )
{locate}
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", library], check=True)
    importlib.invalidate_caches()

from cvxbook.publish.course import start

"""
_UPLOAD = """\
    from glob import glob
    from os.path import getmtime

    from google.colab import files

    while not glob("cvxbook-*-any.whl"):
        print("Choose cvxbook-….whl, from the student pack or a page's download menu.")
        if not files.upload():
            raise ModuleNotFoundError("No wheel was uploaded: run this cell again.")
    library = max(glob("cvxbook-*-any.whl"), key=getmtime) + "[search]"  # the last to arrive\
"""


def setup_cell(site: Site, printed: list[str]) -> Cell:
    """Return the cell that finds the library and starts it."""
    locate = _UPLOAD
    if site.repository:
        locate = f"    library = {json.dumps(f'cvxbook[search] @ git+{site.repository}')}"
    arguments = f"format={FORMAT}" + (f', printed="{" ".join(printed)}"' if printed else "")
    text = f"{_INSTALL.format(locate=locate)}start({arguments})"
    return code(text, **_FOLDED) | {"id": "set-up"}


def question_cell(exercise: Exercise, plain: Plain) -> Cell:
    question = replace(exercise.question, body=f"{exercise.note}\n\n{exercise.question.body}")
    text = plain.block(question).removesuffix("\n\n---")
    return markdown("\n\n".join([text, *map(plain.block, exercise.hints)]))


def cell_id(exercise: Exercise, part: str) -> str:
    """Name a cell after its exercise, within the 64 characters that notebooks allow."""
    name = f"{exercise.label}-{part}"
    return name if len(name) <= 64 else hashlib.sha256(name.encode()).hexdigest()


def assemble(cells: list[Cell]) -> Notebook:
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    metadata = {
        "kernelspec": kernel,
        "language_info": {"name": "python"},
        "cvxbook": {"format": FORMAT},
    }
    return {"cells": with_ids(cells), "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}


def _box(statement: Record) -> Block:
    title, options = escape(statement["title"]), {"label": statement["label"]}
    return Block(f"prf:{statement['kind']}", "", title, options, statement["body"])


class _Writer:
    """Converts one chapter's cells, noting the statements that it moves into the text."""

    def __init__(self, plain: Plain) -> None:
        self.plain = plain
        self.printed: list[str] = []

    def cells(self, cell: Cell) -> list[Cell]:
        if cell["cell_type"] == "code":
            return self._code(cell)
        myst = with_note(cell, _OPTIONAL) if cell["cell_type"] == "markdown" else ""
        text = self.plain.with_works(myst)
        kept = {key: cell[key] for key in ("attachments",) if key in cell}
        return [markdown(text) | kept] if text and "remove-cell" not in tags(cell) else []

    def _code(self, cell: Cell) -> list[Cell]:
        folded = {"hide-input", "hide-cell", "remove-input", "remove-cell"} & set(tags(cell))
        result = code(source(cell), **(_FOLDED if folded else {}))
        statements = []
        for output in cell["outputs"]:
            record = output.get("data", {}).get(MIME, {})
            if record.get("type") == "statement":
                self.printed.append(fingerprint(record))
                statements.append(markdown(self.plain.block(_box(record))))
                continue
            output = output | ({"execution_count": None} if "execution_count" in output else {})
            if "text/markdown" in output.get("data", {}):
                text = self.plain("".join(output["data"]["text/markdown"]))
                output["data"] = output["data"] | {"text/markdown": text}
            result["outputs"].append(output)
        return [result, *statements]

    def exercise(self, exercise: Exercise, solved: bool) -> list[Cell]:
        cells = [question_cell(exercise, self.plain)]
        cells += [new for cell in exercise.setup for new in self.cells(cell)]
        if solved:
            cells.append(markdown(self.plain.block(exercise.solution)))
            return cells + [new for cell in exercise.worked for new in self.cells(cell)]
        blank = code(exercise.blank()) if exercise.answer else markdown("*Your answer:*")
        cells.append(blank | {"id": cell_id(exercise, "answer")})
        if exercise.marking:
            cells.append(code(exercise.marking_call("check")) | {"id": cell_id(exercise, "mark")})
        return cells


def study_notebook(
    chapter: Notebook, page: str, site: Site, *, solved: bool = False, siblings: bool = True
) -> Notebook:
    """Return a chapter as a study notebook; with ``solved``, the solutions stay in.

    With ``siblings`` its links lead to the other notebooks of a pack, and otherwise to the site.
    """
    writer = _Writer(site.plain(page, siblings=siblings))
    cells: list[Cell] = []
    here = 0
    for exercise in exercises_in(chapter["cells"]):
        cells += [
            new for old in chapter["cells"][here : exercise.start] for new in writer.cells(old)
        ]
        cells += writer.exercise(exercise, solved)
        here = exercise.stop
    cells += [new for old in chapter["cells"][here:] for new in writer.cells(old)]
    first_code = next(
        (i for i, cell in enumerate(cells) if cell["cell_type"] == "code"), len(cells)
    )
    cells.insert(first_code, setup_cell(site, writer.printed))
    return assemble(cells)
