"""What happens in the process that runs one answer and marks it."""

import ast
import builtins
import gc
import io
import json
import linecache
import os
import sys
import traceback
import types
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import Any
from unittest.mock import MagicMock

import psutil

from cvxbook import exercises
from cvxbook.exercises._labels import find
from cvxbook.publish.course.teach._job import Job, Limits, Run

MOST_FEEDBACK = 600  # characters
MOST_FILE = 200 * 2**20  # bytes in a file that an answer writes


def main(job: Job, limits: Limits, folder: str, pipe: Any) -> None:
    """Do a job. Messages go back as JSON: where it has got to, and last the verdict."""
    me, dumps, leave = os.getpid(), json.dumps, os._exit

    def tell(**message: Any) -> None:
        if os.getpid() != me:  # the answer has forked
            leave(0)
        pipe.send_bytes(dumps(message).encode())

    gc.freeze()  # or the collector would copy every page that this process shares
    process = psutil.Process()
    tell(memory_at_first=process.memory_info().rss)
    _confine(limits, folder, process.memory_info().vms)
    if job.seed is not None:
        os.environ["CVXBOOK_SEED"] = job.seed
    try:
        right, feedback = _mark(job, tell)
    except BaseException as error:
        right, feedback = False, f"It could not be marked: {_words(error)}"
    for child in process.children(recursive=True) if os.getpid() == me else []:
        with suppress(psutil.Error):
            child.kill()
    tell(right=right, feedback=feedback[:MOST_FEEDBACK] + "…" * (len(feedback) > MOST_FEEDBACK))
    leave(0)


def _confine(limits: Limits, folder: str, address_space: int) -> None:
    """Guard against accidents. The parent watches time and memory too, on every system."""
    os.chdir(folder)
    os.environ.update(TMPDIR=folder, TEMP=folder, TMP=folder)
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nothing, stream)
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
    if sys.platform == "win32":
        return
    import resource

    os.setsid()
    for kind, most in (
        (resource.RLIMIT_AS, address_space + limits.megabytes * 2**20),
        (resource.RLIMIT_CPU, int(2 * limits.seconds) + 30),  # in case the parent is killed
        (resource.RLIMIT_FSIZE, MOST_FILE),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError, OverflowError):
            resource.setrlimit(kind, (most, most))


def _no_input(*_: object) -> str:
    raise EOFError("input() gets no reply during marking")


def _mark(job: Job, tell: Callable[..., None]) -> tuple[bool, str]:
    if job.student:
        exercises.student(job.student)
    mark = find(job.label).mark
    notebook = sys.modules["__main__"] = types.ModuleType("__main__")
    scope = vars(notebook)
    scope.update(display=lambda *_, **__: None, get_ipython=MagicMock(), input=_no_input)
    exec(job.imports, scope)

    def shown(part: str, action: Callable[[], Any]) -> Any:
        if not job.keeps_output:
            return action()
        with redirect_stdout(io.StringIO()) as printed:
            result = action()
        tell(**{part: printed.getvalue()})
        return result

    shown("given", lambda: exec(job.setup, scope))
    at_first, undo = dict(scope), _snapshot()
    errors = [_run(run, scope, tell) for run in job.earlier]
    scope.update({name: at_first.get(name, ...) for name in job.restored})
    errors += shown("printed", lambda: [_run(run, scope, tell) for run in job.own])
    undo()
    if job.student:
        exercises.student(job.student)
    error = next(filter(None, errors), "")
    tell(at="the marker, which tries the answer")
    try:
        return True, f"Correct. {mark(*(scope.get(name, ...) for name in job.names)) or ''}".strip()
    except exercises.Unanswered as verdict:
        return False, error or str(verdict)
    except exercises.WrongAnswer as verdict:
        return False, f"{verdict} {error}".strip()


def _snapshot() -> Callable[[], None]:
    """Return a function that puts back whatever a notebook replaces in the markers' modules."""
    modules = [each for name, each in sys.modules.items() if name.startswith("cvxbook.exercises")]
    saved = [(vars(module), dict(vars(module))) for module in [*modules, builtins]]
    seed = os.environ.get("CVXBOOK_SEED")

    def undo() -> None:
        for namespace, original in saved:
            namespace.update(original)
        os.environ.pop("CVXBOOK_SEED", None)
        os.environ.update({} if seed is None else {"CVXBOOK_SEED": seed})

    return undo


def _run(run: Run, scope: dict[str, Any], tell: Callable[..., None]) -> str:
    """Run statements, and return the first error in words. Only a failed import is passed over."""
    tell(at=f"cell {run.cell}")
    name, lines, first = f"<cell {run.cell}>", run.text.split("\n"), ""
    linecache.cache[name] = (len(run.text), None, [f"{line}\n" for line in lines], name)
    try:
        nodes = ast.parse(run.text, name).body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        return f"Cell {run.cell} is not valid Python. {_words(error)}"
    for node in (nodes[index] for index in run.statements):
        try:
            exec(compile(ast.Module([node], []), name, "exec"), scope)
        except BaseException as error:
            frames = traceback.walk_tb(error.__traceback__)
            numbers = [number for frame, number in frames if frame.f_code.co_filename == name]
            number = numbers[-1] if numbers else node.lineno
            place = f"Cell {run.cell}, line {number} ({lines[number - 1].strip()[:80]})"
            if not isinstance(error, NotImplementedError):
                first = first or f"{place} raised {_words(error)}"
            if not isinstance(node, ast.Import | ast.ImportFrom):
                break
    return first


def _words(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "MemoryError: it needs more memory than the limit."
    # A refusal's advice may hold the very weights that the exercise asks for.
    words = getattr(error, "reason", error) if hasattr(error, "_why") else error
    return f"{type(error).__name__}: {words}"
