"""Markers for the chapter on acceleration."""

from typing import Any

import sympy

from cvxbook.exercises._marking import (
    call,
    exact,
    expression,
    marker,
    numerical_marker,
    proof_marker,
    require,
)
from cvxbook.proof import Function, Theorem, nonnegative, positive, sqnorm, vectors


@marker
def uphill(a: Any, t: Any) -> None:
    a, t = exact(a, "a"), exact(t, "t")
    require(a.is_Rational and 0 < a <= 1, "The curvature a must be a fraction in (0, 1].")
    require(t.is_Integer and 0 <= t < 50, "The time t must be a whole number below 50.")
    x = y = before = sympy.S.One
    for time in range(t + 1):
        x, before = (1 - a) * y, x
        y = x + sympy.Rational(time, time + 3) * (x - before)
    require(x**2 > before**2, "The value does not rise in that step.")


@marker
def fractions(momentum: Any) -> None:
    t = sympy.Symbol("t", integer=True, nonnegative=True)
    x, x_next = sympy.symbols("x x_next")
    theta = 3 / (t + 3)
    mixed = x_next + theta.subs(t, t + 1) * (x + (x_next - x) / theta - x_next)
    ahead = x_next + expression(momentum, "momentum", t) * (x_next - x)
    require(sympy.simplify(ahead - mixed) == 0, "This momentum puts y somewhere else.")


@numerical_marker
def restart(restarted: Any) -> None:
    import numpy as np

    from cvxbook import functions

    beta, period, rounds = 190, 39, 5
    curvatures = np.geomspace(1, beta, 12)
    asked = []

    def grad(y: Any) -> Any:
        asked.append(y.copy())
        return curvatures * y

    f = functions.Custom(lambda x: curvatures @ x**2 / 2, grad, smoothness=beta, strong_convexity=1)
    x0, steps = 1 / np.sqrt(curvatures), period * rounds
    last = call(lambda start: restarted(f, start, steps), x0, shape=x0.shape)
    require(len(asked) <= steps, "That uses more gradients than it may.")
    require(len(asked) == steps, "There are gradients left for another round.")
    # The points at which the gradient was taken determine the iterates, and so the momenta.
    x = [x0, *(y - curvatures * y / beta for y in asked)]
    require(np.allclose(asked[0], x0), "The run does not start at x0.")
    for time in range(1, steps):
        t = max(time % period - 1, 0)
        ahead = x[time] + t / (t + 3) * (x[time] - x[time - 1])
        require(
            np.allclose(asked[time], ahead, atol=1e-12),
            f"After {time} steps, the momentum is not that of the restarted method.",
        )
    require(np.allclose(last, x[-1], atol=1e-12), "The result is not the last iterate.")


@proof_marker
def energy() -> tuple[Theorem, dict[str, Any]]:
    beta, m = positive("beta"), nonnegative("m", at_most=1)
    f, (x, p) = Function("f", convex=True, smoothness=beta), vectors("x p")
    y = (x + m * (x - p)).named("y")
    x_next = (y - f.grad(y) / beta).named("x^+")
    claim = f(x_next) + beta / 2 * sqnorm(x_next - x) <= f(x) + beta / 2 * sqnorm(x - p)
    return Theorem(claim), dict(f=f, x=x, y=y, x_next=x_next, claim=claim)
