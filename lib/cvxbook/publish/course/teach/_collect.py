"""Fill the bank from a book's notebooks, or find the one that is installed."""

import importlib.resources
import importlib.util
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cvxbook.exercises._labels import find
from cvxbook.publish._records import MIME, escape
from cvxbook.publish.course._cells import Cell, read, source
from cvxbook.publish.course._grading import merged
from cvxbook.publish.course._layout import POINTS, Exercise, exercises_in, imports_for
from cvxbook.publish.course._myst import CODE, TEXT, Block, blocks
from cvxbook.publish.course._plain import Plain, Target
from cvxbook.publish.course._site import Site
from cvxbook.publish.course._study import setup_cell
from cvxbook.publish.course.teach._bank import NEEDS, PACKAGE, Bank, Entry

_CHECKOUT = Path(__file__).resolve().parents[5]
_REFERENCE = re.compile(r"\{(?:prf:ref|ref|numref|eq)\}`(?:[^`<]*<)?([\w:-]+)>?`")
_EQUATION = re.compile(r"(\$\$(?:(?!\$\$).)+\$\$) *\(([\w:-]+)\) *$", re.S | re.M)
_OF_THE_TEXT = ("from cvxbook.publish ", "from cvxbook.experiments.figures")
_ABSENT = """\
this command needs the exercises with their solutions, which students do not get.
Unzip instructor.zip, and run `pip install -r requirements.txt` in its folder.
`make course` builds that pack from a checkout of the book."""
_MISMATCHED = """\
the library and the exercises come from different packs.
Run `pip install -r requirements.txt` in the folder of the newest instructor's pack."""


def load() -> Bank:
    """Return the bank of the checkout that this module runs from, or else the installed one."""
    in_checkout = (_CHECKOUT / "_toc.yml").exists() and (_CHECKOUT / "chapters").is_dir()
    if not in_checkout and importlib.util.find_spec(PACKAGE) is None:
        raise ValueError(_ABSENT)
    if lacking := [need for name, need in NEEDS.items() if not importlib.util.find_spec(name)]:
        raise ValueError(f"a package is missing. Run: pip install {' '.join(map(repr, lacking))}")
    if not in_checkout:
        try:
            return Bank.loads((importlib.resources.files(PACKAGE) / "bank.json").read_bytes())
        except (TypeError, KeyError):
            raise ValueError(_MISMATCHED) from None
    try:
        site = Site.load(_CHECKOUT / "_build" / "html")
    except (ValueError, TypeError):  # statements are then known by their titles
        site = Site(title="", url="", repository="", titles={}, notebooks=[], labels={})
    return collect(_CHECKOUT, site)


def collect(book: Path, site: Site) -> Bank:
    """Return the exercises of the chapters, and then those of ``chapters/course``."""
    order = {page: place for place, page in enumerate(site.titles)}
    paths = [*sorted(book.glob("chapters/*.ipynb")), *sorted(book.glob("chapters/course/*.ipynb"))]
    pages = {path.relative_to(book).with_suffix("").as_posix(): read(path) for path in paths}
    boxes = {
        box.options["label"]: box
        for notebook in pages.values()
        for cell in notebook["cells"]
        for box in _boxes(cell)
    }
    entries = {}
    for page in sorted(pages, key=lambda page: order.get(page, len(order))):
        cells, plain = pages[page]["cells"], _converter(site, page, boxes)
        for exercise in exercises_in(cells):
            entries[exercise.label] = _entry(exercise, cells, plain, boxes)
    return Bank(source(setup_cell(site, [])), entries)


def _boxes(cell: Cell) -> Iterator[Block]:
    """Yield what a question can cite: statements, their parts, exercises and equations."""
    if cell["cell_type"] == "markdown":
        yield from _labeled(source(cell))
        for formula, label in _EQUATION.findall(source(cell)):
            yield Block("equation", "", "", {"label": label}, formula)
    for output in cell.get("outputs", []):
        record = output.get("data", {}).get(MIME, {})
        if record.get("type") == "statement":
            for part in [record, *record.get("parts", [])]:
                body = part["body"] if part is record else f"{record['opening']}\n\n{part['body']}"
                options = {"label": part["label"]}
                yield Block(f"prf:{record['kind']}", "", escape(part["title"]), options, body)


def _labeled(text: str) -> Iterator[Block]:
    for block in blocks(text):
        if block.name not in (TEXT, CODE, "solution"):
            if "label" in block.options and block.name.startswith(("prf:", "exercise")):
                yield block
            yield from _labeled(block.body)


class _Citations(dict[str, list[str]]):
    def __contains__(self, key: object) -> bool:
        return True

    def __missing__(self, key: str) -> list[str]:
        return [f"[{key.partition(':')[2]}]"]


def _converter(site: Site, page: str, boxes: dict[str, Block]) -> Plain:
    """Name things as the site does, or by their titles where it does not know them."""
    on_site = site.plain(page, siblings=False)

    def target(key: str) -> Target | None:
        if found := on_site.find(key):
            return Target(found.text, found.url if "://" in found.url else "")
        if box := boxes.get(key):
            return Target(f"{box.name.removeprefix('prf:').title()} “{box.argument or key}”")
        return None

    return replace(on_site, find=target, citations=_Citations(site.citations))


def _statement(box: Block, plain: Plain) -> str:
    name, title = plain.name(box.name, box.options["label"]), plain.inline(box.argument)
    heading = f"{name} ({title})" if title and not name.endswith("”") else name
    return f"**{heading}.**\n\n{plain(box.body)}"


def _entry(exercise: Exercise, cells: list[Cell], plain: Plain, boxes: dict[str, Block]) -> Entry:
    def cited_in(*texts: Block) -> list[str]:
        keys = dict.fromkeys(key for text in texts for key in _REFERENCE.findall(text.body))
        return [_statement(boxes[key], plain) for key in keys if key in boxes]

    cited = cited_in(exercise.question)
    code = "\n".join(map(source, exercise.setup + exercise.worked))
    imports = [
        line
        for line in ["from cvxbook import exercises", *imports_for(exercise, cells)]
        if not line.startswith(_OF_THE_TEXT) or re.search(rf"\b{line.split()[-1]}[.(]", code)
    ]
    shown = [cell for cell in exercise.worked if cell not in (exercise.answer, exercise.marking)]
    listings = [f"```python\n{source(cell)}\n```" for cell in shown]
    return Entry(
        label=exercise.label,
        points=POINTS[exercise.difficulty],
        names=exercise.names,
        personal=bool(exercise.marking) and find(exercise.label).personal,
        title=plain.inline(exercise.question.argument),
        question=plain(exercise.question.body),
        hints=[plain(hint.body) for hint in exercise.hints],
        statements=cited,
        hinted=[text for text in cited_in(*exercise.hints) if text not in cited],
        imports=merged(list(dict.fromkeys(imports))) if code else "",
        setup="\n".join(map(source, exercise.setup)),
        blank=exercise.blank(),
        answer=exercise.for_nbgrader(),
        solution="\n\n".join([plain(exercise.solution.body), *listings]),
    )
