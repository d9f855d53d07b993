"""Markers for the chapter on gradient descent."""

from dataclasses import replace
from functools import lru_cache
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


_DIGITS = 1000  # exact values of a formula such as 2**(2**-t) are too large to compute
_SLACK = sympy.Rational(1, 10 ** (_DIGITS - 100))


@lru_cache(maxsize=2048)
def _value(formula: Any, t: Any, time: int) -> Any:
    """Evaluate a formula in t to many digits, and any product or sum in it term by term."""
    parts = {}
    for part in formula.atoms(sympy.Product, sympy.Sum):
        index, *ends = part.limits[-1]
        first, last = (end.subs(t, time) for end in ends)
        if len(part.limits) == 1 and first.is_Integer and last.is_Integer:
            term = part.function if index == t else part.function.subs(t, time)
            join = sympy.Add if isinstance(part, sympy.Sum) else sympy.Mul
            parts[part] = join(*(_value(term, index, k) for k in range(first, last + 1)))
    value = formula.xreplace(parts).subs(t, sympy.Float(time, _DIGITS)).evalf(_DIGITS)
    return sympy.re(value) if abs(sympy.im(value)) <= _SLACK else value


@marker
def stalling(eta: Any, x_t: Any) -> str:
    t = sympy.Symbol("t", integer=True, nonnegative=True)
    # sympy writes some real products with rising factorials of complex numbers.
    eta, x_t = expression(eta, "eta", t), expression(x_t, "x_t", t, allow_i=True)
    k = sympy.Dummy("k")
    x_t = x_t.replace(sympy.RisingFactorial, lambda a, n: sympy.Product(a + k, (k, 0, n - 1)))
    require(abs(_value(x_t, t, 0) - 1) <= _SLACK, "The run must start at 1.")
    is_open = x_t.has(sympy.Product, sympy.Sum)
    for time in (*range(40), 10**2, 200 if is_open else 10**3):
        step, x, x_next = _value(eta, t, time), _value(x_t, t, time), _value(x_t, t, time + 1)
        require(step.is_real and 0 < step <= 1, f"Step {time} is not seen to be in (0, 1].")
        follows = x.is_real and x_next.is_real and abs(x_next - (1 - step) * x) <= _SLACK
        require(follows, "These are not the iterates of gradient descent with those steps.")
        require(x_next > 0, "The run reaches the minimizer.")
    limit = None if is_open else sympy.limit_seq(x_t, t)
    unseen = "These iterates do not tend to a positive limit, as far as sympy can tell."
    if limit is None:
        require(_is_summable(eta, t), unseen)
        return "The steps have a finite sum, so the run stalls."
    require(limit.is_positive, unseen)
    return f"The run stalls at {limit}."


def _is_summable(steps: Any, t: Any) -> bool:
    try:
        return bool(sympy.Sum(steps, (t, 0, sympy.oo)).is_convergent())
    except NotImplementedError:
        return False


@numerical_marker
def line_search(best_step: Any) -> None:
    import numpy as np

    rng = seeded()
    cases = (
        (3, 1, 1, 1),
        (5, 3, 1, 1),
        (4, 9, 1, 1),
        (3, 3, 100, 1),
        (5, 2, 0.01, 1),
        (9, 4, 1, 1e3),
    )
    for rows, columns, scale, spread in cases:
        A = scale * rng.standard_normal((rows, columns)) * np.geomspace(1, spread, columns)
        b, x = 10 * rng.standard_normal(rows) / scale, rng.standard_normal(columns)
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
