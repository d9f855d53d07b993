"""The markers of the chapter on convex functions."""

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
from cvxbook.proof import Function, Theorem, positive, sqnorm, vectors


@marker
def flattest(alpha: Any, direction: Any) -> None:
    alpha, w = exact(alpha, "alpha"), exact_vector(direction, "direction", 2)
    excess = sympy.Matrix([[5, 2], [2, 2]]) - alpha * sympy.eye(2)
    require(excess.is_positive_semidefinite, "In some direction the curvature is below alpha.")
    require(w.dot(w) > 0, "The direction must not be zero.")
    require(w.dot(excess * w).equals(0), "The curvature along your direction exceeds alpha.")


@marker
def separately(p: Any, q: Any) -> None:
    p, q = exact_vector(p, "p", 2), exact_vector(q, "q", 2)
    at_p, at_q, between = ((u * v - 1) ** 2 for u, v in (p, q, (p + q) / 2))
    height = (at_p + at_q) / 2
    require(between > height, f"At the midpoint f is {between}, not above the chord at {height}.")


@proof_marker
def beyond() -> tuple[Theorem, dict[str, Any]]:
    alpha = positive("alpha")
    f = Function("f", strong_convexity=alpha)
    x, y = vectors("x y")
    claim = f(2 * y - x) >= 2 * f(y) - f(x) + alpha * sqnorm(y - x)
    return Theorem(claim), dict(f=f, x=x, y=y, alpha=alpha, claim=claim)


@proof_marker
def three_points() -> tuple[Theorem, dict[str, Any]]:
    alpha = positive("alpha")
    f = Function("f", strong_convexity=alpha)
    x, y, z = vectors("x y z")
    spread = sqnorm(x - y) + sqnorm(y - z) + sqnorm(z - x)
    claim = f((x + y + z) / 3) <= (f(x) + f(y) + f(z)) / 3 - alpha / 18 * spread
    return Theorem(claim), dict(f=f, x=x, y=y, z=z, alpha=alpha, claim=claim)


@numerical_marker
def minorant(function: Any) -> None:
    import numpy as np

    rng = seeded()
    for size, wide, tall in ((2, 1, 1), (3, 1, 1), (5, 1, 1), (12, 1e-3, 1e3), (40, 100, 0.01)):
        xs, noise = np.cumsum(rng.uniform(0.1, 2, size)) - 3, rng.standard_normal(size)
        bowl = (xs - xs.mean()) ** 2 / 5
        plunge = np.r_[bowl[:-1], -bowl.max()]  # its last point undoes many earlier corners
        for ys in (noise, -noise, noise + bowl, bowl, plunge):
            values = call(function, wide * xs, tall * ys, shape=(size,)) / tall
            bends = np.diff(np.diff(values) / np.diff(xs))
            require((values <= ys + 1e-8).all(), "A value lies above its data point.")
            require((bends >= -1e-6).all(), "The slopes decrease somewhere, so it is not convex.")
            corners = np.r_[True, bends > 1e-6, True]
            require((ys - values)[corners].max() <= 1e-6, "A larger convex function fits as well.")
