"""Markers for the chapter on proximal methods."""

from itertools import product
from typing import Any

import sympy

from cvxbook.exercises._feedback import shown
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
from cvxbook.proof import ConvexSet, Function, Theorem, positive, sqnorm, vectors

_ROUNDING = 1e-9
_SCALES = (1.0, 1e-4, 1e4)


@marker
def one_step(x1: Any) -> None:
    x0, c, x1 = sympy.Matrix([1, 1, 2]), sympy.Matrix([5, -1, -8]), exact_vector(x1, "x1", 3)
    slopes = 2 * (x0 - x1) - (x0 - c)
    for i, (entry, slope) in enumerate(zip(x1, slopes, strict=True), 1):
        require(
            abs(slope) <= 2 and (slope * entry).equals(2 * abs(entry)),
            f"In entry {i}, (x0 − x1)/η − ∇f(x0) is not a subgradient of h at x1.",
        )


@numerical_marker
def path_start(least_strength: Any) -> None:
    rng = seeded()
    for scale, shape in product(_SCALES, ((1, 1), (3, 2), (2, 4), (4, 4))):
        A, b = scale * rng.integers(-9, 10, shape), rng.integers(-9, 10, shape[0]) + 0.5
        for target in (b, -b):
            lam = call(least_strength, A, target, shape=())
            rise = min(lam - target @ column for column in (*A.T, *-A.T))  # along each ±e_i
            case = f"You give λ = {shown(lam)}"
            require(rise >= -_ROUNDING * scale, f"{case}. Some direction still leads down from 0.")
            require(rise <= _ROUNDING * scale, f"{case}. A smaller λ would do too.")


@numerical_marker
def groups(prox: Any) -> None:
    rng = seeded()
    for scale, shape in product(_SCALES, ((4, 2), (3, 3), (3, 5))):
        X = scale * rng.integers(-5, 6, shape)
        X[1] = 0
        for eta in (scale / 2, 4 * scale, 20 * scale):
            P = call(prox, X, eta, shape=X.shape)
            for row, p in zip(X, P, strict=True):
                g = (row - p) / eta
                case = f"The row {shown(row)} becomes {shown(p)}"
                require(g @ g <= 1 + _ROUNDING, f"{case}. It moves farther than eta.")
                require(
                    g @ p >= (p @ p) ** 0.5 - _ROUNDING * scale,
                    f"{case}. The move, divided by eta, is no subgradient of the norm there.",
                )


@numerical_marker
def largest_entry(prox: Any) -> None:
    rng = seeded()
    for scale, size in product(_SCALES, (4, 1, 7, 16)):
        x = scale * rng.integers(-9, 10, size)
        for eta in (scale / 2, 6 * scale, 100 * scale):
            p = call(prox, x, eta, shape=x.shape)
            g = (x - p) / eta
            case = f"You give p = {shown(p)}"
            require(
                g.min() >= -_ROUNDING and abs(g.sum() - 1) <= _ROUNDING,
                f"{case}. But (x − p)/eta is not a subgradient of the maximum anywhere.",
            )
            require(
                g @ p >= p.max() - _ROUNDING * scale,
                f"{case}. An entry was lowered to below the largest one.",
            )


@marker
def not_least_rank(a: Any, s: Any) -> None:
    a, s = exact(a, "a"), exact(s, "s")

    def squared_norm(corner: Any) -> Any:
        return 1 + 2 * a**2 + corner**2 + 2 * abs(corner - a**2)

    require(squared_norm(s) < squared_norm(a**2), "The matrix of rank one has no larger a norm.")


@proof_marker
def stopping() -> tuple[Theorem, dict[str, Any]]:
    alpha, beta = positive("alpha beta")
    f, h = Function("f", strong_convexity=alpha, smoothness=beta), Function("h", convex=True)
    F, (x, z) = f + h, vectors("x z")
    y = x - f.grad(x) / beta
    x_next = h.prox(y, 1 / beta).named("x^+")
    claim = F(x_next) - F(z) <= beta * (beta / alpha - 1) / 2 * sqnorm(x_next - x)
    objects = dict(f=f, h=h, F=F, x=x, y=y, z=z, x_next=x_next, alpha=alpha, beta=beta)
    return Theorem(claim), dict(objects, claim=claim)


@proof_marker
def long_step() -> tuple[Theorem, dict[str, Any]]:
    beta, K, x = positive("beta"), ConvexSet("K"), vectors("x")
    f, h = Function("f", convex=True, smoothness=beta), Function("h", convex=True)
    F, y = f + h, x - 2 / beta * f.grad(x)
    xs, x_next = F.minimizer(over=K), h.prox(y, 2 / beta, over=K).named("x^+")
    claim = sqnorm(x_next - xs) <= sqnorm(x - xs)
    given = dict(f=f, h=h, F=F, K=K, x=x, y=y, xs=xs, x_next=x_next, beta=beta, claim=claim)
    return Theorem(claim), given
