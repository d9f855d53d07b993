"""How a float in an answer becomes an exact number."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction

from cvxbook.exercises._feedback import note

ROUNDING = "rounding"  # the topic of the note that a rounded number leaves
_DIRECTION = ContextVar("direction", default=0)


@contextmanager
def nudged(direction: int) -> Iterator[None]:
    """Read each rounded number a little off. The directions 1 and -1 give opposite errors."""
    token = _DIRECTION.set(direction)
    try:
        yield
    finally:
        _DIRECTION.reset(token)


def meant(text: str, name: str) -> Fraction:
    """Read a simple fraction such as 1 / 3, a decimal of up to nine digits, or a rounded number."""
    printed = Fraction(text)
    simple = printed.limit_denominator(10_000)
    if abs(simple - printed) * 10**15 <= abs(printed):
        return simple
    if Fraction(f"{float(printed):.9g}") == printed:
        return printed
    note(
        ROUNDING,
        f"{name} has the rounded number {text}. If an equation must hold, write it exactly, "
        "with fractions.Fraction(1, 3) or sympy.sqrt(2), say.",
    )
    # Equal numbers get the same error, so that a symmetric matrix stays symmetric.
    error = Fraction(random.Random(str(abs(printed))).randrange(1000, 10_000), 10**15)
    return printed * (1 + _DIRECTION.get() * error)
