"""The markers of the chapter on projections. Each tests a projection by its obtuse angle."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import ConvexSet, Theorem, inner, sqnorm, vectors


@marker
def by_hand(on_simplex: Any, on_ball: Any) -> None:
    y = sympy.Matrix([2, 1, -3]) / 2
    p, q = exact_vector(on_simplex, "on_simplex", 3), exact_vector(on_ball, "on_ball", 3)
    require(min(p) >= 0 and sympy.Add(*p).equals(1), "on_simplex does not lie in the simplex.")
    # A linear function is largest at a corner, so the corners decide whether all angles are obtuse.
    require(max(y - p) <= (y - p).dot(p), "Another point of the simplex is nearer than on_simplex.")
    require(q.norm(1) <= 1, "on_ball does not lie in the ℓ1 ball.")
    require(
        max(map(abs, y - q)) <= (y - q).dot(q), "Another point of the ball is nearer than on_ball."
    )


@marker
def in_turn(start: Any) -> str:
    y = exact_vector(start, "start", 2)
    clipped = y.applyfunc(lambda entry: sympy.Min(sympy.Max(entry, 0), 1))
    p = clipped - sympy.Max(sum(clipped) - 1, 0) * sympy.ones(2, 1) / 2
    require(
        sympy.Max(0, *(y - p)) > (y - p).dot(p),
        f"The two projections end at {tuple(p)}, and that is the nearest point of the triangle.",
    )
    return f"The two projections end at {tuple(p)}, where the angle to a corner is acute."


@proof_marker
def reflection() -> tuple[Theorem, dict[str, Any]]:
    K, (x, y) = ConvexSet("K"), vectors("x y")
    claim = sqnorm((2 * K.project(x) - x) - (2 * K.project(y) - y)) <= sqnorm(x - y)
    return Theorem(claim), dict(K=K, x=x, y=y, claim=claim)


@numerical_marker
def capped(project: Any) -> None:
    import numpy as np

    rng, tolerance = seeded(), 1e-9
    cases = [(np.zeros(4), 1), (np.array([5.0, 5.0, -5.0]), 2)]
    for size, k in ((2, 1), (5, 2), (12, 9), (40, 7)):
        for shift, scale in ((0, 0.1), (0, 1), (0, 10), (0, 1e-6), (2000, 1), (-2000, 1)):
            cases.append((shift + scale * rng.standard_normal(size), k))
    for y, k in cases:
        p = call(project, y, k, shape=y.shape)
        require(abs(p - 0.5).max() <= 0.5 + tolerance, "The result has an entry outside [0, 1].")
        missing = abs(p.sum() - k)
        require(missing <= tolerance * len(y), f"The sum of the result misses k by {missing:.1g}.")
        # The edges of the set raise one entry and lower another. None may make an acute angle.
        angle = (y - p)[p < 1 - tolerance].max() - (y - p)[p > tolerance].min()
        require(angle <= 2 * tolerance, "The result is in the set, but another point is nearer.")


@proof_marker
def squared_distance() -> tuple[Theorem, dict[str, Any]]:
    K, (x, y) = ConvexSet("K"), vectors("x y")
    g, value = x - K.project(x), sqnorm(y - K.project(y)) / 2
    model = sqnorm(g) / 2 + inner(g, y - x)
    lower, upper = model <= value, value <= model + sqnorm(y - x) / 2
    return Theorem(lower, upper), dict(K=K, x=x, y=y, lower=lower, upper=upper)
