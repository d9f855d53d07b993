"""Unpack a pack over an older one, keeping every file that someone has worked in."""

import hashlib
import itertools
import json
import os
import zipfile
from pathlib import Path, PurePosixPath

# In every pack: the fingerprint of each file as it was generated.
RECORD = ".generated.json"


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def record(files: dict[str, bytes]) -> bytes:
    return json.dumps({name: fingerprint(files[name]) for name in sorted(files)}, indent=1).encode()


def _files(pack: Path) -> dict[str, bytes]:
    if not zipfile.is_zipfile(pack):
        raise ValueError(f"pack: {pack} is not a zip file")
    with zipfile.ZipFile(pack) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        files = {name.partition("/")[2]: archive.read(name) for name in names}
    inside = all(
        name
        and name[0] != "/"
        and ".." not in PurePosixPath(name).parts
        and not set(name) & {*"\\:"}
        for name in files
    )
    if files.pop(RECORD, None) is None or not inside:
        raise ValueError(f"pack: {pack} is not one of this book's packs")
    return files


def _generated(folder: Path) -> dict[str, str]:
    """Return the folder's record. Without one, every file counts as worked in."""
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.part")
    unfinished.write_bytes(content)
    os.replace(unfinished, path)


def update(pack: Path, folder: Path) -> dict[Path, Path]:
    """Bring a folder up to a pack. Return the files kept, each with its new version's place.

    A file is replaced only if it is, byte for byte, what was generated. New versions of the
    others go under ``new/``, where nbgrader does not take them for part of an assignment.
    The wheels of the older pack are removed, so that nobody installs them by mistake.
    """
    files, generated = _files(pack), _generated(folder)
    kept = {}
    for name, content in files.items():
        path = folder / name
        present = fingerprint(path.read_bytes()) if path.exists() else None
        if present in (None, generated.get(name), fingerprint(content)):
            _write(path, content)
        elif generated.get(name) != fingerprint(content):
            places = (folder / f"new{f'-{n}' if n > 1 else ''}" / name for n in itertools.count(1))
            kept[path] = next(p for p in places if not p.exists() or p.read_bytes() == content)
            _write(kept[path], content)
    for wheel in [*folder.glob("*.whl"), *folder.glob("private/*.whl")]:
        name = wheel.relative_to(folder).as_posix()
        if name not in files and generated.get(name) == fingerprint(wheel.read_bytes()):
            wheel.unlink()
    _write(folder / RECORD, record(files))
    return kept
