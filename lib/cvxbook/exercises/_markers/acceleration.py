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
    seeded,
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
    rng = seeded()
    # The root of 8κ lies just below a whole number, on one, or just above one.
    for alpha, offset, rounds in ((1, -1, 3), (2**-10, 0, 2.5), (2**10, -0.5, 0.5), (4, 1, 4.8)):
        root = int(rng.integers(8, 45))
        period = root + (offset > 0)
        _try_restart(restarted, alpha, alpha * (root**2 + offset) / 8, period, int(rounds * period))


def _try_restart(restarted: Any, alpha: float, beta: float, period: int, steps: int) -> None:
    import numpy as np

    from cvxbook import functions

    curvatures, (x0, bottom) = np.geomspace(alpha, beta, 6), seeded().standard_normal((2, 6))
    case, asked = f"With α = {alpha:g} and β = {beta:g}", []

    def grad(y: Any) -> Any:
        asked.append(np.array(y, dtype=float))
        require(len(asked) <= steps, f"{case}, you use more than {steps} gradients.")
        return curvatures * (y - bottom)

    def value(x: Any) -> Any:
        return curvatures @ (x - bottom) ** 2 / 2

    f = functions.Custom(value, grad, smoothness=beta, strong_convexity=alpha)
    last = call(restarted, f, x0, steps, shape=x0.shape)
    # The points at which the gradient was taken determine the iterates, and so the momenta.
    x = [x0, *(y - curvatures * (y - bottom) / beta for y in asked)]
    for time, y in enumerate(asked):
        t = max(time % period - 1, 0)
        ahead = x[time] + t / (t + 3) * (x[time] - x[time - 1])
        require(
            np.abs(y - ahead).max() <= 1e-9,
            f"{case}, gradient number {time + 1} is not taken where the restarted method takes it.",
        )
    require(
        len(asked) in (steps - steps % period, steps),  # a last, short round is allowed
        f"{case}, your {len(asked)} gradients are not those of as many rounds as fit.",
    )
    require(np.abs(last - x[-1]).max() <= 1e-9, f"{case}, the result is not the last iterate.")


@proof_marker
def energy() -> tuple[Theorem, dict[str, Any]]:
    beta, m = positive("beta"), nonnegative("m", at_most=1)
    f, (x, p) = Function("f", convex=True, smoothness=beta), vectors("x p")
    y = (x + m * (x - p)).named("y")
    x_next = (y - f.grad(y) / beta).named("x^+")
    claim = f(x_next) + beta / 2 * sqnorm(x_next - x) <= f(x) + beta / 2 * sqnorm(x - p)
    return Theorem(claim), dict(f=f, x=x, p=p, y=y, x_next=x_next, beta=beta, m=m, claim=claim)
