"""Write files, but never over one that someone has worked in."""

import itertools
import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from cvxbook.publish.course._update import fingerprint

_RECORD = ".cvxbook-written.json"  # in each folder: the fingerprint of what was written there


def _record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def worked_in(path: Path, new: bytes | None = None) -> bool:
    """Whether the file holds anything but what this command wrote, or is about to write."""
    if not path.exists():
        return False
    content = path.read_bytes()
    return content not in (b"", new) and fingerprint(content) != _record(path.parent).get(path.name)


def refuse(paths: Iterable[Path]) -> None:
    if names := [str(path) for path in paths]:
        raise ValueError(
            f"{', '.join(names)} may hold someone's work, so nothing was written. "
            "Choose another --out, or move what is there."
        )


def write(files: dict[Path, bytes | None]) -> None:
    """Write all the files or none. ``None`` deletes a file that this command wrote earlier."""
    refuse(path for path, new in files.items() if new is not None and worked_in(path, new))
    for path, new in files.items():
        if new is None:
            if not worked_in(path):
                path.unlink(missing_ok=True)
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        _replace(path, new)
        record = _record(path.parent) | {path.name: fingerprint(new)}
        _replace(path.parent / _RECORD, json.dumps(record, indent=1).encode())


def try_folder(folder: Path) -> None:
    """Fail now, and not after minutes of marking, if nothing can be written there."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def write_beside(path: Path, content: bytes) -> Path:
    """Write a file, under another name if it has been opened or edited while the command ran."""
    others = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    try:
        write({path: content})
    except (ValueError, PermissionError):
        path = next(other for other in others if not other.exists())
        write({path: content})
    return path


def _replace(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        unfinished.write_bytes(content)
        os.replace(unfinished, path)
    finally:
        unfinished.unlink(missing_ok=True)
