"""What ends a search early: a rate that is out of its reach, or the clock."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from cvxbook._numerics.scalars import as_number


class OutOfReach(Exception):
    """No potential of the kinds that are tried can prove this rate. The message says why."""


class OutOfTime(Exception):
    """The time limit has passed."""


@dataclass(frozen=True)
class Clock:
    """The seconds that a search may take, and perhaps a bar on which it shows what it does."""

    limit: float
    bar: Any = None
    now: Callable[[], float] = time.monotonic
    start: float = math.nan  # now, unless it is given

    def __post_init__(self) -> None:
        if math.isnan(self.start):
            object.__setattr__(self, "start", self.now())

    def left(self, needed: float = 0) -> float:
        """Return the seconds that remain, or raise if they are no more than those needed."""
        if (seconds := self.start + self.limit - self.now()) <= needed:
            raise OutOfTime
        return seconds

    def share(self, part: float) -> "Clock":
        """Return a clock that runs out after a part of the limit."""
        return replace(self, limit=part * self.limit)

    def show(self, activity: str) -> None:
        """Say what is being tried now."""
        if self.bar is not None:
            self.bar.set_description_str(activity)


@contextmanager
def timed(time_limit: Any, progress: bool) -> Iterator[Clock]:
    """Start a clock for the user's arguments."""
    limit = as_number(time_limit, "time_limit", positive=True, infinite=True)
    if not progress:
        yield Clock(limit)
        return
    from tqdm import tqdm

    with tqdm(desc="reading the rate", bar_format="{desc} [{elapsed}]") as bar:
        yield Clock(limit, bar)
