"""Do each job in a process and a folder of its own, within limits of time and memory."""

import json
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, TypeVar
from unittest.mock import patch

import psutil

from cvxbook.publish.course.teach import _child
from cvxbook.publish.course.teach._job import Job, Limits

Key = TypeVar("Key")
_LOOK_EVERY = 0.2  # seconds
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",  # the jobs already share the cores
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "MPLBACKEND": "Agg",
    "PYTHONHASHSEED": "0",
    "PYTHONSAFEPATH": "1",  # the working folder may hold students' files
}


@dataclass
class Outcome:
    right: bool = False
    feedback: str = ""
    at: str = "the set-up"
    given: str = ""  # what the set-up printed, if the job keeps its output
    printed: str = ""  # likewise, what the answer printed
    was_stopped: bool = False
    memory_at_first: int = 0  # bytes


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    queue: deque[tuple[Key, Job]], limits: Limits, at_once: int
) -> Iterator[tuple[Key, Outcome]]:
    """Yield the outcomes as they come. Meanwhile the caller may add to the queue."""
    context = _context({job.imports for _, job in queue})
    running: dict[_Worker, Key] = {}
    try:
        while queue or running:
            while queue and len(running) < at_once:
                key, job = queue.popleft()
                running[_Worker(context, job, limits)] = key
            wait([end for worker in running for end in worker.ends], _LOOK_EVERY)
            for worker in [worker for worker in running if worker.is_done()]:
                worker.close()
                yield running.pop(worker), worker.outcome
    finally:
        for worker in running:
            worker.close()


def _context(imports: set[str]) -> Any:
    """Importing takes longer than marking, so copy one process that has done it, if possible."""
    if sys.platform == "win32":
        return multiprocessing.get_context("spawn")
    modules = {_child.__name__, "cvxbook.exercises._marking", "cvxbook.proof"}
    modules.add(f"{__package__}._command")  # each copy imports the script that started it all
    # sympy imports these only when it first simplifies something.
    modules |= {"sympy.physics.units", "sympy.tensor.tensor", "sympy.assumptions.wrapper"}
    for text in imports:
        modules |= set(re.findall(r"^(?:from|import) ([\w.]+)", text, re.M))
        for package, names in re.findall(r"^from (\S+) import (.*)", text, re.M):
            modules |= {f"{package}.{name.split()[0]}" for name in names.split(",")}
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(sorted(modules))  # it passes over those that are not modules
    return context


class _Worker:
    def __init__(self, context: Any, job: Job, limits: Limits) -> None:
        self.limits, self.outcome = limits, Outcome()
        self.folder = tempfile.TemporaryDirectory(prefix="cvxbook-", ignore_cleanup_errors=True)
        self.pipe, theirs = context.Pipe(duplex=False)
        arguments = (job, limits, self.folder.name, theirs)
        self.process = context.Process(target=_child.main, args=arguments)
        with patch.dict(os.environ, _ENVIRONMENT):
            try:
                self.process.start()
            except (EOFError, ConnectionError):  # the process to copy has just been killed
                time.sleep(1)
                self.process.start()
        theirs.close()
        self.ends = [self.pipe, self.process.sentinel]
        self.started = self.looked = time.monotonic()
        self.idle = 0.0
        self.family: set[psutil.Process] = set()

    def is_done(self) -> bool:
        has_ended = self._has_ended()
        try:
            while self.pipe in self.ends and self.pipe.poll():
                vars(self.outcome).update(json.loads(self.pipe.recv_bytes(2**20)))
        except (EOFError, OSError, ValueError, TypeError):
            self.ends.remove(self.pipe)
        if self.outcome.feedback:
            return True
        if cause := self._ending() if has_ended else self._excess():
            self.outcome.feedback = f"{cause} in {self.outcome.at}."
            self.outcome.was_stopped = True
        return bool(cause)

    def _has_ended(self) -> bool:
        """If another answer has killed the process that is copied, this one only seems to end."""
        if self.process.is_alive():
            return False
        self.ends = [end for end in self.ends if end is self.pipe]
        try:
            return psutil.Process(self.process.pid).status() == psutil.STATUS_ZOMBIE
        except psutil.Error:
            return True

    def _ending(self) -> str:
        code = self.process.exitcode
        how = f"exit code {code}" if code >= 0 else signal.strsignal(-code)
        return f"Python crashed or was made to exit ({how})"

    def _excess(self) -> str:
        """Name the limit that is exceeded. Waiting for a busy processor costs an answer nothing."""
        now = time.monotonic()
        if now < self.looked + _LOOK_EVERY:
            return ""
        busy, memory = 0.0, 0
        with suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            self.family |= {process, *process.children(recursive=True)}
            self.idle += (now - self.looked) * (process.status() != psutil.STATUS_RUNNING)
        for member in self.family:
            with suppress(psutil.Error):
                busy += sum(member.cpu_times()[:2])
                memory += member.memory_info().rss
        self.looked, most = now, self.limits.seconds
        if memory - self.outcome.memory_at_first > self.limits.megabytes * 2**20:
            return f"Stopped at the memory limit of {self.limits.megabytes} MB"
        if max(busy, self.idle) > most or now - self.started > 10 * most + 30:
            return f"Stopped at the time limit of {most:g} s"
        return ""

    def close(self) -> None:
        """End the process, and those that it started."""
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        for member in self.family:
            with suppress(psutil.Error):
                member.kill()
        self.process.kill()
        self.process.join()
        self.process.close()
        self.pipe.close()
        self.folder.cleanup()
