"""Read a list of student ids, and give each student a folder."""

import csv
import io
import re
import unicodedata
from pathlib import Path

from cvxbook.publish.course.teach._submissions import decode

# Headings of the column of ids, without spaces and signs, the likeliest first.
_HEADINGS = ("studentid", "sisuserid", "idnumber", "studentnumber", "id", "userid", "username")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)  # no file names on Windows


def same(student: str) -> str:
    """Return what two ids have in common if they get the same numbers."""
    return unicodedata.normalize("NFKC", student).casefold().strip()


def vetted(student: str) -> str:
    if not student.strip() or not student.strip().isprintable():
        raise ValueError(f"an id must be one line of visible text, not {student!r}")
    return student.strip()


def roster(path: Path) -> list[str]:
    """Return the ids in a file: one to a line, or in a table's column of ids."""
    content = path.read_bytes()
    if content.startswith((b"PK\3\4", b"\xd0\xcf")):
        raise ValueError(f"{path} is a workbook. Save it as CSV.")
    text = re.sub(r"\A\"?sep=.\"?\s*", "", decode(content))
    for delimiter in sorted(",;\t|", key=text.count, reverse=True):
        try:
            table = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
            rows = [[cell.strip() for cell in row] for row in table]
        except csv.Error as error:
            raise ValueError(f"{path} is not a list or a table: {error}") from None
        if place := _heading(rows):
            break
    if not place and any(sign in text for sign in ",;\t|"):
        raise ValueError(f"{path} needs one id to a line, or a column with the heading 'id'.")
    top, column = place or (0, 0)
    found: dict[str, str] = {}
    for number, row in enumerate(rows[top:], top + 1):
        if not any(row) or row[0].startswith("#") or row[0] == "Points Possible":  # Canvas's
            continue
        student, where = "".join(row[column : column + 1]), f"{path}, line {number}"
        if not student or not student.isprintable():
            raise ValueError(f"{where} has no id that can be used: {student!r}.")
        if re.fullmatch(r"\d+([.,]\d+E\+\d+|[.,]0+)", student):
            raise ValueError(f"{where}: a spreadsheet has made the id into the number {student}.")
        if same(student) in found:
            raise ValueError(f"{where}: the id {student!r} is there twice.")
        found[same(student)] = student
    if not found:
        raise ValueError(f"{path} holds no ids.")
    return list(found.values())


def _heading(rows: list[list[str]]) -> tuple[int, int] | None:
    """Return the row below the headings and the column of ids. A title may stand above them."""
    for number, row in enumerate(rows[:10], 1):
        words = [re.sub(r"[\W_]", "", cell.lower()) for cell in row]
        for heading in _HEADINGS:
            if heading in words:
                return number, words.index(heading)
    return None


def folder_name(student: str) -> str:
    """Spell an id so that it is one harmless name on any system, and no other id's.

    >>> folder_name("s01"), folder_name("../é b")
    ('s01', '%2E.%2Fé%20b')
    """
    unsafe = r"[^\w@+.-]|^[.-]|\.$" + ("|^." if _DEVICES.match(student) else "")
    return re.sub(unsafe, lambda c: "".join(f"%{byte:02X}" for byte in c[0].encode()), student)
