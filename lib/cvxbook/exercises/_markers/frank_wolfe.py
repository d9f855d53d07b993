"""Markers for the chapter on the Frank–Wolfe method."""

from typing import Any

import sympy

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
from cvxbook.proof import ConvexSet, Function, Theorem, inner, nonnegative, positive


@marker
def by_hand(x2: Any, delta: Any) -> None:
    x2, delta = exact_vector(x2, "x2", 2), exact(delta, "delta")
    target = sympy.Matrix([2, sympy.Rational(3, 2)])
    corners = [sympy.Matrix(s) for s in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    x1 = max(corners, key=target.dot)
    s1 = x1 + (x2 - x1) * 3 / 2
    require(s1 in corners, "x2 does not lie the share 2/(1 + 2) of the way from x1 to a corner.")
    require(s1 == min(corners, key=(x1 - target).dot), "The second step goes to the wrong corner.")
    falls = [(x2 - target).dot(x2 - s) for s in corners]
    require(delta == max(falls), "x2 is right, but delta is not the most that its tangent falls.")


@marker
def short_step(step: Any) -> None:
    symbols = sympy.symbols("delta beta D", positive=True)
    step = expression(step, "step", *symbols)
    cases = (1, 1, 2), (2, 3, 5), (7, 1000, 3), (17, 2, 3), (19, 2, 3), (9, 2, 1), (5000, 7, 4)
    for delta, beta, D in cases:
        eta = step.subs(dict(zip(symbols, (delta, beta, D), strict=True)))
        case = f"For delta = {delta}, beta = {beta} and D = {D}"
        require(eta.is_real and 0 <= eta <= 1, f"{case}, the step {eta} is not in [0, 1].")
        slope = beta * D**2 * eta - delta
        require(
            slope == 0 or (eta == 1 and slope < 0), f"{case}, another step gives a better bound."
        )


@numerical_marker
def orderings(corner: Any) -> None:
    rng = seeded()
    for d, scale in ((3, 1), (4, 1), (7, 1e-9), (8, 1e9), (200, 1e-9), (200, 1)):
        g, w = scale * rng.integers(-d, d, d).astype(float), rng.integers(-9, 10, d) / 4
        s = call(corner, g, w, shape=(d,))
        require(sorted(s) == sorted(w), "The result is not an ordering of w.")
        swaps = (g[:, None] - g) * (s[:, None] - s)
        require(swaps.max() <= 0, "Swapping two entries of the result lowers ⟨g, s⟩.")


@numerical_marker
def stopping(solve: Any) -> None:
    from cvxbook import sets

    rng = seeded()
    for d, radius, beta, share in ((2, 1, 1, 0.1), (30, 100, 1e-8, 1e-2), (400, 0.01, 1e9, 5e-4)):
        best = radius * rng.dirichlet([5] * d)
        name = f"a simplex of radius {radius}"
        _solves(solve, sets.Simplex(radius), name, best, best + radius / d, beta, share)
    center = rng.uniform(-2, 2, 8)
    _solves(solve, sets.Box(-1, 1), "a cube", center.clip(-1, 1), center, 3, 1e-4)


def _solves(
    solve: Any, K: Any, name: str, best: Any, center: Any, beta: float, share: float
) -> None:
    """Try a round bowl about the center, whose nearest point in K is the best."""
    from cvxbook import functions

    eps = share * beta * K.diameter(len(best)) ** 2 / 2
    f = functions.Custom(
        lambda x: 7 * eps + beta / 2 * (x - center) @ (x - center), lambda x: beta * (x - center)
    )
    case, calls = f"On {name}, with β = {beta:g}", iter(range(int(4 / share) + 1))

    def lmo(g: Any) -> Any:
        require(next(calls, None) is not None, f"{case}, lmo is called more than 2βD²/eps times.")
        return K.linear_minimizer(g)

    x = call(solve, f, lmo, K.linear_minimizer(best), eps, shape=best.shape)
    require(K.contains(x), f"{case}, the result is outside the set.")
    error = f(x) - f(best)
    require(error <= eps, f"{case}, the error is {error:.2g}.")


@proof_marker
def inexact() -> tuple[Theorem, dict[str, Any]]:
    beta, D, eta = positive("beta"), positive("D"), nonnegative("eta", at_most=1)
    f, K = Function("f", convex=True, smoothness=beta), ConvexSet("K", diameter=D)
    (x, s), xs = K.point("x s"), f.minimizer(over=K)
    x_next = ((1 - eta) * x + eta * s).named("x^+")
    nearly = inner(f.grad(x), s - xs) <= eta * beta * D**2 / 2
    claim = f(x_next) - f(xs) <= (1 - eta) * (f(x) - f(xs)) + beta * D**2 * eta**2
    objects = dict(f=f, K=K, x=x, s=s, xs=xs, x_next=x_next, eta=eta, beta=beta, D=D)
    return Theorem(claim, given=[nearly]), dict(objects, nearly=nearly, claim=claim)
