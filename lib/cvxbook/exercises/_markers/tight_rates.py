"""Markers for the chapter on tight rates and lower bounds."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import Function, Theorem, positive, sqnorm, vectors


@marker
def half_step(delta: Any) -> str:
    delta = exact(delta, "delta")
    require(delta > 0, "delta must be positive.")
    x = sympy.Integer(1)
    for _ in range(3):
        x -= sympy.Min(x, delta) / 2
    slope = sympy.Min(x, delta)
    gap = slope * (x - slope / 2)
    require(gap >= sympy.Rational(1, 8), f"After three steps the gap is only {gap}.")
    return "Half the step leaves a gap of 1/8, where the full step leaves at most 1/14."


@marker
def long_step(eta: Any, a: Any) -> str:
    eta, a = exact(eta, "eta"), exact(a, "a")
    require(eta > 0 and eta < 2, "The step must lie strictly between 0 and 2.")
    require(a >= 0, "That function is not convex.")
    require(a <= 1, "That function is not 1-smooth.")
    gap, claimed = a * (1 - eta * a) ** 2 / 2, 1 / (4 * eta + 2)
    require(gap > claimed, f"The gap is {gap}, which is within the claimed {claimed}.")
    return f"The gap is {gap}, above the claimed {claimed}."


@numerical_marker
def few_dimensions(steps: Any) -> str:
    import numpy as np

    rng = seeded()
    matrices = [np.diag([2.0, 5.0, 2.0])]
    for d, scale, kappa in (1, 1, 1), (2, 1, 10), (3, 1e-4, 10), (5, 1e4, 10), (2, 1, 1000):
        axes = np.linalg.qr(rng.standard_normal((d, d)))[0]
        H = scale * axes * np.geomspace(1, kappa, d) * rng.uniform(1, 1.5, d) @ axes.T
        matrices.append((H + H.T) / 2)
    for H in matrices:
        left = np.eye(len(H))  # its columns are the runs from each unit vector
        for eta in call(steps, H, shape=(len(H),)):
            left = left - eta * H @ left
        require(np.abs(left).max() <= 1e-8, "Some start does not end at 0.")
    return "On a quadratic, no lower bound can outlast the dimension."


@proof_marker
def any_short_step() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    alpha = positive("alpha", at_most=beta)
    eta = positive("eta", at_most=2 / (alpha + beta))
    f, x = Function("f", strong_convexity=alpha, smoothness=beta), vectors("x")
    xs = f.minimizer()
    claim = sqnorm(x - eta * f.grad(x) - xs) <= (1 - eta * alpha) ** 2 * sqnorm(x - xs)
    return Theorem(claim), dict(f=f, x=x, xs=xs, alpha=alpha, beta=beta, eta=eta, claim=claim)
