"""Markers for the chapter on smoothness and strong convexity."""

from dataclasses import replace
from functools import partial
from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    exact_matrix,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import Function, Theorem, nonnegative, positive, sqnorm, vectors


@marker
def constants(alpha: Any, beta: Any) -> None:
    u, v = sympy.symbols("u v")
    hessian = sympy.hessian(7 * u**2 / 2 + 2 * u * v + 2 * v**2 - 5 * u, (u, v))
    alpha, beta = exact(alpha, "alpha"), exact(beta, "beta")
    above, below = hessian - alpha * sympy.eye(2), beta * sympy.eye(2) - hessian
    require(above.is_positive_semidefinite, "In some direction the curvature is less than alpha.")
    require(below.is_positive_semidefinite, "In some direction the curvature is more than beta.")
    require(above.det().equals(0), "This alpha is valid, but a larger one is too.")
    require(below.det().equals(0), "This beta is valid, but a smaller one is too.")


@marker
def diagonal(H: Any) -> str:
    H = exact_matrix(H, "H", (2, 2))
    require(H.is_symmetric(), "H must be symmetric.")
    require(all(entry.equals(1) for entry in H.diagonal()), "The diagonal entries must be 1.")
    require(H.is_positive_definite, "H is not positive definite.")
    kappa = max(H.eigenvals()) / min(H.eigenvals())
    require(kappa >= 100, f"The condition number is only {kappa}.")
    return f"The condition number is {kappa}."


@proof_marker
def nonexpansive() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    eta = nonnegative("eta", at_most=2 / beta)
    f = Function("f", convex=True, smoothness=beta)
    x, y = vectors("x y")
    claim = sqnorm((y - eta * f.grad(y)) - (x - eta * f.grad(x))) <= sqnorm(y - x)
    return Theorem(claim), dict(f=f, x=x, y=y, beta=beta, eta=eta, claim=claim)


def _try_curvature(top_curvature: Any, turn: Any, x: Any, curvatures: Any) -> None:
    """Try Σ c_i·sqrt(1 + (Qx)_i²) with these curvatures at x, where `turn` is a reflection Q."""
    import numpy as np

    weights, calls = curvatures * (1 + turn(x) ** 2) ** 1.5, 0

    def grad(point: Any) -> Any:
        nonlocal calls
        calls += 1
        require(calls <= 200, "Your function calls grad more than 200 times.")
        z = turn(np.asarray(point, dtype=float))
        return turn(weights * z / np.sqrt(1 + z**2))

    found = float(call(top_curvature, grad, x, shape=()))
    case = f"You give {found:.4g}, and the largest eigenvalue is {curvatures.max():.4g}."
    require(found >= 0.99 * curvatures.max(), f"{case} Did you start across it, or stop early?")
    require(found <= 1.01 * curvatures.max(), case)


def _reflect(normal: Any, v: Any) -> Any:
    return v - 2 * normal * (normal @ v) / (normal @ normal)


def _sums_and_differences(v: Any) -> Any:
    import numpy as np

    first, second = np.split(v, 2)
    return np.r_[first + second, first - second] / 2**0.5


@numerical_marker
def power(top_curvature: Any) -> None:
    import numpy as np

    rng = seeded()
    for size, top in [(2, 3.0), (30, 0.2), (10, 1e-3), (10, 1e5), (3000, 45.0)]:
        normal, x = rng.standard_normal((2, size))
        curvatures = top * rng.permutation(np.append(rng.uniform(0, 0.8, size - 1), 1))
        _try_curvature(top_curvature, partial(_reflect, normal), x, curvatures)
    # Here the top direction is e_1 − e_5. It is at right angles to ones, x, the gradient, and the
    # first and last axis, and no rounding brings it in.
    curvatures = rng.uniform(0.4, 0.8, 8)
    curvatures[5] = 1
    _try_curvature(top_curvature, _sums_and_differences, np.tile(rng.random(4), 2), curvatures)


def _converse() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    f = Function("f", smoothness=beta)
    x, y = vectors("x y")
    claim = sqnorm(f.grad(y) - f.grad(x)) <= beta**2 * sqnorm(y - x)
    return Theorem(claim), dict(f=f, x=x, y=y, beta=beta, claim=claim)


_any_proof = proof_marker(_converse)


def _from_parabolas(proof: Any) -> None:
    _any_proof.judge(proof)
    require(
        all(rule.name == "smoothness" for rule in proof.rules),
        "Use only the two quadratic bounds: the Lipschitz gradient is what is to be proved.",
    )


converse = replace(_any_proof, judge=_from_parabolas)
