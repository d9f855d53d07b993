"""Find out which exercises a notebook holds, and which of its code belongs to each.

Editors drop ids and metadata, and students move and delete cells. So every sign counts: a cell's
id, the comment in a sheet's answer cell, the question's text, and the label in a call.
"""

import ast
import re
from dataclasses import dataclass, field

from cvxbook.exercises._labels import find
from cvxbook.publish.course.teach._bank import Bank, Entry
from cvxbook.publish.course.teach._code import Statement, statements
from cvxbook.publish.course.teach._submissions import Cell, Submission

MOST_STATEMENTS = 5000
LABEL = r"ex(?:-[a-z0-9]+)+"
_ANSWER = re.compile(rf"^# Your answer to ({LABEL})\s*$", re.M)
_ON_A_SHEET = re.compile(rf"\A\s*#+ Problem .*\n\s*\*.*`({LABEL})`|^:label: ({LABEL})$", re.M)
_IN_A_CHAPTER = re.compile(  # in bold, or as a heading
    r"\A[-\s]*(?:\*\*Exercise[ \w.]*?(?: \((.*)\))?\*\*|#### Exercise [\w.]+\s+(?:\*\*(.*)\*\*)?)"
)
_PROMPT = re.compile(r"\*Your (answer|reasoning)[^*\n]*:\*|YOUR ANSWER HERE")
_FRAME = re.compile(  # the lines that a handout puts around an exercise
    r"#+ Problem .*|\*.*`ex-.*`|</?details>|<summary>.*</summary>"
    r"|# (Your answer to \S+|Imports for this problem|YOUR CODE HERE)"
)


@dataclass(eq=False)
class Piece:
    """The statements of one cell; a cell is cut wherever it calls a marker."""

    lines: list[int]  # places in `Outline.code`
    cell: int
    owner: str | None  # the exercise that it answers
    is_named: bool  # whether its id or its first line says so
    after: "Sign | None"
    before: "Sign | None" = None
    sets_up: set[str] = field(default_factory=set)  # the labels that it passes to `given`


@dataclass
class Sign:
    """A question, or a call to a marker. The label of an unknown question is empty."""

    label: str
    cell: int
    is_question: bool
    arguments: list[str] = field(default_factory=list)
    inline: Piece | None = None  # an answer that was written into the call, as an assignment


class Outline:
    """A notebook as a list of statements, in pieces that lie between signs."""

    def __init__(self, submission: Submission, bank: Bank) -> None:
        self.cells, self.bank = submission.cells, bank
        self.code: list[Statement] = []
        self.cell_of: list[int] = []
        self.touching: dict[str, list[int]] = {}  # the statements that set or change each name
        self.pieces: list[Piece] = []
        self.signs: list[Sign] = []
        self.seen: dict[str, None] = {}  # the labels, in order
        self.ids: list[tuple[int, str]] = []  # each student id that is given, after its cell
        for number, cell in enumerate(self.cells, 1):
            entry = bank.entries.get(_answered_by(cell) or "")
            if cell.is_code or (entry and entry.names):  # one key turns a cell into text
                self._add_code(number, cell)
            elif (label := _question(cell, bank)) is not None:
                self._add_sign(Sign(label, number, is_question=True))
            if label := _answered_by(cell):
                self.seen[label] = None
            if len(self.code) > MOST_STATEMENTS:
                raise ValueError(f"The notebook is too long: over {MOST_STATEMENTS} statements.")
        self.seen |= {key: None for key in submission.points if re.fullmatch(LABEL, key)}
        self.entries = {label: entry for label in self.seen if (entry := self._entry(label))}
        self._setups = {"from cvxbook import exercises"} | {
            statement.plain
            for entry in self.entries.values()
            for statement in statements(entry.imports) + statements(entry.setup)
        }
        self._find_owners()

    def _add_sign(self, sign: Sign) -> None:
        if self.signs and not self.signs[-1].label and not sign.is_question:
            self.signs[-1].label = sign.label
        for piece in reversed(self.pieces):
            if piece.before:
                break
            piece.before = sign
        self.signs.append(sign)
        if sign.label:
            self.seen[sign.label] = None

    def _add_code(self, number: int, cell: Cell) -> None:
        piece, owner = None, _answered_by(cell)
        for statement in statements(cell.text):
            label, arguments = _label_in(statement, "check", "verify")
            if label and isinstance(statement.node, ast.Expr):
                if piece and piece.owner != label and len({*re.findall(LABEL, cell.text)}) > 1:
                    piece.owner, piece.is_named = None, False  # several answers share the cell
                inline = None if arguments else self._add_inline(number, label, statement)
                self._add_sign(Sign(label, number, False, arguments, inline))
                piece = None
                continue
            given, _ = _label_in(statement, "given")
            if given and given not in self.seen and not owner:
                self._add_sign(Sign(given, number, is_question=True))
                piece = None
            if label:
                self.seen[label] = None
            if piece is None:
                piece = Piece(
                    [], number, owner, bool(owner), self.signs[-1] if self.signs else None
                )
                self.pieces.append(piece)
            piece.sets_up |= {given} - {""}
            piece.lines.append(len(self.code))
            for name in () if statement.is_blank else statement.sets | statement.changes:
                self.touching.setdefault(name, []).append(len(self.code))
            self.code.append(statement)
            self.cell_of.append(number)
            for argument, *_ in statement.calls("student"):
                if student := self._constant(argument):
                    self.ids.append((number, student))

    def _add_inline(self, number: int, label: str, call: Statement) -> Piece | None:
        """Read ``check(label, 2, 3)`` as an assignment, which no other statement can need."""
        names = self.bank.entries[label].names if label in self.bank.entries else []
        _, *values = map(ast.unparse, next(call.calls("check", "verify")))
        if not names or len(values) != len(names):
            return None
        lines = (f"{name} = {value}" for name, value in zip(names, values, strict=True))
        added = statements("\n".join(lines))
        self.code += added
        self.cell_of += [number] * len(added)
        places = range(len(self.code) - len(added), len(self.code))
        return Piece([*places], number, label, is_named=False, after=None)

    def students(self, label: str) -> list[str]:
        """Return the ids, first the one that holds at an exercise if the cells run in order."""
        here = next((sign.cell for sign in self.signs if sign.label == label), 0)
        above = [student for cell, student in reversed(self.ids) if cell <= here]
        return [*dict.fromkeys(above + [student for _, student in self.ids])]

    def _constant(self, node: ast.expr) -> str:
        """Read an id, whether it is written in the call or in a variable."""
        if isinstance(node, ast.Name):
            setting = [each.node for each in self.code if node.id in each.sets]
            node = getattr(setting[-1], "value", node) if setting else node
        value = node.value if isinstance(node, ast.Constant) else None
        return str(value).strip() if type(value) in (str, int) else ""

    def _entry(self, label: str) -> Entry | None:
        """An exercise that the book no longer sets still has its marker. It is worth one point."""
        if label in self.bank.entries:
            return self.bank.entries[label]
        calls = [sign.arguments for sign in self.signs if sign.label == label and sign.arguments]
        try:
            find(label)
        except ValueError:
            return None
        return Entry(label, 1, calls[-1]) if calls else None

    def is_setup(self, statement: Statement) -> bool:
        return statement.plain in self._setups or bool(_label_in(statement, "given")[0])

    def sets(self, piece: Piece, *, blanks: bool = False) -> set[str]:
        """Return the names that the student's own code sets in a piece."""
        lines = (self.code[line] for line in piece.lines)
        own = (each for each in lines if not self.is_setup(each) and (blanks or not each.is_blank))
        return {name for each in own for name in each.sets}

    def _marked(self, sign: Sign | None) -> set[str]:
        return set(self.entries[sign.label].names) if sign and sign.label in self.entries else set()

    def _find_owners(self) -> None:
        """A piece answers the question above it, or else the marker below, if it sets its names."""
        sign, wanted = None, set()
        for piece in reversed(self.pieces):
            if piece.before is not sign:
                sign = piece.before
                wanted = self._marked(sign) if sign and not sign.is_question else set()
            names, above = self.sets(piece, blanks=True), piece.after
            if not piece.owner and above and above.is_question and names & self._marked(above):
                piece.owner = above.label
            elif not piece.owner and sign and names & wanted:
                piece.owner = sign.label
            if sign and piece.owner == sign.label:
                wanted -= names

    def written_for(self, entry: Entry) -> list[int]:
        """Return the numbers of the cells in which an exercise for marking by hand was answered."""
        questions = [sign for sign in self.signs if sign.is_question]
        numbers = {n for n, cell in enumerate(self.cells, 1) if _answered_by(cell) == entry.label}
        for sign, following in zip(questions, [*questions[1:], None], strict=False):
            if sign.label == entry.label:
                last = following.cell - 1 if following else len(self.cells)
                numbers |= set(range(sign.cell + 1, last + 1))
        handed_out = self._setups | {statement.plain for statement in statements(entry.blank)}
        texts = [entry.question, *entry.hints, *entry.statements, *entry.hinted, entry.blank]
        texts += [each.imports + "\n" + each.setup for each in self.entries.values()]
        known = {line.strip() for text in texts for line in text.split("\n")} | {""}

        def new_lines(cell: Cell) -> list[str]:
            lines = (line.strip() for line in cell.text.split("\n"))
            return [line for line in lines if line not in known and not _FRAME.fullmatch(line)]

        def is_written(cell: Cell) -> bool:
            if not cell.is_code:
                return bool(_PROMPT.sub("", cell.text).strip())
            return any(line.startswith("#") for line in new_lines(cell)) or any(
                s.plain not in handed_out and not s.is_blank for s in statements(cell.text)
            )

        found = [number for number in sorted(numbers) if is_written(self.cells[number - 1])]
        asked = [sign.cell for sign in questions if sign.label == entry.label]
        asked = [n for n in asked if re.match(r"\s*#+ Problem ", self.cells[n - 1].text)]
        if found or not asked:
            return found
        # A sheet has no text of its own between the questions, so any other may be the answer.
        return [n for n in asked if new_lines(self.cells[n - 1])] + [
            number
            for number, cell in enumerate(self.cells, 1)
            if number > questions[0].cell and not cell.is_code and cell.text.strip()
            if not (_PROMPT.search(cell.text) or _answered_by(cell))
            if _question(cell, self.bank) is None
        ]


def _label_in(statement: Statement, *functions: str) -> tuple[str, list[str]]:
    """Return the label in a call, and the other arguments if they are all variables."""
    for first, *others in statement.calls(*functions):
        if isinstance(first, ast.Constant) and re.fullmatch(LABEL, str(first.value)):
            names = [other.id for other in others if isinstance(other, ast.Name)]
            return str(first.value), names if len(names) == len(others) else []
    return "", []


def _answered_by(cell: Cell) -> str | None:
    found = [_ANSWER.search(cell.text), *(re.fullmatch(f"({LABEL})-answer", i) for i in cell.ids)]
    return next((match[1] for match in found if match), None)


def _question(cell: Cell, bank: Bank) -> str | None:
    """Return the label of a question, an empty one if it is unknown, and None for other text."""
    ids = (re.fullmatch(f"({LABEL})-question", name) for name in cell.ids)
    if match := next(filter(None, [_ON_A_SHEET.search(cell.text), *ids]), None):
        return next(filter(None, match.groups()))
    if not (heading := _IN_A_CHAPTER.match(cell.text)):
        return None
    words = set(cell.text.split())

    def share(entry: Entry) -> float:
        asked = set(entry.question.split())
        return len(asked & words) / max(len(asked), 1)

    alike = [
        entry for entry in bank.entries.values() if entry.title == (heading[1] or heading[2] or "")
    ]
    best = max(alike, key=share, default=None)
    return best.label if best and share(best) > 0.5 else ""
