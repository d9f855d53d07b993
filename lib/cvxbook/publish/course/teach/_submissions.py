"""Find the notebooks in files, folders and zips, and read them however they were saved.

Nothing is unpacked, so the names within a zip are only names.
"""

import io
import json
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

MOST_BYTES = 100 * 2**20  # of a notebook, or of a zip within a zip
MOST_DEPTH = 4  # of zips within zips
_LEFT_BY_TOOLS = {"__MACOSX", "__pycache__", "site-packages", "Thumbs.db", "desktop.ini"}
# Handed in by mistake. Such a file gets a row, unless a notebook of its name lies beside it.
_MISTAKES = {".pdf", ".py", ".html", ".doc", ".docx", ".odt", ".rar", ".7z", ".gz", ".tgz", ".tar"}


@dataclass(frozen=True)
class Cell:
    is_code: bool
    text: str
    ids: list[str] = field(default_factory=list)  # Jupyter's, Colab's and nbgrader's


@dataclass(frozen=True)
class Submission:
    """A notebook's cells, or the reason why the file has none."""

    name: str
    cells: list[Cell] = field(default_factory=list)
    points: dict[str, Any] = field(default_factory=dict)  # by label, if it says it is a sheet
    fault: str = ""


def submissions(paths: Iterable[Path], skipped: list[str]) -> Iterator[Submission]:
    """Yield each submission once. The names of other files are added to ``skipped``."""
    seen = set()
    for given in paths:
        files = list(_walk(given)) if given.is_dir() else [given]
        names = {path.as_posix() for path in files}
        for path in files:
            if (place := os.path.abspath(path)) not in seen:
                seen.add(place)
                beside = None if path is given else names
                yield from _file(path.as_posix(), partial(_open, path), beside, skipped, 0)


def _open(path: Path) -> IO[bytes]:
    if not path.is_file():
        raise OSError("it is a broken link, or no ordinary file")
    return path.open("rb")


def _is_clutter(name: str) -> bool:
    hidden = name.startswith(".") and name not in (".", "..")
    is_work = name.lower().endswith(".ipynb") and not name.startswith("._")
    return name in _LEFT_BY_TOOLS or (hidden and not is_work)


def _walk(folder: Path, within: frozenset[Path] = frozenset()) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        yield folder / "*.ipynb"  # which gets a row, as a file that cannot be read
        return
    within |= {folder.resolve()}
    for path in paths:
        if _is_clutter(path.name):
            continue
        if not path.is_dir():
            yield path
        elif path.resolve() not in within:
            yield from _walk(path, within)


def _file(
    name: str,
    opener: Callable[[], IO[bytes]],
    beside: set[str] | None,
    skipped: list[str],
    depth: int,
) -> Iterator[Submission]:
    """Read one file. ``beside`` names the others that were found; it is None for an argument."""
    suffix = PurePosixPath(name).suffix.lower()
    expected = beside is None or suffix in (".ipynb", ".zip")
    expected = expected or (
        suffix in _MISTAKES and f"{name[: -len(suffix)]}.ipynb" not in (beside or ())
    )
    try:
        with opener() as file:
            start = file.read(4)
            is_zip = start[:2] == b"PK" and suffix not in (".docx", ".odt", ".xlsx", ".whl", ".npz")
            if is_zip:
                whole = io.BytesIO(_limited(start, file)) if depth else file
                yield from _archive(name, whole, skipped, depth + 1)
            elif suffix == ".zip":
                raise zipfile.BadZipFile("it does not begin like one")
            elif expected or suffix in ("", ".json", ".txt") or ".ipynb" in name.lower():
                yield read(name, _limited(start, file))
            else:
                skipped.append(name)
        return
    except zipfile.BadZipFile as error:
        fault = f"The zip is damaged: {error}."
    except ValueError as error:
        fault = str(error)
    except Exception as error:  # each kind of compression has errors of its own
        words = "it needs a password" if "encrypted" in str(error) else error
        fault = f"The file cannot be read: {words}."
    if expected or ".ipynb" in PurePosixPath(name).name.lower():
        yield Submission(name, fault=fault)
    else:
        skipped.append(name)


def _limited(start: bytes, file: IO[bytes]) -> bytes:
    content = start + file.read(MOST_BYTES)
    if len(content) > MOST_BYTES:
        raise ValueError(f"The file is too large: it has over {MOST_BYTES >> 20} MB.")
    return content


def _archive(name: str, file: IO[bytes], skipped: list[str], depth: int) -> Iterator[Submission]:
    if depth > MOST_DEPTH:
        raise ValueError(f"The zip lies within {MOST_DEPTH} others, and was not opened.")
    with zipfile.ZipFile(file) as archive:
        members = [
            (f"{name}/{path}", member)
            for member in archive.infolist()
            if not (path := _name_of(member)).endswith("/")
            and not any(map(_is_clutter, path.split("/")))
        ]
        names, empty = {path for path, _ in members}, True
        for path, member in sorted(members, key=lambda pair: pair[0]):
            for found in _file(path, partial(archive.open, member), names, skipped, depth):
                empty = False
                yield found
    if empty:
        raise ValueError("The zip holds no notebook.")


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so, and Windows may write backslashes."""
    name = member.filename.replace("\\", "/")
    try:
        return name if member.flag_bits & 0x800 else name.encode("cp437").decode()
    except UnicodeError:
        return name


def decode(content: bytes) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeError:
        return content.decode("cp1252", "replace")


def read(name: str, content: bytes) -> Submission:
    """Return a notebook's cells. Outputs, the kernel and the format's finer rules are ignored."""
    text = decode(content).strip("\ufeff\0\x1a \t\r\n")
    if not text:
        raise ValueError("The file is empty.")
    if not text.startswith(("{", "[")):
        kind = {"%": "a PDF", "<": "a web page"}.get(text[0], "something else")
        raise ValueError(f"The file is not a notebook (.ipynb), but {kind}.")
    try:
        data = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        cause = "the marks of a merge conflict" if "\n<<<<<<<" in text else error
        raise ValueError(f"The notebook is damaged or cut short. Invalid JSON: {cause}.") from None
    sheets = _at(data, "worksheets")  # before version 4 of the format
    cells = _at(sheets[0] if isinstance(sheets, list) and sheets else data, "cells")
    if not isinstance(cells, list):
        raise ValueError("The file is JSON, but not a notebook: it has no list of cells.")
    points = _at(data, "metadata", "cvxbook", "points")
    return Submission(name, [*map(_cell, cells)], points if isinstance(points, dict) else {})


def _at(data: Any, *keys: str) -> Any:
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def _cell(cell: Any) -> Cell:
    lines = _at(cell, "source") or _at(cell, "input") or ""
    text = "".join(map(str, lines)) if isinstance(lines, list) else str(lines)
    text = re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").encode(errors="replace").decode()
    ids = (
        _at(cell, "id"),
        _at(cell, "metadata", "id"),
        _at(cell, "metadata", "nbgrader", "grade_id"),
    )
    is_code = _at(cell, "cell_type") not in ("markdown", "raw", "heading")
    return Cell(is_code, text, [i for i in ids if isinstance(i, str)])
