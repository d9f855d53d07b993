"""The files of a sheet, and the sheets that come ready-made in the instructor's pack."""

import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from cvxbook.publish.course._cells import dumps
from cvxbook.publish.course.teach import _tex
from cvxbook.publish.course.teach._bank import Bank
from cvxbook.publish.course.teach._processes import cores
from cvxbook.publish.course.teach._sheet import Sheet, notebook, work_out

EXAMS = {"midterm": "Midterm exam (90 minutes)", "final": "Final exam (three hours)"}
_RULES = (
    " Use pen and paper only, and give reasons for every answer. "
    "You may use any result of the book if you state it."
)
_VERSIONS = {"sheet": False, "solutions": True}


def notebooks(sheets: dict[Path, Sheet]) -> dict[Path, bytes]:
    """Return the two notebooks of each sheet, which is given under its folder."""
    work_out(list(sheets.values()))
    return {
        folder / f"{name}.ipynb": dumps(notebook(sheet, solved=solved)).encode()
        for folder, sheet in sheets.items()
        for name, solved in _VERSIONS.items()
    }


def pdf_names(folders: Iterable[Path]) -> list[Path]:
    return [folder / f"{name}.pdf" for folder in folders for name in _VERSIONS]


def pdfs(sheets: dict[Path, Sheet]) -> dict[Path, bytes]:
    """Return the two PDFs of each sheet, after `notebooks`. Without TeX, say so and return none."""
    if not _tex.is_installed():
        print(_tex.NEEDS_TEX, file=sys.stderr)
        return {}
    texts = [_tex.document(s, solved=each) for s in sheets.values() for each in _VERSIONS.values()]
    with ThreadPoolExecutor(cores()) as pool:
        progress = tqdm(pool.map(_tex.typeset, texts), "PDFs", len(texts), delay=5, leave=False)
        results = dict(zip(pdf_names(sheets), progress, strict=True))
    for path, (_, lacking) in results.items():
        if lacking:
            print(f"Warning: {path} lacks {' '.join(lacking)}, as its fonts do.", file=sys.stderr)
    return {path: pdf for path, (pdf, _) in results.items()}


def for_the_pack(bank: Bank, finals: dict[str, list[str]]) -> tuple[str, dict[str, bytes]]:
    """Return the line of requirements that installs the bank, and its wheel and the exams.

    ``finals`` has the labels of each plan's final exam, where that is not the usual one.
    """
    exams = {
        Path("exams", name): Sheet(title, entries, bank.start, rules=_RULES)
        for name, title in EXAMS.items()
        if (entries := [e for e in bank.entries.values() if e.label.startswith(f"ex-{name}-")])
    }
    for plan, labels in finals.items():
        exams[Path("exams", f"final-{plan}")] = Sheet(
            EXAMS["final"], bank.choose(labels), bank.start, rules=_RULES
        )
    files = notebooks(exams) | pdfs(exams) if exams else {}
    name, wheel = bank.wheel()
    files[Path("private", name)] = wheel
    return f"./private/{name}\n", {path.as_posix(): content for path, content in files.items()}
