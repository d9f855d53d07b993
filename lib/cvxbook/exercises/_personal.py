"""Exercises that take their numbers from a student's id."""

import inspect
import json
import random
import unicodedata
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from cvxbook.exercises._exercise import Exercise

Numbers = dict[str, Any]

_student: str | None = None


def student(id: str) -> None:
    """Say whose numbers the personal exercises use from now on.

    Case, and space at either end, make no difference. An id gives the same numbers on any machine.

    >>> from cvxbook.exercises import given
    >>> student("Ada")
    >>> hers = given("ex-homework-line", "t y")
    >>> student(" ADA ")
    >>> given("ex-homework-line", "t y") == hers
    True
    """
    global _student
    if not isinstance(id, str) or not id.strip():
        raise ValueError(f'id must be text in quotes, such as "s0123", not {id!r}')
    _student = unicodedata.normalize("NFKC", id).casefold().strip()


class Dice:
    """Draws whole numbers, by `random()` alone: Python promises to keep only that sequence."""

    def __init__(self, *seed: str) -> None:
        self._random = random.Random(json.dumps(seed)).random

    def number(self, low: int, high: int) -> int:
        """Return a number from low to high, both included."""
        return low + int(self._random() * (high - low + 1))

    def numbers(self, count: int, low: int, high: int) -> list[int]:
        return [self.number(low, high) for _ in range(count)]

    def choice(self, *options: Any) -> Any:
        return options[self.number(0, len(options) - 1)]


def personal_marker(draw: Callable[[Dice], Numbers | None]) -> Callable[[Any], Exercise]:
    """Like `marker_with`, for numbers that ``draw`` makes from the student's dice.

    It returns None to throw again, as when the numbers would make the exercise trivial.
    """

    def exercise(judge: Callable[..., str | None]) -> Exercise:
        def given() -> Numbers:
            if _student is None:
                raise ValueError(
                    "This exercise takes its numbers from your student id. "
                    'Run exercises.student("YOUR ID") first.'
                )
            dice = Dice(_student, judge.__name__)
            while (numbers := draw(dice)) is None:
                pass
            return numbers

        def own_judge(*answer: Any) -> str | None:
            return judge(SimpleNamespace(**given()), *answer)

        _, *parts = inspect.signature(judge).parameters.values()
        own_judge.__signature__ = inspect.Signature(parts)  # type: ignore[attr-defined]
        return Exercise(own_judge, given, personal=True)

    return exercise
