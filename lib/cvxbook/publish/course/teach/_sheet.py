"""Set exercises from any chapters as one sheet, with its solutions apart.

The notebook of solutions is also the source of an nbgrader assignment.
"""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from cvxbook.publish.course._cells import Cell, Notebook, code, markdown
from cvxbook.publish.course._grading import graded
from cvxbook.publish.course._study import assemble
from cvxbook.publish.course.teach._bank import Entry
from cvxbook.publish.course.teach._code import statements
from cvxbook.publish.course.teach._job import Job, Limits, Run
from cvxbook.publish.course.teach._processes import Outcome, cores, run_all

EXAMPLE = "example"  # the id in the solutions of a sheet that is for nobody in particular
_FOLDED = {"source_hidden": True}
_HOW = (
    "Run the cells from the top. Put each answer in its cell; where a cell below it marks the "
    "answer, use that as often as you like. Hand in this notebook."
)


@dataclass(frozen=True)
class Sheet:
    title: str
    entries: list[Entry]
    start: str  # the cell that finds the library
    student: str = ""
    with_hints: bool = True
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # of the personal solutions
    rules: str = ""  # of an exam

    @property
    def is_personal(self) -> bool:
        return any(entry.personal for entry in self.entries)

    @property
    def heading(self) -> str:
        total = points(sum(entry.points for entry in self.entries))
        count = f"{len(self.entries)} problem{'s' * (len(self.entries) != 1)}, {total}."
        whose = f" For the student {as_text(self.student)}." if self.student else ""
        return f"# {as_text(self.title)}\n\n{count}{whose}{self.rules}"

    def question(self, entry: Entry) -> str:
        number = self.entries.index(entry) + 1
        heading = f"## Problem {number}{f': {entry.title}' if entry.title else ''}"
        how = "" if entry.names else " · marked by hand"
        return f"{heading}\n\n*{points(entry.points)}{how}* · `{entry.label}`\n\n{entry.question}"

    def hints(self, entry: Entry) -> list[str]:
        return entry.hints if self.with_hints else []

    def statements(self, entry: Entry) -> list[str]:
        return entry.statements + (entry.hinted if self.with_hints else [])

    def output(self, entry: Entry, solved: bool) -> Outcome:
        """Return what the exercise's cells print. A common sheet shows nobody's numbers."""
        shown = self.outcomes if solved or self.student else {}
        return shown.get(entry.label, Outcome())


def points(number: float) -> str:
    return f"{number:g} point{'s' * (number != 1)}"


def as_text(text: str) -> str:
    r"""Return Markdown that shows a user's text as it is.

    >>> print(as_text("*Week* 3: <b>$5"))
    \*Week\* 3: &lt;b&gt;\$5
    """
    text = re.sub(r"([\\`*_\[\]#|~$])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def work_out(sheets: Sequence[Sheet]) -> None:
    """Run the solutions of the personal exercises, for the numbers and answers that they print."""
    queue = deque(
        ((sheet, entry.label), solution_job(entry, sheet.student or EXAMPLE))
        for sheet in sheets
        for entry in sheet.entries
        if entry.personal
    )
    for (sheet, label), outcome in run_all(queue, Limits(), cores()):
        if not outcome.right:
            raise ValueError(f"the solution of {label} fails for {sheet.student!r}: {outcome}")
        sheet.outcomes[label] = outcome


def solution_job(entry: Entry, student: str) -> Job:
    own = [Run(1, entry.answer, [each.index for each in statements(entry.answer)])]
    parts = entry.label, entry.names, entry.imports, entry.setup
    return Job(*parts, own=own, student=student, keeps_output=True)


def notebook(sheet: Sheet, *, solved: bool) -> Notebook:
    opening = sheet.heading if sheet.rules else f"{sheet.heading}\n\n{_HOW}"
    cells = [markdown(opening), code(sheet.start, jupyter=_FOLDED)]
    if sheet.is_personal:
        cells.append(graded(code(_id_cell(sheet, solved)), "student", solution=True))
    for entry in sheet.entries:
        cells += _problem(sheet, entry, solved)
    result = assemble(cells)
    result["metadata"]["cvxbook"]["points"] = {entry.label: entry.points for entry in sheet.entries}
    return result


def _id_cell(sheet: Sheet, solved: bool) -> str:
    opening = "from cvxbook import exercises\n\n"
    if sheet.student:
        return f"{opening}exercises.student({sheet.student!r})"
    opening += (
        '# Your numbers come from your student id. Give it like this: exercises.student("s01")\n'
    )
    if solved:
        return f'{opening}# BEGIN SOLUTION\nexercises.student("{EXAMPLE}")\n# END SOLUTION'
    return f'{opening}exercises.student("")'


def _printing(text: str, printed: str) -> Cell:
    stream = {"output_type": "stream", "name": "stdout", "text": printed}
    return code(text) | {"outputs": [stream] if printed else []}


def _fold(summary: str, text: str) -> str:
    return f"<details>\n<summary>{summary}</summary>\n\n{text}\n\n</details>"


def _problem(sheet: Sheet, entry: Entry, solved: bool) -> list[Cell]:
    """nbgrader empties each cell that has the role of an answer, so only those hold solutions."""
    output, cells = sheet.output(entry, solved), []

    def add(cell: Cell, part: str, is_answer: bool = False, worth: float | None = None) -> None:
        cells.append(graded(cell, f"{entry.label}-{part}", solution=is_answer, points=worth))

    texts = [sheet.question(entry), *(_fold("Hint", hint) for hint in sheet.hints(entry))]
    if cited := sheet.statements(entry):
        texts.append(_fold("From the book", "\n\n".join(cited)))
    add(markdown("\n\n".join(texts)), "question")
    if entry.imports:  # afresh, since an earlier problem may have used the same names
        add(code(f"# Imports for this problem\n{entry.imports}", jupyter=_FOLDED), "imports")
    if entry.setup:
        add(_printing(entry.setup, output.given), "given")
    if entry.answer:
        text = f"# Your answer to {entry.label}\n{entry.answer if solved else entry.blank}"
        worth = None if entry.names else entry.points
        add(_printing(text, output.printed if solved else ""), "answer", True, worth)
    if entry.names:
        arguments = ", ".join([f'"{entry.label}"', *entry.names])
        call = f"exercises.{'verify' if solved else 'check'}({arguments})"
        add(code(f"from cvxbook import exercises\n\n{call}"), "mark", worth=entry.points)
    prompt = "*Your reasoning, if the question asks for it:*" if entry.answer else "*Your answer:*"
    words = markdown(f"**Solution.**\n\n{entry.solution}" if solved else prompt)
    add(words, "words" if entry.answer else "answer", True, 0 if entry.answer else entry.points)
    return cells
