"""Execute notebooks, in parallel, with a cache keyed on everything that an output depends on."""

import hashlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from time import perf_counter
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from cvxbook.publish._kernels import Copier, Original
from cvxbook.publish._records import MIME

LIBRARY = Path(__file__).parents[1]
CELL_TIMEOUT = 300  # seconds
_OF_CHAPTERS = (
    "experiments/figures/[a-z]*.py",
    "experiments/figures/_interactive_*.py",
    "exercises/_markers/[a-z]*.py",
)
_OF_THE_BUILD = "publish/*/**/*"  # the theme, the extensions and the course material
_WATCH = "__import__('importlib').import_module('cvxbook.publish._watch')"
_KERNEL_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",  # the notebooks already share the cores
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # a warning about a debugger that is not used
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}


class ChapterError(Exception):
    """A notebook did not run to its end."""


def digest(*parts: object) -> str:
    """A short fingerprint of some plain data."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def _hashed(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def chapter_files() -> dict[str, str]:
    """The fingerprints of the modules that count only for the chapters that use them, by name."""
    paths = (path for pattern in _OF_CHAPTERS for path in LIBRARY.glob(pattern))
    return {path.relative_to(LIBRARY).as_posix(): _hashed(path) for path in paths} | build_files()


def build_files() -> dict[str, str]:
    """The fingerprints of the modules that turn executed notebooks into pages, by name."""
    paths = sorted(LIBRARY.glob(f"{_OF_THE_BUILD}.py"))
    return {path.relative_to(LIBRARY).as_posix(): _hashed(path) for path in paths}


@cache
def library_key() -> str:
    """A fingerprint of the library, of Python and of the installed packages.

    Of the chapters' own modules it has only the names, and of the build's own files nothing.
    A result notes those that it depends on.
    """
    own, of_the_build = chapter_files(), set(LIBRARY.glob(_OF_THE_BUILD))
    files = [
        (name := path.relative_to(LIBRARY).as_posix(), name in own or _hashed(path))
        for path in sorted(LIBRARY.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts and path not in of_the_build
    ]
    # A distribution's RECORD names its version, and is much quicker to read than its metadata.
    packages = {digest(package.read_text("RECORD")) for package in distributions()}
    return digest(files, sys.version, sorted(packages))


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def read(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise ChapterError(f"{path} is not a valid notebook: {error}") from None


def executed(
    path: Path, cache_dir: Path, *, force: bool = False, original: Original | None = None
) -> NotebookNode:
    """The notebook with the outputs that its code gives today. Stored outputs are discarded.

    Its metadata lists, under ``cvxbook_compared``, the rates that it ran through ``compare``.
    """
    notebook = read(path)
    entry = cache_entry(path, notebook, cache_dir)
    if force or (result := _kept(entry)) is None:
        before = chapter_files()  # so that an edit made during the run counts as a change
        result = _run(path, [cell.source for cell in code_cells(notebook)], original)
        result["files"] = _among(before, result["files"])
        entry.parent.mkdir(parents=True, exist_ok=True)
        for old in entry.parent.glob("*.json"):
            old.unlink(missing_ok=True)
        draft = entry.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(result), encoding="utf-8")
        draft.replace(entry)
    for count, cell in enumerate(code_cells(notebook), 1):
        cell.execution_count = count
        cell.outputs = nbformat.from_dict(result["outputs"][count - 1])
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    notebook.metadata["cvxbook_compared"] = result["compared"]
    return notebook


def cache_entry(path: Path, notebook: NotebookNode, cache_dir: Path) -> Path:
    key = digest([cell.source for cell in code_cells(notebook)], library_key())
    return cache_dir / f"{path.stem}-{digest(str(path.resolve()))[:6]}" / f"{key}.json"


def _kept(entry: Path) -> dict[str, Any] | None:
    """The result in the cache, unless there is none or a file that it used has changed."""
    if not entry.exists():
        return None
    result = json.loads(entry.read_text(encoding="utf-8"))
    return result if result["files"].items() <= chapter_files().items() else None


def _among(files: dict[str, str], used: list[str] | None) -> dict[str, str]:
    """Those of the chapters' files that a kernel used, or all if that is not known."""
    if used is None:
        return files
    names = {Path(name).name for name in files}
    paths = {Path(path).resolve() for path in used if Path(path).name in names}
    return {name: key for name, key in files.items() if (LIBRARY / name).resolve() in paths}


def files_used(path: Path, cache_dir: Path) -> list[tuple[str, str]] | None:
    """The chapters' files behind the notebook's outputs, with fingerprints. None if it must run."""
    result = _kept(cache_entry(path, read(path), cache_dir))
    return None if result is None else sorted(result["files"].items())


def execute_all(
    paths: Iterable[Path], cache_dir: Path, log: Callable[[str], object], *, force: bool = False
) -> None:
    """Bring the cache up to date, one kernel to a core. Raises one error for all that failed."""

    def attempt(path: Path) -> str | None:
        start = perf_counter()
        try:
            executed(path, cache_dir, force=True, original=original if shared else None)
        except ChapterError as error:
            return str(error)
        log(f"executed {path.name} in {perf_counter() - start:.1f} s")
        return None

    def stale(path: Path) -> bool:
        try:
            return force or files_used(path, cache_dir) is None
        except ChapterError:
            return True

    largest_first = sorted(filter(stale, paths), key=lambda path: -path.stat().st_size)
    shared = sys.platform == "linux" and len(largest_first) > 2  # or copying saves nothing
    original = Original(os.environ | _KERNEL_ENVIRONMENT)
    with closing(original), ThreadPoolExecutor(cores()) as pool:
        failures = [failure for failure in pool.map(attempt, largest_first) if failure]
    if failures:
        raise ChapterError("\n\n".join(failures))


def store(path: Path, cache_dir: Path) -> bool:
    """Write the notebook's present outputs into its file. Returns whether the file changed."""
    notebook = executed(path, cache_dir)
    del notebook.metadata["cvxbook_compared"]
    text = nbformat.writes(notebook) + "\n"
    if text == path.read_text(encoding="utf-8"):
        return False
    path.write_text(text, encoding="utf-8", newline="\n")
    return True


def cores() -> int:
    available = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return min(8, len(available) if available else os.cpu_count() or 1)


def _run(path: Path, sources: list[str], original: Original | None) -> dict[str, Any]:
    """Run the sources in a new kernel. No tag can skip a cell or excuse an error."""
    cells = [f"{_WATCH}.start()", *sources, f"{_WATCH}.report()"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    with tempfile.TemporaryDirectory() as scratch:
        # With no kernel folders to search, "python3" is the interpreter that runs this code.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # kernels that start together could pick the same TCP port
            manager.transport, manager.ip = "ipc", f"{scratch}/kernel"
        if original is not None:
            copier = Copier(kernel_spec=manager.kernel_spec, parent=manager)
            copier.original, manager.provisioner = original, copier
        client = NotebookClient(notebook, km=manager, timeout=CELL_TIMEOUT, coalesce_streams=True)
        environment = os.environ | _KERNEL_ENVIRONMENT | {"IPYTHONDIR": scratch}
        try:
            client.execute(cwd=str(path.parent), env=environment, cleanup_kc=True)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            plain = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip()
            raise ChapterError(f"{path} failed.\n{plain}\n(in {path.name})") from None
    *outputs, (report,) = (cell.outputs for cell in notebook.cells[1:])
    return {"outputs": outputs, **report.data[MIME]}
