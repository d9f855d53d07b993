"""Markers for the chapter on stochastic gradients."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import sympy

from cvxbook import rates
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
from cvxbook.methods import StochasticGradient
from cvxbook.proof import Sampled, Theorem, natural, positive, sqnorm, vectors


@marker
def budget(eta: Any, b: Any, T: Any) -> None:
    eta, b, T = exact(eta, "eta"), exact(b, "b"), exact(T, "T")
    require(eta > 0 and 10 * eta <= 1, "The theorem needs 0 < η ≤ 1/β.")
    require(b.is_integer and T.is_integer and min(b, T) >= 1, "b and T count, from 1 on.")
    require(T <= 100, "That is more than 100 steps.")
    require(b * T <= 4000, "That is more than 4000 sampled gradients.")
    floor = 4 * eta / b
    require(100 * floor < 1, "The noise floor alone uses up the 0.01.")
    require(100 * ((1 - eta) ** T + floor) <= 1, "The start is not yet forgotten.")


@marker
def unequal(weights: Any) -> None:
    weights = exact_vector(weights, "weights", 3)
    chances = [sympy.Rational(1, k) for k in (2, 3, 6)]
    for i, (chance, weight) in enumerate(zip(chances, weights, strict=True), start=1):
        share = chance * weight
        require(sympy.Eq(3 * share, 1), f"In the mean, term {i} has the share {share}, not 1/3.")


@proof_marker
def moment() -> tuple[Theorem, dict[str, Any]]:
    sigma, b, x = positive("sigma"), natural("b", at_least=1), vectors("x")
    f = Sampled("f", differentiable=True, variance=sigma)
    xi = f.sample(b, after=[x])
    claim = sqnorm(xi.grad(x)) <= sqnorm(f.grad(x)) + sigma**2 / b
    return Theorem(claim), dict(f=f, x=x, xi=xi, sigma=sigma, b=b, claim=claim)


@marker
def long_step(a: Any) -> None:
    a = exact_vector(a, "a")
    require(min(a) >= 0 and max(a) > 0, "The curvatures must be non-negative, and not all zero.")
    beta = sum(a) / len(a)
    growth = sum((1 - each / beta) ** 2 for each in a) / len(a)
    require(growth > 1, f"A step multiplies the expected squared distance by only {growth}.")


@marker
def distinct(factor: Any) -> None:
    n, b = sympy.symbols("n b", integer=True, positive=True)
    factor = expression(factor, "factor", n, b)
    for terms in range(2, 8):
        slopes = [sympy.Integer(i * i) for i in range(terms)]
        noises = [slope - sum(slopes) / terms for slope in slopes]
        single = sum(noise**2 for noise in noises) / terms
        for size in range(1, terms + 1):
            squares = [(sum(batch) / size) ** 2 for batch in combinations(noises, size)]
            claimed = factor.subs({n: terms, b: size}) * single
            require(
                sympy.simplify(claimed - sum(squares) / len(squares)) == 0,
                f"For n = {terms} and b = {size}, listing all the batches gives another variance.",
            )


@proof_marker
def convex_terms() -> tuple[Theorem, dict[str, Any]]:
    step = rates.Parameter(default=lambda c: 1 / (4 * c.L), at_most=lambda c: 1 / (4 * c.L))
    rate = replace(
        rates.stochastic_smooth_terms,
        name="convex_terms",
        title="Smooth terms without strong convexity",
        strongly_convex=False,
        parameters={"eta": step},
        method=lambda c: StochasticGradient(c.eta),
        measure=rates.Measure.GAP,
        output=rates.Output.AVERAGE,
        bound=lambda c: c.R**2 / (c.eta * c.T) + 2 * c.eta * c.sigma**2,
    )
    return Theorem(rate), dict(rate=rate)


@numerical_marker
def table(saga: Any) -> None:
    for n, d, scale, spread in ((5, 2, 1, 1), (20, 3, 1e4, 1), (3, 6, 1e-4, 1), (8, 4, 1, 30)):
        _try_table(saga, n, d, scale, spread)


def _try_table(saga: Any, n: int, d: int, scale: float, spread: float) -> None:
    """Run on ridge regression, and read each step's estimate off the points that were asked."""
    import numpy as np

    rng = seeded()
    A = rng.standard_normal((n, d)) * np.geomspace(1, spread, d)
    targets = scale * rng.standard_normal(n)
    x0, draws = scale * rng.standard_normal(d), rng.integers(n, size=3 * n)
    eta = 1 / (3 * (1 + (A * A).sum(axis=1).max()))
    case = f"With {n} terms in {d} variables of size {scale:g}"
    asked: list[int] = []
    points, gradients = [], []

    def grad(i: int, x: Any) -> Any:
        asked.append(i)
        require(len(asked) <= len(draws), f"{case}, you call grad more than once a step.")
        points.append(np.array(x, dtype=float))
        gradients.append((A[i] @ x - targets[i]) * A[i] + x)
        return gradients[-1].copy()

    points.append(call(saga, grad, n, x0, eta, draws, shape=(d,)))
    require(asked == list(draws), f"{case}, you do not ask for just the drawn term at each step.")
    require(np.array_equal(points[0], x0), f"{case}, the run does not start at x0.")
    for t, i in enumerate(draws):
        latest = dict(zip(asked[:t], gradients, strict=False))
        correction = (points[t] - points[t + 1]) / eta - gradients[t]
        error = correction + latest.get(i, 0) - sum(latest.values()) / n
        require(
            np.abs(error).max() <= 1e-8 * scale,
            f"{case}, step {t} does not correct term {i} by the table as it was before that step.",
        )
