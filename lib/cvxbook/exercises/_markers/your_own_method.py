"""Markers for the chapter on proving or refuting a method of one's own."""

import time
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from cvxbook import rates
from cvxbook.exercises._feedback import note
from cvxbook.exercises._marking import (
    exact,
    exact_vector,
    marker,
    numerical_marker,
    proof_marker,
    require,
)
from cvxbook.exercises._watch import watched
from cvxbook.methods import Method
from cvxbook.proof import ConvexSet, Function, Theorem, positive, sqnorm, vectors


@marker
def impostor(value: Any, slope: Any) -> str:
    value, slope = exact(value, "value"), exact(slope, "slope")
    require(0 <= value <= slope, "One of the points lies below the tangent at the other.")
    require(2 * value <= 1, "The point at 1 lies above the upper model at 0.")
    require(2 * (slope - value) <= 1, "The point at 0 lies above the upper model at 1.")
    require(
        not slope**2 <= 2 * value <= 2 * slope - slope**2,
        "These data obey cocoercivity both ways, so a function does pass through them.",
    )
    return "The two models allow these data, and cocoercivity does not."


def _require_bound(f: Function, steps: Any, count: int, bound: Fraction) -> None:
    from cvxbook.search import decide

    x = x0 = vectors("x_0")
    for step in exact_vector(steps, "steps", count):
        require(step.is_Rational and step > 0, "Each step must be a positive fraction.")
        x = x - step * f.grad(x)
    xs = f.minimizer()
    decision = decide(f(x) - f(xs) <= bound, given=[sqnorm(x0 - xs) <= 1])
    require(decision.verdict != "refuted", f"On some function these steps end above {bound}.")
    require(decision.verdict == "proved", f"The bound is undecided: {decision.reason}.")


@numerical_marker
def two_steps(steps: Any) -> None:
    _require_bound(Function("f", convex=True, smoothness=1), steps, 2, Fraction(1, 15))


@numerical_marker
def mend(steps: Any) -> None:
    _require_bound(Function("f", convex=True, lipschitz=1), steps, 3, Fraction(101, 200))


@proof_marker
def projected() -> tuple[Theorem, dict[str, Any]]:
    beta, K = positive("beta"), ConvexSet("K")
    f = Function("f", convex=True, smoothness=beta)
    x0, xs = K.point("x_0"), f.minimizer(over=K)
    z = x0 - f.grad(x0) / beta
    x1 = K.project(z).named("x_1")
    claim = f(x1) - f(xs) <= beta / 4 * sqnorm(x0 - xs)
    return Theorem(claim), dict(f=f, K=K, beta=beta, x0=x0, z=z, x1=x1, xs=xs, claim=claim)


@proof_marker
def gradient_from_distance() -> tuple[Theorem, dict[str, Any]]:
    rate = replace(
        rates.smooth,
        name="gradient_from_distance",
        title="The last gradient, from the initial distance",
        measure=rates.Measure.GRADIENT,
        bound=lambda c: (c.beta * c.R / (c.T + 1)) ** 2,
    )
    return Theorem(rate), dict(rate=rate)


def _watch(method: Any, K: Any) -> tuple[list[Any], Any]:
    """Run the method on a bowl whose bottom is outside K; return where it asks, and its path."""
    import numpy as np

    from cvxbook import functions, run

    require(
        callable(method) and not isinstance(method, type),
        "The answer must be a function of the constants, such as lambda c: YourMethod(...).",
    )
    steps, curvature, bottom, asked = 30, np.array([1, 0.01]), np.array([0.5, 30]), []

    def gradient(x: Any) -> Any:
        asked.append(x.copy())
        return curvature * (x - bottom)

    built = watched(method, SimpleNamespace(beta=1.0, G=1.0, R=1.0, T=steps))
    require(isinstance(built, Method), f"method(c) must be a Method, not a {type(built).__name__}.")
    f = functions.Custom(lambda x: curvature @ (x - bottom) ** 2 / 2, gradient)
    trace = watched(lambda: run(built, f, [0, 0], steps, over=K, keep_points=True))
    note("line", "")  # where `method` returned says nothing of what follows
    require(len(asked) <= steps, f"In {steps} steps it takes {len(asked)} gradients.")
    return asked, trace.points


def _require_rate(method: Any, bound: Any, stronger: Any = None, **assumptions: Any) -> None:
    """Require a proof of the bound, or else of a stronger one that may suit the method better."""
    from cvxbook.search.potentials._limits import Clock
    from cvxbook.search.potentials._verdict import decide_rate

    rate = rates.Rate(name="own", title="Your method", method=method, bound=bound, **assumptions)
    # As `decide` does, but by processor time, so that a busy machine gives the same mark.
    decision = decide_rate(rate, Clock(60, now=time.thread_time))
    if decision.verdict == "undecided" and stronger is not None:
        second = decide_rate(replace(rate, bound=stronger), Clock(40, now=time.thread_time))
        decision = second if second.verdict == "proved" else decision
    require(decision.verdict != "refuted", f"The bound is false: {decision.reason}.")
    require(
        decision.verdict == "proved",
        "Your method may be right, but the marker needs a proof and found none. Try fewer vectors "
        f"in the state, and simpler coefficients. The search says: {decision.reason}.",
    )


@numerical_marker
def design_last(method: Any) -> None:
    import numpy as np

    asked, points = _watch(method, None)
    for t, (x, iterate) in enumerate(zip(asked, points, strict=False)):
        require(np.allclose(x, iterate), f"Its subgradient number {t + 1} is not taken at x_{t}.")
    _require_rate(
        method,
        lambda c: c.G * c.R / rates.sqrt(c.T),
        stronger=lambda c: c.G * c.R / rates.sqrt(c.T + 1),
        lipschitz=True,
    )


@numerical_marker
def design_inside(method: Any) -> None:
    from cvxbook import sets

    K = sets.Box(-1, 1)
    asked, _ = _watch(method, K)
    for t, x in enumerate(asked):
        require(K.contains(x), f"Its gradient number {t + 1} is taken outside K.")
    _require_rate(
        method, lambda c: 2 * c.beta * c.R**2 / (c.T + 1) ** 2, smooth=True, projected=True
    )
