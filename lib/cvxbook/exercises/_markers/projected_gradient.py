"""Markers for the chapter on projected gradient descent."""

from itertools import count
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
from cvxbook.exercises._watch import Objection
from cvxbook.proof import ConvexSet, Function, Theorem, positive, sqnorm, vectors


@marker
def project_once(H: Any, c: Any) -> None:
    H, c = exact_matrix(H, "H", (2, 2)), sympy.Matrix(exact_vector(c, "c", 2))
    require(H.is_symmetric() and H.is_positive_definite, "H is not symmetric positive definite.")
    slope = H * (sympy.Matrix([c[0], max(c[1], 0)]) - c)
    require(not slope[0].equals(0), "Here the projection of c does minimize the function over K.")


def _numpy_alone() -> Objection:
    """Object to other libraries, and to solving linear systems more than once, for a start."""
    systems = count()

    def objection(name: str, _: dict[str, Any]) -> str | None:
        package, function = name.partition(".")[0], name.rpartition(".")[2]
        if package in ("cvxbook", "cvxpy", "scipy", "sklearn"):
            return f"This uses {package}. Write the steps with numpy alone."
        if package == "numpy" and function in ("inv", "lstsq", "pinv", "solve") and next(systems):
            return "This solves one linear system after another. Take projected gradient steps."
        return None

    return objection


@numerical_marker
def nonnegative(solve: Any) -> None:
    import numpy as np

    rng = seeded()
    cases = (4, 1, 1, 1), (4, 3, 1, 4), (12, 5, 100, 30), (12, 5, 0.01, 30), (40, 8, 1, 100)
    for rows, columns, scale, kappa in cases:
        U, _, Vt = np.linalg.svd(rng.standard_normal((rows, columns)), full_matrices=False)
        A = U * (scale * np.geomspace(1, kappa**-0.5, columns)) @ Vt
        for zeros in ((columns + 1) // 2, 0):
            # Choose the minimizer, and then data whose gradient there presses on its zeros.
            is_zero, sizes = rng.permutation(columns) < zeros, rng.uniform(0.5, 2, columns) / scale
            best, slope = sizes * ~is_zero, sizes * is_zero * scale**2 / kappa
            noise = rng.standard_normal(rows)
            b = A @ best - np.linalg.pinv(A.T) @ slope + noise - U @ (U.T @ noise)
            x = call(solve, A, b, shape=(columns,), objection=_numpy_alone())
            require(x.min() >= 0, "The result has a negative entry.")
            error = np.abs(x - best).max() / sizes.max()
            require(
                error <= 1e-5, f"The result is feasible, but its relative error is {error:.1g}."
            )


@proof_marker
def descent() -> tuple[Theorem, dict[str, Any]]:
    beta, eta = positive("beta eta")
    f, K = Function("f", smoothness=beta), ConvexSet("K")
    x = K.point("x")
    y = x - eta * f.grad(x)
    x_next = K.project(y).named("x^+")
    claim = f(x_next) <= f(x) - (1 / eta - beta / 2) * sqnorm(x_next - x)
    return Theorem(claim), dict(f=f, K=K, x=x, y=y, x_next=x_next, beta=beta, eta=eta, claim=claim)


@proof_marker
def never_farther() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    f, K, x = Function("f", convex=True, smoothness=beta), ConvexSet("K"), vectors("x")
    xs, y = f.minimizer(over=K), x - 2 / beta * f.grad(x)
    x_next = K.project(y).named("x^+")
    claim = sqnorm(x_next - xs) <= sqnorm(x - xs)
    return Theorem(claim), dict(f=f, K=K, x=x, y=y, x_next=x_next, xs=xs, beta=beta, claim=claim)
