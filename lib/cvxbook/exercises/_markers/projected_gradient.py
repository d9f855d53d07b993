"""Markers for the chapter on projected gradient descent."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact_matrix,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import ConvexSet, Function, Theorem, positive, sqnorm, vectors


@marker
def project_once(H: Any, c: Any) -> None:
    H, c = exact_matrix(H, "H", (2, 2)), sympy.Matrix(exact_vector(c, "c", 2))
    require(H.is_symmetric() and H.is_positive_definite, "H is not symmetric positive definite.")
    slope = H * (sympy.Matrix([c[0], max(c[1], 0)]) - c)
    require(not slope[0].equals(0), "Here the projection of c does minimize the function over K.")


@numerical_marker
def nonnegative(solve: Any) -> None:
    import numpy as np

    rng = seeded()
    for rows, columns in ((4, 1), (12, 5), (40, 8)):
        A = rng.standard_normal((rows, columns)) + 0.5
        b = A @ (-1.0) ** np.arange(columns) + rng.standard_normal(rows)
        x = call(solve, A, b, shape=(columns,))
        require(x.min() >= 0, "A result has a negative entry.")
        slope = A.T @ (A @ x - b) / np.linalg.norm(A, 2) ** 2
        require(np.abs(np.minimum(x, slope)).max() <= 1e-5, "A result is feasible, not optimal.")


@proof_marker
def descent() -> tuple[Theorem, dict[str, Any]]:
    beta, eta = positive("beta eta")
    f, K = Function("f", smoothness=beta), ConvexSet("K")
    x = K.point("x")
    y = x - eta * f.grad(x)
    x_next = K.project(y).named("x^+")
    claim = f(x_next) <= f(x) - (1 / eta - beta / 2) * sqnorm(x_next - x)
    return Theorem(claim), dict(f=f, K=K, x=x, y=y, x_next=x_next, eta=eta, claim=claim)


@proof_marker
def never_farther() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    f, K, x = Function("f", convex=True, smoothness=beta), ConvexSet("K"), vectors("x")
    xs, y = f.minimizer(over=K), x - 2 / beta * f.grad(x)
    x_next = K.project(y).named("x^+")
    claim = sqnorm(x_next - xs) <= sqnorm(x - xs)
    return Theorem(claim), dict(f=f, K=K, x=x, y=y, x_next=x_next, xs=xs, beta=beta, claim=claim)
