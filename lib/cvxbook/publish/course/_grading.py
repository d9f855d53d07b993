"""Make a chapter's exercises into the source of an nbgrader assignment."""

import re
from typing import Any

from cvxbook.publish.course._cells import Cell, Notebook, code, markdown, source
from cvxbook.publish.course._layout import POINTS, exercises_in, imports_for
from cvxbook.publish.course._site import Site
from cvxbook.publish.course._study import assemble, cell_id, question_cell, setup_cell

CONFIG = """\
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "checked-descent"
c.Execute.timeout = 120
c.Autograde.sanitize_preprocessors = [
    "nbgrader.preprocessors.ClearOutput",
    "cvxbook.publish.course.teach._nbgrader.KeepLastCopy",
    "nbgrader.preprocessors.OverwriteKernelspec",
    "nbgrader.preprocessors.OverwriteCells",
    "nbgrader.preprocessors.CheckCellMetadata",
]
"""


def graded(cell: Cell, name: str, *, solution: bool = False, points: float | None = None) -> Cell:
    """Give a cell its nbgrader role: read-only, answer, test, or answer marked by hand."""
    role: dict[str, Any] = {
        "grade": points is not None,
        "grade_id": name,
        "locked": not solution,
        "schema_version": 3,
        "solution": solution,
        "task": False,
    }
    role |= {} if points is None else {"points": points}
    return cell | {"id": name[-64:], "metadata": cell["metadata"] | {"nbgrader": role}}


def merged(imports: list[str]) -> str:
    """Join imports of one name each into one line for each module."""
    modules: dict[str, list[str]] = {}
    for line in imports:
        module, name = re.split(r"(?<=import) ", line, maxsplit=1)
        modules.setdefault(line if module == "import" else module, []).append(name)
    lines = [
        head if head.startswith("import ") else f"{head} {', '.join(names)}"
        for head, names in modules.items()
    ]
    return "\n".join(lines)


def assignment(chapter: Notebook, page: str, site: Site) -> Notebook | None:
    """Return the exercises alone, so that marking runs none of the chapter. None if it has none."""
    exercises = exercises_in(chapter["cells"])
    if not exercises:
        return None
    plain = site.plain(page, siblings=False)
    cells = [markdown(f"# {site.titles[page]}: exercises"), setup_cell(site, [])]
    imports = merged(imports_for(exercises[-1], chapter["cells"]))
    cells += [graded(code(imports), "imports")] if imports else []
    for exercise in exercises:
        points = POINTS[exercise.difficulty]
        cells.append(graded(question_cell(exercise, plain), cell_id(exercise, "question")))
        for i, cell in enumerate(exercise.setup, 1):
            cells.append(graded(code(source(cell)), cell_id(exercise, f"given-{i}")))
        if exercise.answer:
            answer = code(exercise.for_nbgrader())
        else:
            answer = markdown(plain(exercise.solution.body))
        by_hand = None if exercise.marking else points
        cells.append(graded(answer, cell_id(exercise, "answer"), solution=True, points=by_hand))
        if exercise.marking:
            test = code(exercise.marking_call("verify"))
            cells.append(graded(test, cell_id(exercise, "mark"), points=points))
    return assemble(cells)
