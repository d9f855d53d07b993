"""Markers for the chapter on convex sets."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import Theorem, nonnegative, sqnorm, vectors


@marker
def weights(theta: Any) -> None:
    theta = exact_vector(theta, "weights", 3)
    for weight in theta:
        require(weight >= 0, "A weight is negative.")
    require(sympy.Add(*theta).equals(1), "The weights do not add up to 1.")
    u, v = sympy.Matrix([[0, 4, 1], [0, 0, 3]]) * theta
    require(u.equals(2) and v.equals(1), f"These weights give ({u}, {v}), not (2, 1).")


@marker
def slices(first: Any, second: Any) -> None:
    points = {"first": exact_vector(first, "first", 2), "second": exact_vector(second, "second", 2)}
    for name, (u, v) in points.items():
        require(sympy.And(u >= 0, v >= 0, u * v <= 1), f"{name} is not in S.")
    u, v = (points["first"] + points["second"]) / 2
    require(u * v > 1, "The midpoint is in S.")


@marker
def separate(a: Any, b: Any) -> None:
    a, b = exact_vector(a, "a", 2), exact(b, "b")
    require(a.norm() < b, "Some point of the disk has ⟨a, x⟩ ≥ b.")
    for corner in ([2, 0], [0, sympy.Rational(3, 2)], [3, 3]):
        require(a.dot(corner) > b, "Some point of the triangle has ⟨a, x⟩ ≤ b.")


@proof_marker
def nearer() -> tuple[Theorem, dict[str, Any]]:
    x, y, p, q = vectors("x y p q")
    theta, s = nonnegative("theta s", at_most=1)
    z = ((1 - theta) * x + theta * y).named("z")
    x_in, y_in, claim = (sqnorm(w - p) <= s * sqnorm(w - q) for w in (x, y, z))
    objects = dict(theta=theta, s=s, x_in=x_in, y_in=y_in, claim=claim)
    return Theorem(claim, given=[x_in, y_in]), objects


@numerical_marker
def caratheodory(thin: Any) -> None:
    import numpy as np

    rng = seeded()
    cases = (2, 3, 1), (5, 1, 1), (8, 2, 1), (9, 2, 1e3), (9, 3, 1e-3), (30, 4, 1), (60, 2, 1)
    for n, d, scale in cases:
        points, full = scale * (1 + rng.standard_normal((n, d))), rng.dirichlet(np.ones(n))
        for old in (full, np.r_[0, full[1:] / full[1:].sum()]):
            new = call(thin, points, old, shape=(n,))
            require(new.min() >= -1e-9, "A weight is negative.")
            require(abs(new.sum() - 1) <= 1e-7, "The weights do not add up to 1.")
            moved = np.abs((new - old) @ points).max()
            require(moved <= 1e-7 * scale, "The weights give another point.")
            used = np.sum(new > 1e-9)
            require(used <= d + 1, f"In dimension {d}, your weights still use {used} points.")
