"""Choose the code to run for one exercise: its own cells, and what they need from the others.

So a chapter's figures are not drawn, and a fault in one exercise does not reach the next.
"""

from dataclasses import dataclass, replace

from cvxbook.publish.course.teach._bank import Entry
from cvxbook.publish.course.teach._code import statements
from cvxbook.publish.course.teach._job import Job, Run
from cvxbook.publish.course.teach._outline import Outline, Piece

MOST_GUESSES = 3
MOST_IDS = 3


@dataclass(frozen=True)
class Attempt:
    """One reading of a notebook. A guess counts only if it turns out to be a right answer."""

    job: Job
    is_guess: bool = False


def attempts(outline: Outline, entry: Entry) -> list[Attempt]:
    """Return the readings to try, the likeliest first; none if the exercise is not answered.

    Students run cells in any order, and they can all consult the marker. So nothing is given
    away by looking in more than one place.
    """
    label, names = entry.label, set(entry.names)
    owned = [piece for piece in outline.pieces if piece.owner == label]
    answers = [piece for piece in owned if not _is_blank(outline, piece)]
    free = [piece for piece in outline.pieces if piece.owner is None]
    section = [piece for piece in free if _is_within(piece, label, owned)]
    below = [piece for piece in free if piece.after and piece.after.label == label]
    below = [piece for piece in below if piece not in section and outline.sets(piece) & names]
    missing = names.difference(*map(outline.sets, answers))
    found: list[Attempt] = []

    def essence(job: Job) -> list[object]:
        runs = job.earlier + job.own
        lines = (statements(run.text)[index] for run in runs for index in run.statements)
        return [job.names, *(line for line in lines if not outline.is_setup(line))]

    def add(job: Job, *, is_guess: bool) -> None:
        if all(essence(job) != essence(attempt.job) for attempt in found):
            found.append(Attempt(job, is_guess))

    def with_section(pieces: list[Piece], marked: list[str] = entry.names) -> Job:
        return _job(outline, replace(entry, names=marked), section + answers + pieces, [])

    for sign in [sign for sign in outline.signs if sign.label == label and missing][-1:]:
        others = set(sign.arguments) - names  # the student may have chosen other names
        near = [piece for piece in free + answers if piece.before is sign]
        near = [piece for piece in near if outline.sets(piece) & others][-len(names) :]
        if near and len(sign.arguments) == len(entry.names):
            add(with_section(near, sign.arguments), is_guess=False)
        if sign.inline:
            add(with_section([sign.inline]), is_guess=False)
    if below and missing:
        add(with_section(below), is_guess=False)
    if answers or any(outline.code[i].node is None for piece in section for i in piece.lines):
        add(with_section([]), is_guess=False)
    if answers:  # alone, in case an experiment never ends, or another exercise has taken a name
        first = next((piece for piece in answers if piece.is_named), answers[0])
        copies = [piece for piece in answers if piece.before is first.before or piece.is_named]
        add(_job(outline, entry, copies[copies.index(first) :], section, alone=True), is_guess=True)
    if below:
        add(_job(outline, entry, below, section), is_guess=True)
    for piece in _strays(outline, label, missing, bool(owned))[:MOST_GUESSES] if missing else []:
        add(with_section([piece]), is_guess=bool(owned) or piece.after is None)
    if not entry.personal:
        return found
    return [
        Attempt(replace(attempt.job, student=student), attempt.is_guess or rank > 0)
        for rank, student in enumerate(outline.students(label)[:MOST_IDS])
        for attempt in found
    ]


def _is_blank(outline: Outline, piece: Piece) -> bool:
    lines = (outline.code[line] for line in piece.lines)
    return all(statement.is_blank or outline.is_setup(statement) for statement in lines)


def _is_within(piece: Piece, label: str, owned: list[Piece]) -> bool:
    """Whether a piece lies under the exercise's question, or between its answer and its marker."""
    if piece.sets_up and label not in piece.sets_up:
        return False
    if piece.after and piece.after.is_question:
        return piece.after.label == label
    if not piece.before or piece.before.is_question or piece.before.label != label:
        return False
    return any(other.before is piece.before and other.cell <= piece.cell for other in owned)


def _strays(outline: Outline, label: str, missing: set[str], has_blank: bool) -> list[Piece]:
    """Return the pieces elsewhere that could be the answer, the nearest first."""
    here = next((sign.cell for sign in outline.signs if sign.label == label), 0)

    def is_stray(piece: Piece) -> bool:
        in_the_text = piece.after is None and piece.before and piece.before.is_question
        return not (piece.owner or (in_the_text and has_blank)) and missing <= outline.sets(piece)

    return sorted(filter(is_stray, outline.pieces), key=lambda piece: abs(piece.cell - here))


def _job(
    outline: Outline, entry: Entry, pieces: list[Piece], near: list[Piece], *, alone: bool = False
) -> Job:
    """Put the pieces in order, with the statements that they need. The bank's set-up runs first.

    The set-up's names may be changed by these pieces and those ``near``, but not from farther
    off. With ``alone``, that holds for the names of its imports too.
    """
    code, around = outline.code, pieces + near
    setup = statements(entry.imports) + statements(entry.setup)
    provided = {name for each in setup for name in each.sets}
    given = {name for each in statements(entry.setup) for name in each.sets}
    local = {line for piece in around for line in piece.lines}
    own = {line for piece in pieces for line in piece.lines if not code[line].is_blank}
    start = min(own, default=0)
    # A set-up cell that was moved, or changed, must still come before the answer.
    ours = {line for line in local if outline.is_setup(code[line]) and not code[line].is_import}
    early = {line for piece in around if not piece.owner for line in piece.lines} & ours
    left_out = ours if {code[line].plain for line in ours} <= {s.plain for s in setup} else set()
    when = {line: (start, -2) if line in early else (line, 0) for line in own - left_out}
    last = max(own, default=0)
    when |= {line: (line, 0) for line in range(last) if "*" in code[line].sets}
    borrowed, waiting = set(), list(when)
    while waiting:
        reader = waiting.pop()
        for name in code[reader].needs:
            sources = _sources(outline, name, reader, name in provided)
            if reader in local and name in (provided if alone else given):
                sources = [line for line in sources if line in local]
            if reader in own and not local.issuperset(sources):
                borrowed.add(name)
            for line in set(sources) - left_out:
                can_wait = line in when and code[reader].is_definition
                time = min((line, 0), (line, 0) if can_wait else (when[reader][0], -1))
                if line not in when or time < when[line]:
                    when[line] = time
                    waiting.append(line)

    def runs(lines: list[int]) -> list[Run]:
        found: list[Run] = []
        for line in sorted(lines, key=lambda line: (when[line], line)):
            # A cell of the exercise stops at its first error, as it does in Jupyter.
            place = outline.cell_of[line], code[line].text
            if not (found and (found[-1].cell, found[-1].text) == place and line in own):
                found.append(Run(*place, []))
            found[-1].statements.append(code[line].index)
        return found

    return Job(
        label=entry.label,
        names=entry.names,
        imports=entry.imports,
        setup=entry.setup,
        earlier=runs([line for line in when if when[line][0] < start]),
        restored=sorted((provided if alone else given) | (set(entry.names) - borrowed)),
        own=runs([line for line in when if when[line][0] >= start]),
    )


def _sources(outline: Outline, name: str, reader: int, is_provided: bool) -> list[int]:
    """Return the statements that give a name its value at a statement, had all run in order."""
    code, found = outline.code, []
    lines = [line for line in outline.touching.get(name, []) if line != reader]
    for line in reversed([line for line in lines if line < reader]):
        if name in code[line].sets and code[line].is_import:
            return [line]  # `plt.plot(...)` changes no module
        found.append(line)
        if name in code[line].sets and code[line].is_certain:
            break
    if any(name in code[line].sets for line in found):
        return found
    return [] if is_provided else [line for line in lines if name in code[line].sets][:1]
