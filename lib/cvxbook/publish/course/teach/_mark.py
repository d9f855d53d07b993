"""Mark submissions: one row of the table of grades for each exercise of each."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from cvxbook.publish.course.teach._attempts import Attempt, attempts
from cvxbook.publish.course.teach._bank import Bank, Entry
from cvxbook.publish.course.teach._job import Job, Limits
from cvxbook.publish.course.teach._outline import Outline
from cvxbook.publish.course.teach._processes import run_all
from cvxbook.publish.course.teach._roster import same
from cvxbook.publish.course.teach._submissions import Submission

COLUMNS = ("file", "label", "points", "out_of", "feedback")
_NO_ID = 'No student id was found. The notebook must say exercises.student("ID").'


@dataclass
class Row:
    """``points`` is None for an answer that is left to be marked by hand."""

    file: str
    label: str
    points: float | None
    out_of: float
    feedback: str
    student: str = ""  # if the exercise takes its numbers from an id
    untried: list[Attempt] = field(default_factory=list)


@dataclass
class Grades:
    """The rows of a class, and what the instructor should know about them."""

    bank: Bank
    set_as: dict[str, Entry] | None = None  # the sheet, if it is known
    rows: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: set[str] = field(default_factory=set)

    def add(self, submission: Submission) -> None:
        """Give a submission its rows. Those that need running keep their attempts for `mark`."""
        name, count = submission.name, 1
        while name in self.files:  # a zip may hold one name twice
            count += 1
            name = f"{submission.name} ({count})"
        self.files.add(name)
        try:
            self.rows += self._rows(name, submission)
        except Exception as error:  # whatever one file does, the others are marked
            fault = str(error) if type(error) is ValueError else f"It cannot be read: {error!r}"
            self.warnings.append(f"{name}: {fault}")
            entries = (self.set_as or {"": Entry("", 0)}).values()
            self.rows += [Row(name, entry.label, 0, entry.points, fault) for entry in entries]

    def _rows(self, name: str, submission: Submission) -> list[Row]:
        if submission.fault:
            raise ValueError(submission.fault)
        outline = Outline(submission, self.bank)
        if not outline.seen:
            raise ValueError("The notebook holds no exercise of the book.")
        entries = self.set_as or outline.entries
        if self.set_as and not self.set_as.keys() & outline.seen:
            raise ValueError(f"It is another sheet, with {', '.join([*outline.seen][:3])}.")
        rows = [_row(name, outline, entry) for entry in entries.values()]
        ids = [*dict.fromkeys(same(student) for _, student in outline.ids)]
        if len(ids) > 1 and any(row.student for row in rows):
            self.warnings.append(f"{name} gives several ids: {some(ids)}.")
        if not self.set_as:
            unknown = [label for label in outline.seen if label not in entries]
            rows += [Row(name, label, 0, 0, self.bank.unknown(label)) for label in unknown]
            if any(submission.points.get(key, e.points) != e.points for key, e in entries.items()):
                self.warnings.append("The book's points were used. For the sheet's, add --sheet.")
        return rows

    def mark(
        self, limits: Limits, seed: str | None, at_once: int, on_each: Callable[[], object]
    ) -> None:
        """Try each row's attempts in turn, until one is right."""

        def first_of(row: Row) -> tuple[Row, Job]:
            return row, replace(row.untried[0].job, seed=seed)

        queue = deque(first_of(row) for row in self.rows if row.untried)
        stops: dict[int, str] = {}
        for row, outcome in run_all(queue, limits, at_once):
            attempt, *row.untried = row.untried
            if outcome.right:
                aside = f" Other code was left out: {stops[id(row)]}" if id(row) in stops else ""
                row.points, row.feedback, row.untried = row.out_of, outcome.feedback + aside, []
                row.student = attempt.job.student
            elif not attempt.is_guess:
                row.feedback = outcome.feedback
                row.untried = [replace(other, is_guess=True) for other in row.untried]
            if outcome.was_stopped:
                stops[id(row)] = outcome.feedback
                row.untried = [other for other in row.untried if not _runs(other.job, outcome.at)]
            if row.untried:
                queue.appendleft(first_of(row))
            else:
                on_each()

    def check_ids(self, roster: Iterable[str] | None) -> None:
        """Say in each personal row whose numbers were used, and whether that id is in doubt."""
        known = None if roster is None else set(map(same, roster))
        users: dict[tuple[str, str], list[str]] = {}
        for row in self.rows:
            users.setdefault((same(row.student), row.label), []).append(row.file)
        for row in (row for row in self.rows if row.student):
            files, doubts = users[same(row.student), row.label], ""
            if others := [file for file in files if file != row.file]:
                doubts += f", also used by {some(others)}"
                self.warnings.append(f"The same id, {same(row.student)}, is in {some(files)}.")
            if known is not None and same(row.student) not in known:
                doubts += ", not on the roster"
                self.warnings.append(f"{row.file}: the id {row.student} is not on the roster.")
            row.feedback += f" (Student id {row.student}{doubts}.)"

    def table(self) -> bytes:
        """Return the CSV file. Excel reads text beyond ASCII only after a byte-order mark."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(COLUMNS)
        for row in self.rows:
            numbers = ["" if row.points is None else f"{row.points:g}", f"{row.out_of:g}"]
            writer.writerow([inert(row.file), row.label, *numbers, inert(row.feedback)])
        return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _runs(job: Job, place: str) -> bool:
    return any(place == f"cell {run.cell}" for run in job.own)


def _row(name: str, outline: Outline, entry: Entry) -> Row:
    row = Row(name, entry.label, 0, entry.points, "Not answered yet.")
    if entry.label not in outline.seen:
        row.feedback = "The exercise is not in the notebook."
    elif not entry.names:
        if cells := outline.written_for(entry):
            row.points, row.feedback = None, f"To be marked by hand: see cell {cells[0]}."
        else:
            row.feedback = "To be marked by hand, but no answer was found in the notebook."
    elif entry.personal and not outline.ids:
        row.feedback = _NO_ID
    else:
        row.untried = attempts(outline, entry)
        row.student = outline.students(entry.label)[0] if entry.personal else ""
    return row


def some(names: list[str]) -> str:
    return ", ".join(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4)


def printable(text: str) -> str:
    """Return one line, with any control characters spelled out."""
    line = re.sub(r"\s*[\r\n\t]\s*", " ", text.strip())
    return "".join(
        c if c.isprintable() or c.isspace() and c > "\x9f" else ascii(c)[1:-1] for c in line
    )


def inert(text: str) -> str:
    r"""Return one line that a spreadsheet takes for text, even if it splits at semicolons.

    >>> print(inert("=1+1;@x\n-2"))
    '=1+1;'@x -2
    """
    return re.sub(r'(^|;)(?=[ "]*[=+\-@＝＋－＠])', r"\1'", printable(text))
