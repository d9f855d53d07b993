"""The sample exercises of the contributors' page, one for each way of marking."""

from dataclasses import replace
from typing import Any

from cvxbook import methods, rates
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


@proof_marker
def decrease() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    f = Function("f", smoothness=beta)
    x = vectors("x")
    step = x - f.grad(x) / (2 * beta)
    claim = f(step) <= f(x) - 3 * sqnorm(f.grad(x)) / (8 * beta)
    return Theorem(claim), dict(f=f, x=x, step=step, beta=beta, claim=claim)


@proof_marker
def half_step() -> tuple[Theorem, dict[str, Any]]:
    rate = replace(
        rates.smooth,
        name="half_step",
        title="Gradient descent with half the step",
        method=lambda c: methods.GradientDescent(1 / (2 * c.beta)),
        bound=lambda c: c.beta * c.R**2 / c.T,
    )
    return Theorem(rate), dict(rate=rate)


@marker
def cycle(eta: Any, x0: Any) -> str:
    eta, x0 = exact(eta, "eta"), exact(x0, "x0")
    require(eta > 0, "The step must be positive.")
    x2 = (1 - eta) ** 2 * x0
    require(x2 != 0, "The run reaches the minimizer.")
    require(x2.equals(x0), f"After two steps the run is at {x2}, not back at {x0}.")
    return "The run goes back and forth forever."


@numerical_marker
def clip(project: Any) -> None:
    import numpy as np

    rng = seeded()
    for size, scale in ((1, 3), (2, 3), (5, 0.01), (5, 100), (40, 3)):
        y = scale * rng.standard_normal(size)
        for point in (y, -y):
            p = call(project, point, shape=(size,))
            require(np.abs(p).max() <= 1 + 1e-12, "A result lies outside the cube.")
            # The largest value of ⟨y − p, z − p⟩ over the points z of the cube.
            angle = np.abs(point - p).sum() - (point - p) @ p
            require(angle <= 1e-9, "A result is in the cube, but another point is nearer.")
