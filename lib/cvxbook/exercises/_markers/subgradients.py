"""Markers for the chapter on subgradients and their calculus."""

from itertools import product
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
def interval(low: Any, high: Any) -> None:
    s = sympy.Symbol("s", positive=True)

    def f(x: Any) -> Any:
        return abs(x - 1) + 3 * sympy.Max(0, -x - 1) + x**2

    for name, end, side in (("low", low, -1), ("high", high, 1)):
        slope = sympy.limit((f(-1 + side * s) - f(-1)) / (side * s), s, 0)
        beyond = side * (exact(end, name) - slope)
        require(beyond <= 0, f"The line with the slope `{name}` cuts the graph near −1.")
        require(beyond >= 0, f"There are subgradients beyond `{name}`.")


@marker
def coordinates(g: Any, y: Any) -> str:
    g, y = exact_vector(g, "g", 2), exact_vector(y, "y", 2)
    for i in range(2):
        for u in (-1, 1):  # enough, since max(u, 0) is linear on each side of 0
            require(
                g[i] * u <= max(u, 0), f"Entry {i + 1} of g is not a subgradient along its axis."
            )
    require(sympy.Max(*y) < g.dot(y), "The subgradient inequality holds at your y.")
    return "The axes alone do not determine the subdifferential."


@proof_marker
def monotone() -> tuple[Theorem, dict[str, Any]]:
    alpha = positive("alpha")
    f = Function("f", strong_convexity=alpha)
    x, y = vectors("x y")
    claim = sqnorm(f.grad(x) - f.grad(y)) >= alpha**2 * sqnorm(x - y)
    return Theorem(claim), dict(f=f, alpha=alpha, x=x, y=y, claim=claim)


@numerical_marker
def residual(subgradient: Any) -> None:
    import numpy as np

    rng = seeded()
    # Whole numbers times a power of two, so that the ties are exact.
    for scale, (rows, size) in product((1, 1, 2**-10, 2**10), [(1, 1), (3, 2), (2, 3), (5, 3)]):
        A = rng.integers(-4, 5, (rows, size)).astype(float)
        x = scale * rng.integers(1, 4, size) * rng.choice([-1.0, 1.0], size)
        noise = rng.standard_normal(rows)
        cases = {
            "at a point with no corner": (scale * noise, x),
            "where the residuals tie": (A @ x - scale * np.sign(noise), x),
            "where the residual is zero": (A @ x, x),
            "at the origin": (scale * noise, 0 * x),
        }
        for where, (b, at) in cases.items():
            g = call(subgradient, A, b, at, shape=(size,))
            moves = scale * rng.standard_normal((400, size)) * np.geomspace(1e-4, 10, 400)[:, None]
            points = np.vstack([at, at + moves])
            values = np.abs(points @ A.T - b).max(axis=1) + np.linalg.norm(points, axis=1)
            require(
                (values[1:] >= values[0] + moves @ g - 1e-7 * scale).all(),
                f"The subgradient inequality fails for your result {where}.",
            )
