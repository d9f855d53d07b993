"""Markers for the chapter on optimization problems."""

from itertools import combinations
from typing import Any

import sympy

from cvxbook.exercises._marking import (
    attempt,
    exact,
    exact_vector,
    expression,
    floats,
    marker,
    numerical_marker,
    proof_marker,
    require,
    seeded,
)
from cvxbook.proof import Function, Theorem, nonnegative, vectors


@marker
def workshop(plan: Any, value: Any) -> None:
    (x1, x2), value = exact_vector(plan, "plan", 2), exact(value, "value")
    for slack in (x1, x2, 3 - x1, 4 - x1 - x2):
        require(slack >= 0, "The plan is not feasible.")
    profit = 3 * x1 + 2 * x2
    for step1, step2 in ((1, 0), (0, 1), (1, -1)):  # the edges along which the profit rises
        blocked = (
            step1 > 0 and x1.equals(3),
            step2 < 0 and x2.equals(0),
            step1 + step2 > 0 and (x1 + x2).equals(4),
        )
        require(any(blocked), "The plan is feasible, but another one earns more.")
    require((value + profit).equals(0), "value is not the standard form's objective at the plan.")


@marker
def far_away(c: Any, point: Any) -> None:
    c, point = exact(c, "c"), exact(point, "point")
    require(c > 0, "c must be positive.")
    require(abs(point) >= 1000, "The point is too near the minimizer.")
    require(1000 * c * point**2 <= 1, "The gap at the point is more than 0.001.")


@proof_marker
def mixing() -> tuple[Theorem, dict[str, Any]]:
    f, (x, y) = Function("f", convex=True), vectors("x y")
    theta = nonnegative("theta", at_most=1)
    epsilon, delta = nonnegative("epsilon delta")
    least = f(f.minimizer())
    x_good, y_good = f(x) <= least + epsilon, f(y) <= least + delta
    claim = f((1 - theta) * x + theta * y) <= least + (1 - theta) * epsilon + theta * delta
    objects = dict(f=f, x=x, y=y, theta=theta, x_good=x_good, y_good=y_good, claim=claim)
    return Theorem(claim, given=[x_good, y_good]), dict(objects, epsilon=epsilon, delta=delta)


@marker
def disguise(g: Any, left: Any, right: Any) -> None:
    s = sympy.Symbol("s", real=True)
    g, left, right = expression(g, "g", s), exact(left, "left"), exact(right, "right")
    require(g.is_polynomial(s), "g must be a polynomial.")
    require(sympy.degree(g, s) <= 10, "g must have degree at most 10.")
    polynomial = sympy.Poly(g, s)
    require(all(c.is_Rational for c in polynomial.coeffs()), "The coefficients must be rational.")
    feasible = sympy.solve_poly_inequality(polynomial, "<=")
    require(
        sympy.Union(*feasible) == sympy.Interval(-1, 1), "g ≤ 0 does not describe exactly [−1, 1]."
    )
    require(
        2 * g.subs(s, (left + right) / 2) > g.subs(s, left) + g.subs(s, right),
        "At the midpoint of left and right, g is not above its chord.",
    )


@numerical_marker
def linear_program(build: Any) -> None:
    import numpy as np
    from scipy.optimize import linprog

    rng = seeded()
    for n, d, wide, tall in ((3, 1, 1, 3), (7, 2, 1, 3), (9, 3, 1e-2, 1e4), (8, 2, 100, 0.1)):
        A, b = wide * rng.standard_normal((n, d)), tall * rng.standard_normal(n)
        parts = attempt(build, A, b)
        require(isinstance(parts, tuple | list) and len(parts) == 3, "Return c, M and h.")
        c, M, h = map(floats, parts)
        require(
            c.ndim == h.ndim == 1 and c.size >= d, "c and h must be vectors, with c as long as z."
        )
        require(M.shape == (h.size, c.size), "The shape of M does not match those of h and c.")
        found = linprog(c, M, h, bounds=(None, None))
        require(found.success, "The linear program is infeasible or unbounded.")
        # Some best fit passes through d of the cases.
        fits = [np.linalg.solve(A[[*rows]], b[[*rows]]) for rows in combinations(range(n), d)]
        least = min(np.abs(A @ x - b).sum() for x in fits)
        require(
            abs(found.fun - least) <= 1e-5 * tall, "The linear program has another optimal value."
        )
        require(
            np.abs(A @ found.x[:d] - b).sum() <= least + 1e-5 * tall,
            "The value is right, but the first d entries of the minimizer are not a best fit.",
        )
