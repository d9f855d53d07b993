"""Markers for the chapter on reductions."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    expression,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import Function, Theorem, positive, sqnorm, vectors


@marker
def bias(gap: Any) -> None:
    lam = sympy.Symbol("lambda", positive=True)
    x = sympy.sqrt(sympy.factor(2 * expression(gap, "gap", lam)))
    slope = sympy.simplify(x + lam * (x - 1))
    require(slope == 0, "The point with this gap does not minimize the regularized function.")


@numerical_marker
def hinge(prox: Any) -> None:
    rng = seeded()
    for scale in (1, 3, 0.01, 1000):
        mu = scale * int(rng.integers(4, 13)) / 8
        for share in (0, 1, *(rng.uniform(low, low + 1) for low in (-4, -1, 0, 0, 1, 4))):
            x = float(share * mu)
            p = float(call(prox, x, mu, shape=()))
            for y in (p - 1e-3 * mu, p + 1e-3 * mu):
                rise = max(y, 0) - max(p, 0) + ((y - x) ** 2 - (p - x) ** 2) / (2 * mu)
                require(rise >= 0, f"A point near your {p:g} does better.")


@marker
def shift(c: Any, minimizer: Any) -> None:
    c, x = exact(c, "c"), exact(minimizer, "minimizer")
    require(c > 0, "The slope c must be positive.")
    right, left = (max(-y, c * y) for y in (x + 1, x - 1))
    require((right - left).equals(0), "The average still slopes at your point.")
    require(x != 0, "Here the minimizer does stay at 0.")


@proof_marker
def firm() -> tuple[Theorem, dict[str, Any]]:
    mu, f, (x, y) = positive("mu"), Function("f", convex=True), vectors("x y")
    p, q = f.prox(x, mu).named("p"), f.prox(y, mu).named("q")
    claim = sqnorm(p - q) + sqnorm((x - p) - (y - q)) <= sqnorm(x - y)
    return Theorem(claim), dict(f=f, x=x, y=y, p=p, q=q, mu=mu, claim=claim)
