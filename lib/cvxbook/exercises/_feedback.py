"""What is added to the verdict on a wrong answer: the input that failed, and the student's line."""

import inspect
import linecache
import numbers
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from types import FrameType
from typing import Any

_NOTES: ContextVar[dict[str, str]] = ContextVar("notes")
_MOST_ENTRIES = 16


@contextmanager
def notes() -> Iterator[dict[str, str]]:
    """Collect the notes of one marking."""
    token = _NOTES.set({})
    try:
        yield _NOTES.get()
    finally:
        _NOTES.reset(token)


def note(topic: str, text: str) -> None:
    """Keep a line for the verdict, in place of any earlier one on this topic."""
    _NOTES.get({})[topic] = text


@cache
def _is_library(module: str) -> bool:
    package = module.partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    installed = "site-packages" in file or "dist-packages" in file
    return package != "__main__" and (installed or package in {"cvxbook", *sys.stdlib_module_names})


def module_of(frame: FrameType) -> str:
    """Return the name of the module whose code the frame runs."""
    return str(frame.f_globals.get("__name__"))


def is_students(frame: FrameType) -> bool:
    """Whether the frame runs code that belongs to no installed package."""
    return not _is_library(module_of(frame))


def note_line(event: str, frame: FrameType, line: int) -> None:
    """Note what happened at a line of the student's code. A notebook counts lines by the cell."""
    text = textwrap.shorten(linecache.getline(frame.f_code.co_filename, line), 100)
    note("line", f"{event} at line {line}, in {frame.f_code.co_name}{f': {text}' if text else '.'}")


def shown(value: Any) -> str:
    """Write a number or a small array out, to six digits, and describe anything else briefly."""
    if isinstance(value, numbers.Real):
        return f"{float(value):g}"
    if not hasattr(value, "ndim"):
        return "a function" if callable(value) else textwrap.shorten(repr(value), 60)
    if value.size > _MOST_ENTRIES:
        return f"{' × '.join(map(str, value.shape))} entries of size up to {abs(value).max():.2g}"
    return f"[{', '.join(map(shown, value))}]" if value.ndim else shown(value.item())


def note_input(function: Any, arguments: tuple[Any, ...]) -> None:
    """Note the arguments of a call, under the names that the student gave them."""
    parts = [shown(argument) for argument in arguments]
    with suppress(TypeError, ValueError):
        names = inspect.signature(function).bind(*arguments).arguments
        parts = [f"{name} = {part}" for name, part in zip(names, parts, strict=True)]
    note("input", f"Input: {'; '.join(parts)}.")
    note("line", "")
