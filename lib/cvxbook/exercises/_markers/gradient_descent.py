"""Markers for the chapter on gradient descent."""

from dataclasses import replace
from typing import Any

import sympy

from cvxbook import methods, rates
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
from cvxbook.proof import Function, ProofError, Theorem, positive, prove, sqnorm, vectors


@marker
def longer_step(c: Any) -> None:
    c = exact(c, "c")
    require(c.is_Rational, "The number c must be a fraction.")
    beta = positive("beta")
    f, x = Function("f", smoothness=beta), vectors("x")
    step = x - 3 * f.grad(x) / (2 * beta)
    claim = f(step) <= f(x) - c / beta * sqnorm(f.grad(x))
    try:
        proof = prove(claim, by=[f.upper_bound(x, step)])
    except ProofError:
        require(False, "Smoothness does not guarantee so large a decrease.")
    require(not proof.squares, "That holds, but with something to spare.")


@marker
def stalling(eta: Any, x_t: Any) -> str:
    t = sympy.Symbol("t", integer=True, nonnegative=True)
    eta, x_t = expression(eta, "eta", t), expression(x_t, "x_t", t)
    require(x_t.subs(t, 0) == 1, "The run must start at 1.")
    # Exact values of a formula such as 2**(2**-t) are too large to compute, so use many digits.
    digits = 1000
    slack = sympy.Rational(1, 10 ** (digits - 100))
    for time in (*range(40), 10**2, 10**3):
        step, x, x_next = (
            formula.subs(t, sympy.Float(when, digits)).evalf(digits)
            for formula, when in ((eta, time), (x_t, time), (x_t, time + 1))
        )
        require(step.is_real and 0 < step <= 1, f"Step {time} is not seen to be in (0, 1].")
        follows = x.is_real and x_next.is_real and abs(x_next - (1 - step) * x) <= slack
        require(follows, "These are not the iterates of gradient descent with those steps.")
    limit = sympy.limit_seq(x_t, t)
    require(
        limit is not None and limit.is_positive,
        "These iterates do not tend to a positive limit, as far as sympy can tell.",
    )
    return f"The run stalls at {limit}."


@numerical_marker
def line_search(best_step: Any) -> None:
    rng = seeded()
    for rows, columns in ((3, 1), (5, 3), (4, 9)):
        A, b = rng.standard_normal((rows, columns)), rng.standard_normal(rows)
        x = rng.standard_normal(columns)
        g = A.T @ (A @ x - b)
        slope = g @ A.T @ (A @ (x - call(best_step, A, b, x, shape=()) * g) - b)
        require(abs(slope) <= 1e-6 * (g @ g), "At your step, f still slopes along the line.")


@proof_marker
def gradient_shrinks() -> tuple[Theorem, dict[str, Any]]:
    beta = positive("beta")
    eta = positive("eta", at_most=2 / beta)
    f, x = Function("f", convex=True, smoothness=beta), vectors("x")
    x_next = (x - eta * f.grad(x)).named("x^+")
    claim = sqnorm(f.grad(x_next)) <= sqnorm(f.grad(x))
    return Theorem(claim), dict(f=f, x=x, x_next=x_next, beta=beta, eta=eta, claim=claim)


@proof_marker
def cautious() -> tuple[Theorem, dict[str, Any]]:
    rate = replace(
        rates.smooth,
        name="cautious",
        title="Gradient descent with a third of the step",
        method=lambda c: methods.GradientDescent(1 / (3 * c.beta)),
        bound=lambda c: 3 * c.beta * c.R**2 / (2 * c.T),
    )
    return Theorem(rate), dict(rate=rate)
