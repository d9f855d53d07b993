"""Markers for the chapter on the subgradient method."""

from dataclasses import replace
from itertools import product
from typing import Any

import sympy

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
from cvxbook.methods._arithmetic import sqrt
from cvxbook.proof import Theorem
from cvxbook.rates import Measure, Output, Parameter


@marker
def budget(T: Any, eta: Any) -> None:
    T, eta = exact(T, "T"), exact(eta, "eta")
    G, R, accuracy = 2, 5, sympy.Rational(1, 10)
    require(T.is_integer and T >= 1, "T must be a positive whole number.")
    require(eta > 0, "The step must be positive.")
    bound = (R**2 + G**2 * T * eta**2) / (2 * T * eta)
    require(bound <= accuracy, f"With this step and horizon the bound is {float(bound):.6g}.")
    require(accuracy * sympy.sqrt(T - 1) < G * R, "That is enough, but fewer steps would do.")


@marker
def hover(eta: Any, x0: Any) -> str:
    eta, x0 = exact(eta, "eta"), exact(x0, "x0")
    require(eta > 0, "The step must be positive.")
    # The run walks toward 0 in equal strides, and then jumps between two points.
    G, stride = 3, 3 * eta
    rest = abs(x0) - stride * sympy.floor(abs(x0) / stride)
    least = G * sympy.Min(rest, stride - rest)
    require(least >= eta * G**2 / 2, f"The run reaches a gap of {least}, which is too small.")
    return "The second term of the bound is attained."


@proof_marker
def mistuned() -> tuple[Theorem, dict[str, Any]]:
    rate = replace(
        rates.subgradient_average,
        name="mistuned",
        title="The subgradient method with a mistuned step",
        parameters={"lam": Parameter(default=lambda c: 2.0)},
        method=lambda c: methods.GradientDescent(c.lam * c.R / (c.G * sqrt(c.T))),
        bound=lambda c: (c.lam + 1 / c.lam) / 2 * c.G * c.R / sqrt(c.T),
    )
    return Theorem(rate), dict(rate=rate)


@numerical_marker
def inequalities(step: Any) -> None:
    import numpy as np

    from cvxbook import sets

    rng = seeded()
    for scale, (rows, size) in product((1, 1, 1e-4, 1e4), [(1, 1), (3, 2), (8, 2), (5, 7)]):
        A = rng.standard_normal((rows, size)) * 10 ** rng.uniform(-1, 1, (rows, 1))
        inside = scale * rng.standard_normal(size)
        b = A @ inside + scale * rng.uniform(0.1, 1, rows)
        moved = np.linalg.norm(call(step, A, b, inside, shape=(size,)) - inside)
        require(moved <= 1e-6 * scale, "A point that satisfies every inequality must not move.")
        for x in inside + 10 * scale * rng.standard_normal((2, size)):
            result = call(step, A, b, x, shape=(size,))
            nearest = np.array([sets.Halfspace(A[i], b[i]).project(x) for i in range(rows)])
            require(
                np.linalg.norm(nearest - result, axis=1).min() <= 1e-5 * scale,
                "The result is not the projection onto any of the halfspaces.",
            )
            require(
                np.linalg.norm(nearest - x, axis=1).max()
                <= np.linalg.norm(result - x) + 1e-5 * scale,
                "The result is the projection onto one halfspace, but another is farther away.",
            )


@proof_marker
def last_distance() -> tuple[Theorem, dict[str, Any]]:
    rate = replace(
        rates.subgradient_strongly_convex,
        name="last_distance",
        title="The last iterate on a strongly convex function",
        measure=Measure.DISTANCE,
        output=Output.LAST,
        bound=lambda c: 4 * c.G**2 / (c.alpha**2 * (c.T + 1)),
    )
    return Theorem(rate), dict(rate=rate)
