"""Markers for the chapter on online learning and mirror descent."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from math import isfinite
from typing import Any

import sympy

from cvxbook import methods, rates
from cvxbook.exercises._feedback import note
from cvxbook.exercises._marking import (
    call,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import ConvexSet, Mirror, Theorem, inner, vectors


@marker
def negative(slopes: Any) -> None:
    slopes = exact_vector(slopes, "slopes")
    x, paid = 0, 0
    for slope in slopes:
        x, paid = sympy.Max(-1, sympy.Min(1, x - slope)), paid + slope * x
    regret = paid + abs(sum(slopes))
    require(regret < 0, f"Against the best fixed point the regret is {regret}, not negative.")


def _in_simplex(point: Any, name: str) -> Any:
    """Read two weights, and rescale away the rounding in a pair such as (1e-12, 1 - 1e-12)."""
    if isinstance(point, Iterable):
        point = [Fraction(a) if isinstance(a, float) and isfinite(a) else a for a in point]
    point = exact_vector(point, name, 2)
    require(min(point) > 0, f"The entries of {name} must be positive.")
    require(abs(sum(point) - 1) < 1e-12, f"The entries of {name} must add up to 1.")
    return point / sum(point)


@marker
def lopsided(p: Any, q: Any) -> None:
    p, q = _in_simplex(p, "p"), _in_simplex(q, "q")
    require(p != q, "Both divergences of a point from itself are 0.")
    # The two terms of a divergence nearly cancel if the points are close, or near a corner.
    digits = 30 - 2 * int(sympy.log(sympy.N(min(*p, *q, abs(p[0] - q[0]))), 10))
    p, q = p.evalf(digits), q.evalf(digits)
    there, back = (
        sum(a * sympy.log(a / b) for a, b in zip(y, x, strict=True)) for y, x in ((p, q), (q, p))
    )
    require(there > 5 * back, f"D(p, q) is {float(there):.3g}, and D(q, p) is {float(back):.3g}.")


@numerical_marker
def weights(play: Any) -> None:
    import numpy as np

    rng = seeded()
    games = {
        "2 experts with losses in [0, 1]": (rng.random((3, 2)), 1.5),
        "5 experts with losses in [0, 1]": (rng.random((20, 5)), 0.7),
        "3 experts with losses in [-1000, 1000]": (rng.uniform(-1000, 1000, (8, 3)), 0.002),
        "4 experts with losses near -5000": (rng.random((6, 4)) - 5000, 1.0),
        "900 rounds of losses (1, 0), then 1000 of (0, 1)": (np.eye(2).repeat([900, 1000], 0), 1.0),
        "20 rounds of losses (500, 0), then 40 of (0, 500)": (
            500 * np.eye(2).repeat([20, 40], 0),
            2.0,
        ),
    }
    for name, (losses, eta) in games.items():
        note("case", f"The game has {name}.")
        points = call(play, losses, eta, shape=losses.shape)
        for t, (x, past) in enumerate(zip(points, losses.cumsum(0) - losses, strict=True)):
            near = eta * (past - past.min()) < 30
            require(x.min() >= 0 and abs(x.sum() - 1) < 1e-9, f"Row {t} is not in the simplex.")
            require(x[near].all(), f"Row {t} gives the weight 0 to an expert near the lead.")
            require(
                np.ptp(np.log(x[near]) + eta * past[near]) < 1e-6 and x[~near].sum() < 1e-9,
                f"Row {t} is not in the ratios that the losses before that round call for.",
            )


@numerical_marker
def fool_adam(period: Any) -> None:
    from cvxbook import functions, run, sets

    slopes = exact_vector(period, "period")
    require(len(slopes) <= 50, "The period may have at most 50 slopes.")
    require(sum(slopes) > 0, "The slopes must have a positive sum, so that -1 is the best point.")
    losses = [functions.Linear([float(slope)]) for slope in slopes]
    stream = functions.Stream([losses[t % len(losses)] for t in range(2000)])
    last = run(methods.Adam(0.01, (0.5, 0.9)), stream, [0], 2000, sets.Box([-1], [1])).last[0]
    require(last > 0.5, f"Adam ends at {last:.2f}, which is not above 1/2.")


@proof_marker
def two_steps() -> tuple[Theorem, dict[str, Any]]:
    phi = Mirror("phi", on=ConvexSet("K"))
    x, (v, w) = phi.domain.point("x"), vectors("v w")
    p, q = phi.step(x, v).named("p"), phi.step(x, w).named("q")
    claim = phi.divergence(p, q) + phi.divergence(q, p) <= inner(v - w, q - p)
    return Theorem(claim), dict(phi=phi, x=x, v=v, w=w, p=p, q=q, claim=claim)


@proof_marker
def weighted() -> tuple[Theorem, dict[str, Any]]:
    rate = replace(
        rates.online_strongly_convex,
        name="weighted",
        title="Weighted regret on strongly convex losses",
        method=lambda c: methods.GradientDescent(lambda t: 2 / (c.alpha * (t + 2))),
        weights=lambda t: t + 1,
        bound=lambda c: 2 * c.G**2 / (c.alpha * (c.T + 1)),
    )
    return Theorem(rate), dict(rate=rate)
