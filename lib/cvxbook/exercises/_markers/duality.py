"""Markers for the chapter on duality."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    exact_vector,
    expression,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import ConvexSet, Function, Theorem, inner, positive, sqnorm, vectors


@marker
def exponential(conjugate: Any) -> None:
    g, x = sympy.Symbol("g", positive=True), sympy.Symbol("x", real=True)
    at_slope = expression(conjugate, "conjugate", g).subs(g, sympy.exp(x))
    slack = sympy.exp(x) + at_slope - x * sympy.exp(x)
    require(sympy.simplify(slack) == 0, "Fenchel–Young must be an equation at g = f′(x).")


@marker
def multipliers(x: Any, u: Any) -> None:
    x, u = exact_vector(x, "x", 2), exact_vector(u, "u", 3)
    A = sympy.Matrix([[1, 1], [-1, 0], [0, -1]])
    slack = sympy.Matrix([2, 0, 0]) - A * x
    require(min(slack) >= 0, "The point x is not feasible.")
    require(min(u) >= 0, "A multiplier is negative.")
    require(u.dot(slack).equals(0), "A constraint with room to spare has a positive multiplier.")
    slope = x - sympy.Matrix([4, 1]) + A.T * u
    require(slope.norm().equals(0), "The gradient of the Lagrangian is not zero.")


@marker
def concave(u: Any, gap: Any) -> None:
    u, gap = exact(u, "u"), exact(gap, "gap")
    require(u >= 0, "The multiplier is negative.")
    half = sympy.S.Half
    ends = [-(x**2) + u * (x - half) for x in (0, 1)]
    require((ends[0] - ends[1]).equals(0), "Another multiplier gives a better bound.")
    require((ends[0] + gap + half**2).equals(0), "That is not the difference of f* and q(u).")


@marker
def infeasible(u: Any) -> None:
    u = exact_vector(u, "u", 3)
    require(min(u) >= 0, "A negative weight would reverse its inequality.")
    total = u.T * sympy.Matrix([[1, 2, 2], [-2, 1, -3], [1, -1, 1]])
    require(total[:, :2].norm().equals(0), "The variables do not cancel in the weighted sum.")
    require(total[2] < 0, "The weighted sum is no contradiction.")


@numerical_marker
def stopping(train: Any) -> None:
    import numpy as np

    # The steps that a method needs vary widely from one random problem to the next. So the seed
    # only turns and shuffles fixed problems, which leaves them just as hard.
    rng, fixed = seeded(), np.random.default_rng(0)
    cases = (
        (5, 2, 1, 1, 1e-2),
        (40, 3, 100, 1e3, 1e-4),
        (60, 8, 0.01, 1e-6, 1e-6),
        (30, 4, 1, 1e-3, 1e-2),
    )
    sooner = False
    for n, d, scale, lam, eps in cases:
        turn = np.linalg.qr(rng.standard_normal((d, d)))[0]
        B = scale * rng.permutation(fixed.standard_normal((n, d)) + 0.5) @ turn
        v = _trained(train, B, lam, eps)
        sooner = sooner or (_trained(train, B, lam, 2.0) != v).any()
    require(sooner, f"eps = 2 gives the same v as eps = {eps:g}, so the gap ends no run.")


def _trained(train: Any, B: Any, lam: float, eps: float) -> Any:
    v = call(train, B, lam, eps, shape=(len(B),))
    require(v.min() >= 0 and v.max() <= (1 + 1e-12) / len(B), "v is outside the box.")
    x = B.T @ v / lam
    gap = (1 - B @ x).clip(min=0).mean() + lam * x @ x - v.sum()
    require(gap <= eps + 1e-12, f"The duality gap is {gap:.1e}.")
    return v


@proof_marker
def smooth_conjugate() -> tuple[Theorem, dict[str, Any]]:
    alpha, (x, y) = positive("alpha"), vectors("x y")
    f = Function("f", strong_convexity=alpha, differentiable=True)
    claim = alpha**2 * sqnorm(x - y) <= sqnorm(f.grad(x) - f.grad(y))
    return Theorem(claim), dict(f=f, alpha=alpha, x=x, y=y, claim=claim)


@proof_marker
def screening() -> tuple[Theorem, dict[str, Any]]:
    P, b = ConvexSet("P"), vectors("b")
    v, best = P.point("v"), P.project(b).named("v^*")
    claim = sqnorm(v - best) / 2 <= inner(b, best - v) - sqnorm(best) / 2 + sqnorm(v) / 2
    return Theorem(claim), dict(P=P, b=b, v=v, claim=claim)
