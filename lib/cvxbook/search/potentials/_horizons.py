"""A rate at single horizons: how near its bound is to the worst case, and where it fails."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from cvxbook._numerics.errors import ConvergenceError
from cvxbook.proof import ProofError
from cvxbook.proof.kernel.nodes import Op
from cvxbook.proof.kernel.terms import ONE, Scalar
from cvxbook.rates import Noise, Rate
from cvxbook.search._decide import decide
from cvxbook.search._numbers import number
from cvxbook.search._unrolled import unrolled
from cvxbook.search._worst import worst_case
from cvxbook.search.potentials._failure import FailedRun
from cvxbook.search.potentials._limits import Clock

Case = tuple[tuple[str, Any], ...]  # values for some constants; the others are 1, or their defaults
TOLERANCE = 2e-5  # the solver's accuracy
FARTHEST = 44


def _cases(rate: Rate, wide: bool) -> Iterator[Case]:
    """Yield a plain choice of the constants, and then each constant varied by itself."""
    factors = [Fraction(k) ** sign for k in (4, 100, 10**4)[: 1 + 2 * wide] for sign in (1, -1)]
    curved = rate.smooth or rate.noise is Noise.TERMS
    base: dict[str, Any] = dict(alpha=Fraction(1, 4)) if rate.strongly_convex and curved else {}
    yield (*base.items(),)
    # Squares, so that √κ is a fraction.
    for kappa in (100, Fraction(25, 16), *(16, 10**4, Fraction(121, 100)) * wide) if base else ():
        yield (("alpha", 1 / Fraction(kappa)),)
    for name in (name for name in rate._class_constants() if name not in base):
        for k in factors:
            scaled = {key: k * v for key, v in base.items() if name in ("beta", "L")}
            yield (*(base | scaled | {name: k}).items(),)
    try:
        c = unrolled(rate, max(rate.least_horizon, 1), base).constants
    except ValueError:
        return
    for name, parameter in rate.parameters.items():
        if not parameter.sequence:
            ends = [end(c) for end in (parameter.at_most, parameter.at_least) if end is not None]
            near = [2, 10] if parameter.whole else [k * getattr(c, name) for k in factors]
            yield from ((*base.items(), (name, value)) for value in (*ends, *near))


def undercut(rate: Rate) -> int | None:
    """Return an early horizon at which the relaxed bound is below the bound, if one is seen."""
    first = rate.least_horizon
    for T, case in product(range(first, first + 3), _cases(rate, False)) if rate.relaxed else ():
        with suppress(ValueError, ProofError):
            u = unrolled(rate, T, dict(h0=Fraction(1, 4)) | dict(case))
            relaxed: Any = rate.relaxed
            if float(number((relaxed(u.constants) - u.bound).expr)) < -1e-12:
                return T
    return None


def _without_constant(term: Scalar) -> Scalar:
    return Scalar(Op.SUPPORT, (term,), form={k: c for k, c in term.form.items() if k != ONE})


class Horizons:
    """It solves for the worst case at some horizons and constants, and keeps the answers."""

    def __init__(self, rate: Rate, clock: Clock, exact: bool = False) -> None:
        """With ``exact``, h_0 is always a number, so that each ratio is a true one."""
        self._rate, self.clock, self._exact = rate, clock, exact
        self.first = rate.least_horizon
        self.ratios: dict[int, dict[Case, float]] = {}  # the worst case over the bound
        self.doubtful: set[int] = set()  # the solver says that it fails, with no exact example
        self.obstacle = ""  # why a worst case could not be found
        self._leaders: list[Case] = []
        self._cases: dict[bool, list[Case]] = {}
        self._refutations = 0
        self._pace = 0.0  # seconds over T³: a solver is not started if it would pass the limit

    def _unrolled(self, T: int, case: Case) -> Any:
        """Leave h_0 open if the bound is that times a number, plus a constant."""
        with suppress(ValueError):
            u = unrolled(self._rate, T, dict(case))
            if u.bound.is_parametric or (ONE in u.bound.form and not self._exact):
                return u
        return unrolled(self._rate, T, dict(h0=Fraction(1, 4)) | dict(case))

    def _ratio(self, T: int, case: Case) -> float | None:
        """Return the worst case over the bound. A part of the bound in h_0 is taken from both."""
        known = self.ratios.setdefault(T, {})
        if case not in known:
            self.clock.left(self._pace * T**3)
            start = self.clock.now()
            try:
                u = self._unrolled(T, case)
                bound = float(number(u.bound.form[ONE])) if ONE in u.bound.form else 0.0
                worst = float(worst_case(u.measure - _without_constant(u.bound), u.given))
            except (ValueError, ProofError, ConvergenceError) as error:
                self.obstacle = self.obstacle or str(error)
                return None
            self._pace = (self.clock.now() - start) / T**3 if T >= 8 else self._pace
            known[case] = worst / bound if bound > 0 else math.inf if worst > bound + 1e-9 else 1.0
        return known[case]

    def _refuted(self, T: int, case: Case) -> FailedRun | None:
        ratio = self._ratio(T, case)
        if ratio is None or ratio <= 1 + TOLERANCE or self._refutations >= 8:
            return None
        self.clock.left()
        self._refutations += 1
        u = self._unrolled(T, case)
        if (example := decide(u.measure <= u.bound, u.given).counterexample) is None:
            self.doubtful.add(T)
            return None
        return FailedRun(self._rate, u, example)

    def _tried(self, wide: bool) -> list[Case]:
        if wide not in self._cases:
            self._cases[wide] = list(_cases(self._rate, wide))
        return self._cases[wide]

    def near(self, count: int, wide: bool, refute: bool = True) -> FailedRun | None:
        """Try the first few horizons. After two, keep to the constants that have been worst."""
        cases = self._tried(wide)
        for T in range(self.first, self.first + count):
            for case in cases:
                if self._ratio(T, case) and refute and (failure := self._refuted(T, case)):
                    return failure
            if self.first + 1 == T:
                worst = {round(self.ratios[T][c], 4): c for c in cases[::-1] if c in self.ratios[T]}
                leaders = [worst[ratio] for ratio in sorted(worst, reverse=True)]
                cases = self._leaders = leaders[: 2 + 4 * wide]
        return None

    def _crossing(self, case: Case) -> int | None:
        """Guess where the ratio passes 1, by fitting (a + bT)/(c + T) to its last three values."""
        known = sorted((T, own[case]) for T, own in self.ratios.items() if case in own)[-3:]
        times, ratios = np.array(known).reshape(-1, 2).T
        if len(known) < 3 or not (np.diff(ratios) > TOLERANCE).all() or ratios[-1] > 1 + TOLERANCE:
            return None
        a, b, c, d = np.linalg.svd(np.c_[np.ones(3), times, -ratios, -ratios * times])[2][-1]
        level = 1 + 2 * TOLERANCE
        crossing = (level * c - a) / (b - level * d)
        return math.ceil(crossing) if times[-1] < crossing < 4 * FARTHEST else None

    def far(self, eager: bool, farthest: int = FARTHEST) -> FailedRun | None:
        """Follow each rising ratio to the horizon where it would pass 1, and then find the first.

        With ``eager``, also try long horizons to which nothing points.
        """
        for case in self._leaders:
            low, limit = max(T for T in self.ratios if case in self.ratios[T]), farthest
            while low < limit and (guess := self._crossing(case) or 2 * low * eager):
                T = min(max(guess, low + 1 + low // 4), 3 * low + 1, limit)
                if (ratio := self._ratio(T, case)) is None:  # it is too large
                    limit = (low + T) // 2 if low + 4 < T else low
                elif ratio <= 1 + TOLERANCE:
                    low, eager = T, eager and T < 16
                elif (failure := self._refuted(self._first_between(low, T, case), case)) or (
                    failure := self._refuted(T, case)
                ):
                    return failure
                else:
                    break
        return None

    def _first_between(self, low: int, high: int, case: Case) -> int:
        """Return a horizon at which the bound fails, and does not just before."""
        middle = high - 1
        while high - low > 1:
            fails = (self._ratio(middle, case) or 0) > 1 + TOLERANCE
            low, high = (low, middle) if fails else (middle, high)
            middle = (low + high) // 2
        return high

    @property
    def holding(self) -> tuple[int, ...]:
        """The horizons at which the solver finds that the bound holds, for the constants tried."""
        own = self.ratios.items()
        return tuple(sorted(T for T, r in own if r and max(r.values()) <= 1 + TOLERANCE))
