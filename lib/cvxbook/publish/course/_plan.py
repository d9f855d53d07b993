"""The generated parts of the instructors' page: the plans, and what builds on what."""

import re
from collections.abc import Iterable
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from cvxbook.publish._records import MIME
from cvxbook.publish.course import _weeks
from cvxbook.publish.course._cells import Cell, read, source
from cvxbook.publish.course._order import faults
from cvxbook.publish.extension._domain import BookError, statements
from cvxbook.publish.extension._outline import outline


class Plan(SphinxDirective):
    """``{plan} NAME`` gives the weeks of one plan."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        book = Path(self.env.srcdir)
        for path in (book / _weeks.FILE, *_weeks.notebooks(book)):
            self.env.note_dependency(str(path))
        self.env.metadata[self.env.docname]["has_plan"] = True
        try:
            text = _weeks.as_myst(book, self.arguments[0])
        except ValueError as error:
            raise self.error(str(error)) from None
        return self.parse_text_to_nodes(text, offset=self.lineno)


def check_plans(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Refuse a plan that is out of order. No page needs to be written again."""
    if not any(data.get("has_plan") for data in env.metadata.values()):
        return []
    root, book, entries = Path(app.srcdir), outline(env), statements(env)
    openings = {section.docname: section for section in book.sections if not section.parent}
    try:
        plans, exercises = _weeks.plans(root), _weeks.all_exercises(root)
    except ValueError as error:
        raise BookError(str(error)) from None
    rests, found = {}, []
    for label, (path, exercise) in exercises.items():
        homes = {section for section in book.sections if label in section.exercises}
        homes |= {openings[page]} if (page := f"chapters/{path.stem}") in openings else set()
        blocks = [exercise.question, *exercise.hints, exercise.solution]
        for name in _cited(block.body for block in blocks) if path.parent.name == "course" else ():
            if name not in entries:
                found.append(f"{label} refers to '{name}', which is no statement")
            elif home := book.homes.get((entries[name].docname, name)):
                homes.add(home)
        rests[label] = homes
    for name, weeks in plans.items():
        found += [
            f"{_weeks.FILE}, {name}: {fault}" for fault in faults(weeks, book.sections, rests)
        ]
    if found:
        raise BookError("\n".join(found))
    return []


def _stated(cells: list[Cell]) -> set[str]:
    typed = {label for cell in cells for label in re.findall(r":label: (\S+)", source(cell))}
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    return typed | {data[MIME]["label"] for data in outputs if MIME in data}


def _cited(texts: Iterable[str]) -> set[str]:
    return set(re.findall(r"\{prf:ref\}`(?:[^`<]*<)?([\w-]+)>?`", "\n".join(texts)))


def prerequisites(chapters: dict[str, list[Cell]]) -> dict[str, list[str]]:
    """Return the earlier chapters that each one cites, less those that the others lead to."""
    direct: dict[str, list[str]] = {}
    reached: dict[str, set[str]] = {}
    for name, cells in chapters.items():
        labels = _cited(map(source, cells))
        cited = [earlier for earlier in direct if labels & _stated(chapters[earlier])]
        implied = {further for earlier in cited for further in reached[earlier]}
        direct[name] = [earlier for earlier in cited if earlier not in implied]
        reached[name] = implied | set(cited)
    return direct


class Prerequisites(SphinxDirective):
    """Tabulates `prerequisites`, for chapters named in reading order."""

    required_arguments = 1
    final_argument_whitespace = True

    def chapters(self) -> dict[str, list[Cell]]:
        found = {}
        for name in self.arguments[0].split():
            path = Path(self.env.srcdir, "chapters", f"{name}.ipynb")
            if not path.exists():
                raise self.error(f"there is no chapter {name!r}")
            self.env.note_dependency(str(path))
            found[name] = read(path)["cells"]
        return found

    def run(self) -> list[nodes.Node]:
        rows = ["| Chapter | Builds on |", "|---|---|"]
        for name, earlier in prerequisites(self.chapters()).items():
            links = [f"{{doc}}`/chapters/{each}`" for each in [name, *earlier]]
            rows.append(f"| {links[0]} | {'; '.join(links[1:]) or 'No other chapter'} |")
        return self.parse_text_to_nodes("\n".join(rows), offset=self.lineno)
