"""The markers of the personal exercises. Before each stands the function that draws its numbers."""

from typing import Any

from sympy import Matrix

from cvxbook.exercises._marking import exact, exact_vector, require
from cvxbook.exercises._personal import Dice, Numbers, personal_marker


def _measurements(dice: Dice) -> Numbers | None:
    first = dice.number(-2, 1)
    t, y = [first, first + 1, first + 2, first + 3], dice.numbers(4, -6, 9)
    rising = abs(y[3] - y[0]) >= 4 and (y[3] - y[0]) * (y[2] - y[1]) > 0
    return dict(t=t, y=y) if rising and y[0] + y[3] != y[1] + y[2] else None


@personal_marker(_measurements)
def line(given: Any, slope: Any, intercept: Any, least: Any) -> None:
    slope, intercept = exact(slope, "slope"), exact(intercept, "intercept")
    errors = Matrix([slope * t + intercept - y for t, y in zip(given.t, given.y, strict=True)])
    require(sum(errors) == 0, "Moving your line up or down would lower f.")
    require(errors.dot(given.t) == 0, "Turning your line would lower f.")
    require(exact(least, "least") == errors.dot(errors), "least is not the value of f there.")


def _triangle(dice: Dice) -> Numbers | None:
    a, b, c, p = (dice.numbers(2, -5, 5) for _ in range(4))
    turns = [
        (u[0] - p[0]) * (v[1] - p[1]) - (u[1] - p[1]) * (v[0] - p[0])
        for u, v in ((a, b), (b, c), (c, a))
    ]
    inside = min(turns) > 0 and len(set(turns)) == 3 and sum(turns) <= 40
    return dict(a=a, b=b, c=c, p=p) if inside else None


@personal_marker(_triangle)
def weights(given: Any, theta: Any) -> None:
    theta = exact_vector(theta, "theta", 3)
    require(min(theta) >= 0, "A weight is negative.")
    require(sum(theta) == 1, "The weights do not add up to 1.")
    point = Matrix([given.a, given.b, given.c]).T * theta
    require(list(point) == given.p, f"Your weights give the point {list(point)}, not p.")


def _heights(dice: Dice) -> Numbers | None:
    y, s = dice.numbers(5, -4, 9), dice.number(2, 9)
    low, *_, second, top = sorted(y)
    some_but_not_all = top - second < s < sum(y) - 5 * low
    return dict(y=y, s=s) if some_but_not_all and sum(max(v, 0) for v in y) > s else None


@personal_marker(_heights)
def simplex(given: Any, p: Any) -> None:
    p = exact_vector(p, "p", 5)
    require(min(p) >= 0, "p has a negative entry.")
    require(sum(p) == given.s, "The entries of p do not add up to s.")
    # A linear function is largest at a corner, so the corners decide whether all angles are obtuse.
    away = Matrix(given.y) - p
    require(given.s * max(away) <= away.dot(p), "p is in the set, but another point is nearer.")
