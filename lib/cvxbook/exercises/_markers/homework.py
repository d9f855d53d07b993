"""The markers of the personal exercises. Before each stands the function that draws its numbers."""

import math
from typing import Any

from sympy import Matrix, Rational, eye, oo, sign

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


def _workshop(dice: Dice) -> Numbers | None:
    (p, q, r, s), b, c = dice.numbers(4, 1, 5), dice.numbers(2, 6, 30), dice.numbers(2, 2, 12)
    both_bind = min(b[0] * s - b[1] * q, b[1] * p - b[0] * r) > 0
    both_pay = min(c[0] * s - c[1] * r, c[1] * p - c[0] * q) > 0
    friendly = 0 < p * s - q * r <= 5
    return dict(A=[[p, q], [r, s]], b=b, c=c) if both_bind and both_pay and friendly else None


@personal_marker(_workshop)
def workshop(given: Any, x: Any, u: Any) -> None:
    A, x, u = Matrix(given.A), exact_vector(x, "x", 2), exact_vector(u, "u", 2)
    require(min(x) >= 0 and max(A * x - Matrix(given.b)) <= 0, "x is not feasible.")
    require(min(u) >= 0, "A negative weight turns an inequality round.")
    require(min(A.T * u - Matrix(given.c)) >= 0, "Your weighted sum does not bound the profit.")
    require(u.dot(given.b) == x.dot(given.c), "The bound from u is above the profit of x.")


def _turns(p: list[int], *corners: list[int]) -> list[int]:
    """For each side of a polygon, a number that is positive if p lies to its left."""
    sides = zip(corners, (*corners[1:], corners[0]), strict=True)
    return [(u[0] - p[0]) * (v[1] - p[1]) - (u[1] - p[1]) * (v[0] - p[0]) for u, v in sides]


def _triangle(dice: Dice) -> Numbers | None:
    a, b, c, p = (dice.numbers(2, -5, 5) for _ in range(4))
    turns = _turns(p, a, b, c)
    inside = min(turns) > 0 and len(set(turns)) == 3 and sum(turns) <= 40
    return dict(a=a, b=b, c=c, p=p) if inside else None


@personal_marker(_triangle)
def weights(given: Any, theta: Any) -> None:
    theta = exact_vector(theta, "theta", 3)
    require(min(theta) >= 0, "A weight is negative.")
    require(sum(theta) == 1, "The weights do not add up to 1.")
    point = Matrix([given.a, given.b, given.c]).T * theta
    require(list(point) == given.p, f"Your weights give the point {list(point)}, not p.")


def _near_miss(dice: Dice) -> Numbers | None:
    a, b, c, p = (dice.numbers(2, -7, 7) for _ in range(4))
    least, middle, most = sorted(_turns(p, a, b, c))
    boxed = all(min(a[i], b[i], c[i]) < p[i] < max(a[i], b[i], c[i]) for i in (0, 1))
    return dict(a=a, b=b, c=c, p=p) if boxed and -9 < least < 0 < middle and most > 9 else None


@personal_marker(_near_miss)
def separate(given: Any, w: Any, level: Any) -> None:
    w, level = exact_vector(w, "w", 2), exact(level, "level")
    require(w.dot(given.p) > level, "⟨w, p⟩ is not above the level.")
    for corner in (given.a, given.b, given.c):
        require(w.dot(corner) < level, f"The corner {corner} is not below the level.")


def _quartic(dice: Dice) -> Numbers | None:
    a, b = dice.number(-12, 12), dice.number(-20, 20)
    return dict(a=a, b=b) if a and b and 3 * a**2 > 8 * b else None


@personal_marker(_quartic)
def curvature(given: Any, c: Any, point: Any) -> None:
    c, x = exact(c, "c"), exact(point, "point")
    require((6 * given.a) ** 2 <= 48 * (2 * given.b + c), "With your c the function is not convex.")
    second = 12 * x**2 + 6 * given.a * x + 2 * given.b + c
    require(second == 0, "It is convex, but its second derivative is positive at your point.")


def _direction(dice: Dice) -> Numbers | None:
    g = dice.numbers(4, -12, 12)
    square, sizes = sum(entry**2 for entry in g), {abs(entry) for entry in g} - {0}
    whole = math.isqrt(square) ** 2 == square
    return dict(g=g) if whole and len(sizes) == 4 and min(g) < 0 < max(g) else None


@personal_marker(_direction)
def three_balls(given: Any, x1: Any, x2: Any, x_inf: Any) -> None:
    balls = [("x1", x1, 1, oo), ("x2", x2, 2, 2), ("x_inf", x_inf, oo, 1)]
    for name, answer, p, q in balls:
        x = exact_vector(answer, name, 4)
        require(x.norm(p) <= 1, f"{name} is outside its ball.")
        require(x.dot(given.g) >= Matrix(given.g).norm(q), f"Another point beats {name}.")


def _bowl(dice: Dice, largest: int) -> list[list[int]]:
    """A positive definite matrix that is not diagonal."""
    p, r = dice.numbers(2, 2, largest)
    q = dice.choice(-1, 1) * dice.number(1, math.isqrt(p * r - 1))
    return [[p, q], [q, r]]


def _gradient(A: list[list[int]], b: list[int], x: Any) -> list[Any]:
    """The gradient of ⟨x, Ax⟩/2 − ⟨b, x⟩ in the plane."""
    return [A[i][0] * x[0] + A[i][1] * x[1] - b[i] for i in (0, 1)]


def _whole_eigenvalues(dice: Dice) -> Numbers | None:
    (p, q), (_, r) = A = _bowl(dice, 30)
    square = (p - r) ** 2 + 4 * q**2
    return dict(A=A) if p != r and math.isqrt(square) ** 2 == square else None


@personal_marker(_whole_eigenvalues)
def constants(given: Any, alpha: Any, beta: Any, flattest: Any) -> None:
    A, v = Matrix(given.A), exact_vector(flattest, "flattest", 2)
    above, below = A - exact(alpha, "alpha") * eye(2), exact(beta, "beta") * eye(2) - A
    require(above.is_positive_semidefinite, "f is not strongly convex with your alpha.")
    require(above.det() == 0, "A larger alpha holds too.")
    require(below.is_positive_semidefinite, "f is not smooth with your beta.")
    require(below.det() == 0, "A smaller beta holds too.")
    require(any(v) and v.dot(above * v) == 0, "The curvature along your direction is not alpha.")


def _box(dice: Dice) -> Numbers | None:
    A, b = _bowl(dice, 6), dice.numbers(2, -20, 20)
    low, high = dice.numbers(2, -4, 0), dice.numbers(2, 1, 5)
    i, (side, inward) = dice.number(0, 1), dice.choice((low, 1), (high, -1))
    ends = [[side[k] if k == i else end[k] for k in (0, 1)] for end in (low, high)]
    g, h = (_gradient(A, b, end) for end in ends)
    within_a_side = min(inward * g[i], inward * h[i]) > 0 and g[1 - i] < 0 < h[1 - i]
    return dict(A=A, b=b, low=low, high=high) if within_a_side else None


@personal_marker(_box)
def box(given: Any, x: Any, normal: Any) -> None:
    x, normal = exact_vector(x, "x", 2), exact_vector(normal, "normal", 2)
    require(all(given.low[i] <= x[i] <= given.high[i] for i in (0, 1)), "x is outside the box.")
    require(list(-normal) == _gradient(given.A, given.b, x), "normal is not minus the gradient.")
    for corner in (given.low, given.high):
        outward = all(normal[i] * (corner[i] - x[i]) <= 0 for i in (0, 1))
        require(outward, "From x some direction into the box leads downhill.")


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


def _budget(dice: Dice) -> Numbers | None:
    beta, R, h0, n = dice.number(3, 15), dice.number(2, 9), dice.number(2, 20), dice.number(3, 20)
    possible = 2 * h0 <= beta * R**2
    return dict(beta=beta, R=R, h0=h0, epsilon=Rational(1, n)) if possible else None


@personal_marker(_budget)
def counting(given: Any, for_gap: Any, for_gradient: Any) -> None:
    def is_first(name: str, T: Any, enough: Any) -> None:
        T = exact(T, name)
        require(T.is_integer and T > 1, f"{name} must be a whole number above 1.")
        require(enough(T), f"The theorem does not promise it after {name} steps.")
        require(not enough(T - 1), f"The theorem promises it in fewer than {name} steps.")

    beta, epsilon = given.beta, given.epsilon
    is_first("for_gap", for_gap, lambda T: beta * given.R**2 / (2 * T) <= epsilon)
    is_first("for_gradient", for_gradient, lambda T: 2 * beta * given.h0 / (T + 1) <= epsilon**2)


def _slope(dice: Dice) -> Numbers | None:
    A, b, x0 = _bowl(dice, 5), dice.numbers(2, -9, 9), dice.numbers(2, -4, 4)
    g = _gradient(A, b, x0)
    Ag = _gradient(A, [0, 0], g)
    small, off_axis = all(0 < abs(entry) <= 3 for entry in g), g[0] * Ag[1] != g[1] * Ag[0]
    return dict(A=A, b=b, x0=x0) if small and off_axis else None


@personal_marker(_slope)
def line_search(given: Any, eta: Any, x1: Any) -> None:
    g, x1 = Matrix(_gradient(given.A, given.b, given.x0)), exact_vector(x1, "x1", 2)
    require(x1 + exact(eta, "eta") * g == Matrix(given.x0), "x1 is not where the step eta lands.")
    require(g.dot(_gradient(given.A, given.b, x1)) == 0, "Another step gives a lower value.")


def _wall(dice: Dice) -> Numbers | None:
    A, b, low = _bowl(dice, 3), dice.numbers(2, -12, 12), dice.numbers(2, -4, 4)
    x0 = [bound + dice.number(1, 4) for bound in low]
    g = _gradient(A, b, x0)
    crossing = [g[i] > 4 * (x0[i] - low[i]) for i in (0, 1)]
    # An odd slope along the wall keeps the second step from standing still.
    along = crossing.index(False) if sum(crossing) == 1 else None
    good = along is not None and g[along] % 2 and g[along] < 0 and abs(A[0][1]) == 1
    return dict(A=A, b=b, low=low, x0=x0) if good else None


@personal_marker(_wall)
def projected(given: Any, x1: Any, x2: Any) -> None:
    run = [Matrix(given.x0), exact_vector(x1, "x1", 2), exact_vector(x2, "x2", 2)]
    for t in (1, 2):
        room = run[t] - Matrix(given.low)
        push = run[t] - run[t - 1] + Matrix(_gradient(given.A, given.b, run[t - 1])) / 4
        require(min(room) >= 0, f"x{t} is outside K.")
        nearest = min(push) >= 0 and push.dot(room) == 0
        require(nearest, f"x{t} is not the point of K nearest to where the gradient step lands.")


def _kinked(given: Any, x: Any) -> Any:
    return sum(w * abs(x - a) for w, a in zip(given.w, given.a, strict=True))


def _slopes(given: Any, x: Any) -> tuple[int, int]:
    """The slopes of `_kinked` to the left and to the right of x."""
    terms = list(zip(given.w, given.a, strict=True))
    return sum(w if x > a else -w for w, a in terms), sum(w if x >= a else -w for w, a in terms)


def _two_kinks(dice: Dice) -> Numbers | None:
    w, a, x = dice.numbers(2, 1, 5), dice.numbers(2, -9, 9), dice.number(-15, 15)
    good = w[0] != w[1] and a[0] + 1 < a[1] and x not in a
    return dict(w=w, a=a, x=x, mu=dice.choice(Rational(1, 2), 2, 3)) if good else None


@personal_marker(_two_kinks)
def envelope(given: Any, p: Any, value: Any) -> None:
    p = exact(p, "p")
    left, right = _slopes(given, p)
    require(left <= (given.x - p) / given.mu <= right, "Another point makes a better trade than p.")
    paid = _kinked(given, p) + (p - given.x) ** 2 / (2 * given.mu)
    require(exact(value, "value") == paid, "p is right, but value is not M(x).")


def _valley(dice: Dice) -> Numbers | None:
    a, x0 = dice.numbers(2, 1, 3), [4 * entry for entry in dice.numbers(2, -12, 12)]
    return dict(a=a, x0=x0) if a[0] != a[1] and all(x0) else None


@personal_marker(_valley)
def momentum(given: Any, x1: Any, x2: Any, y2: Any, x3: Any) -> None:
    x1, x2 = exact_vector(x1, "x1", 2), exact_vector(x2, "x2", 2)
    y2, x3 = exact_vector(y2, "y2", 2), exact_vector(x3, "x3", 2)
    A, x0 = Matrix.diag(*given.a), Matrix(given.x0)
    require(4 * (x0 - x1) == A * x0, "x1 is not a gradient step from y0.")
    require(4 * (x1 - x2) == A * x1, "x2 is not a gradient step from y1.")
    require(4 * (y2 - x2) == x2 - x1, "y2 does not carry on the last move by the right fraction.")
    require(4 * (y2 - x3) == A * y2, "x3 is not a gradient step from y2.")


def _four_kinks(dice: Dice) -> Numbers | None:
    w, a = dice.numbers(4, 1, 9), dice.numbers(4, -12, 12)
    no_flat_piece = sum(w) % 2
    return dict(w=w, a=a) if no_flat_piece and len(set(a)) == 4 and 2 * max(w) < sum(w) else None


@personal_marker(_four_kinks)
def median(given: Any, x: Any, ends: Any) -> None:
    left, right = _slopes(given, exact(x, "x"))
    require(left <= 0 <= right, "0 is not a subgradient at x.")
    require(list(exact_vector(ends, "ends", 2)) == [left, right], "x is right, but ends is not.")


def _diamond(dice: Dice) -> Numbers | None:
    w, c, x0 = dice.numbers(2, 1, 4), dice.numbers(2, -6, 6), dice.numbers(2, -6, 6)
    away = [abs(x0[i] - c[i]) for i in (0, 1)]
    good = w[0] != w[1] and all(away) and away[0] * w[1] != away[1] * w[0]
    return dict(w=w, c=c, x0=x0) if good else None


@personal_marker(_diamond)
def polyak(given: Any, eta: Any, x1: Any) -> None:
    x1, x0, c = exact_vector(x1, "x1", 2), Matrix(given.x0), Matrix(given.c)
    g = Matrix.diag(*given.w) * (x0 - c).applyfunc(sign)
    require(x1 + exact(eta, "eta") * g == x0, "x1 is not where the step eta lands.")
    require(g.dot(x1 - c) == 0, "Polyak's step ends where the tangent at x0 has the value f*.")


def _short_steps(dice: Dice) -> Numbers:
    h = Rational(*dice.choice((1, 4), (1, 3), (1, 2), (2, 3), (3, 4)))
    return dict(beta=dice.number(2, 9), R=dice.number(2, 15), T=dice.number(3, 9), h=h)


@personal_marker(_short_steps)
def huber(given: Any, tau: Any, last: Any) -> None:
    tau, beta, x = exact(tau, "tau"), given.beta, Rational(given.R)
    require(tau > 0, "tau must be positive.")
    for _ in range(given.T):
        x -= given.h * min(x, tau / beta)
    value = beta * x**2 / 2 if x <= tau / beta else tau * x - tau**2 / (2 * beta)
    worst = beta * given.R**2 / (4 * given.T * given.h + 2)
    require(value >= worst, f"With your tau the run ends at the gap {value}, below the bound.")
    require(exact(last, "last") == x, "tau is right, but the run does not end at last.")


def _two_tangents(dice: Dice) -> Numbers | None:
    x, y, g, h = (dice.numbers(2, -4, 4) for _ in range(4))
    beta, change = dice.number(2, 5), [h[i] - g[i] for i in (0, 1)]
    room = sum(change[i] * (beta * (y[i] - x[i]) - change[i]) for i in (0, 1))
    return dict(beta=beta, x=x, y=y, g=g, h=h, value=dice.number(-9, 9)) if room > 0 else None


@personal_marker(_two_tangents)
def interpolate(given: Any, least: Any, greatest: Any) -> None:
    move, change = Matrix(given.y) - Matrix(given.x), Matrix(given.h) - Matrix(given.g)
    least, greatest = exact(least, "least"), exact(greatest, "greatest")
    for name, value in (("least", least), ("greatest", greatest)):
        rise = value - given.value
        height = min(rise - move.dot(given.g), move.dot(given.h) - rise)
        slack = 2 * given.beta * height - change.dot(change)
        require(slack >= 0, f"No such function has the value {name} at y.")
        require(slack == 0, f"The value {name} is possible, but so are some on either side of it.")
    require(least < greatest, "least must be less than greatest.")


def _two_walls(dice: Dice) -> Numbers | None:
    A = [dice.numbers(3, -2, 2), dice.numbers(3, -2, 2)]
    b, y = dice.numbers(2, -4, 4), dice.numbers(3, -5, 5)
    (p, q), (_, r) = ([sum(s * t for s, t in zip(u, v, strict=True)) for v in A] for u in A)
    violated = all(sum(s * t for s, t in zip(A[i], y, strict=True)) > b[i] for i in (0, 1))
    return dict(A=A, b=b, y=y) if violated and q and 0 < p * r - q**2 <= 12 else None


@personal_marker(_two_walls)
def kkt(given: Any, x: Any, u: Any) -> None:
    A, x, u = Matrix(given.A), exact_vector(x, "x", 3), exact_vector(u, "u", 2)
    slack = Matrix(given.b) - A * x
    require(min(slack) >= 0, "x is not feasible.")
    require(min(u) >= 0, "A multiplier is negative.")
    require(u.dot(slack) == 0, "A constraint with room has a positive multiplier.")
    require(x + A.T * u == Matrix(given.y), "The gradient of the Lagrangian is not zero.")


def _lasso(dice: Dice) -> Numbers | None:
    a, b, x0 = dice.numbers(3, 1, 3), dice.numbers(3, -12, 12), dice.numbers(3, -4, 4)
    lam = dice.number(2, 7)
    sizes = sorted(abs((4 - a[i]) * x0[i] + b[i]) for i in range(3))
    one_zero = 0 < sizes[0] < lam < sizes[1]
    return (
        dict(a=a, b=b, lam=lam, x0=x0) if one_zero and all(x0) and max(map(abs, b)) > lam else None
    )


@personal_marker(_lasso)
def ista(given: Any, x1: Any, minimizer: Any) -> None:
    def is_subgradient(g: Any, x: Any) -> Any:
        return g.norm(oo) <= given.lam and g.dot(x) == given.lam * x.norm(1)

    x1, x = exact_vector(x1, "x1", 3), exact_vector(minimizer, "minimizer", 3)
    A, b, x0 = Matrix.diag(*given.a), Matrix(given.b), Matrix(given.x0)
    require(is_subgradient(4 * (x0 - x1) + b - A * x0, x1), "x1 is not the prox after the step.")
    require(is_subgradient(b - A * x, x), "0 is not a subgradient of F at your minimizer.")


def _terms(dice: Dice) -> Numbers | None:
    a, b = dice.numbers(3, 1, 4), dice.numbers(3, -9, 9)
    whole = sum(s * t for s, t in zip(a, b, strict=True)) % sum(a) == 0
    good = whole and len(set(a)) > 1 and len(set(b)) == 3 and max(b) - min(b) > 3
    return dict(a=a, b=b) if good else None


@personal_marker(_terms)
def noise(given: Any, x: Any, batch: Any) -> None:
    x, batch = exact(x, "x"), exact(batch, "batch")
    slopes = Matrix([a * (x - b) for a, b in zip(given.a, given.b, strict=True)])
    require(sum(slopes) == 0, "The derivative of f at x is not zero.")
    require(batch.is_integer and batch >= 1, "batch must be a positive whole number.")
    require(slopes.dot(slopes) <= 3 * batch, "With your batch the variance is above 1.")
    require(slopes.dot(slopes) > 3 * (batch - 1), "A smaller batch will do.")


def _losses(dice: Dice) -> Numbers | None:
    first, second = dice.numbers(3, 0, 4), dice.numbers(3, 0, 4)
    totals = [s + t for s, t in zip(first, second, strict=True)]
    good = all(0 < max(row) - min(row) <= 4 for row in (first, second, totals))
    return dict(losses=[first, second]) if good else None


@personal_marker(_losses)
def experts(given: Any, x1: Any, x2: Any, regret: Any) -> None:
    plays = [Matrix([1, 1, 1]) / 3, exact_vector(x1, "x1", 3), exact_vector(x2, "x2", 3)]
    for t, losses in enumerate(given.losses, 1):
        require(sum(plays[t]) == 1, f"The weights x{t} do not add up to 1.")
        ratios = {plays[t][i] * 2 ** losses[i] / plays[t - 1][i] for i in range(3)}
        require(len(ratios) == 1, f"In x{t}, a unit of loss does not halve a weight.")
    paid = sum(plays[t].dot(given.losses[t]) for t in (0, 1))
    best = min(map(sum, zip(*given.losses, strict=True)))
    require(exact(regret, "regret") + best == paid, "The weights are right, but the regret is not.")


def _target(dice: Dice) -> Numbers | None:
    r, c, x0 = dice.number(3, 6), dice.numbers(3, -5, 5), dice.numbers(3, -2, 2)
    _, second, top = sorted(abs(x0[i] - c[i]) for i in range(3))
    good = 0 < sum(map(abs, x0)) < r < sum(map(abs, c)) and second < top and max(map(abs, c)) < r
    return dict(r=r, c=c, x0=x0) if good else None


@personal_marker(_target)
def frank_wolfe(given: Any, s: Any, gap: Any, eta: Any) -> None:
    s, eta, x0 = exact_vector(s, "s", 3), exact(eta, "eta"), Matrix(given.x0)
    g = x0 - Matrix(given.c)
    require(s.norm(1) <= given.r, "s is outside the ball.")
    require(g.dot(s) <= -given.r * g.norm(oo), "The tangent is lower at another point.")
    require(exact(gap, "gap") == g.dot(x0 - s), "gap is not the tangent's fall from x0 to s.")
    slope = (g + eta * (s - x0)).dot(s - x0)
    require(0 <= eta <= 1 and (slope == 0 or (eta == 1 and slope < 0)), "Another eta is better.")
