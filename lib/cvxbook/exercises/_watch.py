"""Run a student's function, and stop it if it never ends or uses what the exercise rules out.

Python's trace hook does this on every system, with no signal or thread. It sees only Python code,
so it cannot end one long call into C. It guards against mistakes, and is no sandbox.
"""

import dis
import sys
import time
from collections.abc import Callable
from functools import lru_cache
from itertools import takewhile
from traceback import walk_stack
from types import CodeType, FrameType
from typing import Any

from cvxbook.exercises._exercise import WrongAnswer
from cvxbook.exercises._feedback import is_students, module_of, note_line

SECONDS = 15.0  # of processor time for one call, so that a busy machine fails no right answer
_WAITING = 20  # times as long by the clock, for a loop that sleeps

# Gets the full name and the arguments of each library function that is called, at any depth.
Objection = Callable[[str, dict[str, Any]], str | None]


class _Stop(BaseException):
    """Passes through a student's ``except Exception``."""


def _is_in_try(frame: FrameType) -> bool:
    handlers = dis.Bytecode(frame.f_code).exception_entries  # type: ignore[attr-defined]
    return any(handler.start <= frame.f_lasti < handler.end for handler in handlers)


@lru_cache
def _spins(code: CodeType) -> bool:
    """Whether an instruction jumps to itself. So ``while True: pass`` reports no line in 3.11."""
    jumps = (step for step in dis.get_instructions(code) if step.opcode in dis.hasjrel)
    return any(jump.argval == jump.offset for jump in jumps)


class _Watch:
    def __init__(self, objection: Objection | None) -> None:
        self.objection, self.verdict = objection, ""
        self.started, self.used_before = time.monotonic(), time.thread_time()
        self.next_look = self.started + SECONDS

    def stack(self, frame: FrameType) -> list[FrameType]:
        """Return the frames from this one out to the student's function."""
        frames = (outer for outer, _ in walk_stack(frame))
        return list(takewhile(lambda outer: outer.f_code is not watched.__code__, frames))

    def stop(self, frame: FrameType, verdict: str) -> None:
        self.verdict = verdict
        if where := next(filter(is_students, self.stack(frame)), None):
            note_line("Stopped", where, where.f_lineno)
        raise _Stop

    def look_at_clock(self, frame: FrameType) -> None:
        now = time.monotonic()
        used = max(time.thread_time() - self.used_before, (now - self.started) / _WAITING)
        self.next_look = now + SECONDS - used
        # A bare `except:` would swallow the stop, so wait a little for a line outside any `try`.
        if used > SECONDS + 1 or (
            used > SECONDS and not any(map(_is_in_try, filter(is_students, self.stack(frame))))
        ):
            self.stop(frame, f"Your function did not finish in {SECONDS:g} s. Is a loop endless?")

    def on_call(self, frame: FrameType, event: str, _: Any) -> Any:
        if is_students(frame):
            frame.f_trace_opcodes = _spins(frame.f_code)
            return self.on_line
        if time.monotonic() > self.next_look:
            self.look_at_clock(frame)
        if self.objection:
            reason = self.objection(f"{module_of(frame)}.{frame.f_code.co_name}", frame.f_locals)
            unasked = ("_find_and_load", "__del__")  # an import, or the garbage collector
            if reason and not any(outer.f_code.co_name in unasked for outer in self.stack(frame)):
                self.stop(frame, reason)
        return None

    def on_line(self, frame: FrameType, event: str, _: Any) -> Any:
        if time.monotonic() > self.next_look:
            self.look_at_clock(frame)
        if event == "return" and frame.f_back and frame.f_back.f_code is watched.__code__:
            note_line("Returned", frame, frame.f_lineno)
        return self.on_line


def watched(function: Any, *arguments: Any, objection: Objection | None = None) -> Any:
    """Return the function's result, or raise `WrongAnswer` if it had to be stopped."""
    watch, before = _Watch(objection), sys.gettrace()
    sys.settrace(watch.on_call)
    try:
        return function(*arguments)
    finally:
        sys.settrace(before)
        if watch.verdict:
            raise WrongAnswer(watch.verdict) from None
