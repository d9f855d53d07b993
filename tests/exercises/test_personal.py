"""The personal exercises over many ids, against solvers that know nothing of them."""

import contextlib
import hashlib
import io
import itertools
import os
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize
from scipy.special import huber, softmax
from sympy import Rational, flatten

from cvxbook import exercises, functions, methods, run, sets
from cvxbook.exercises import WrongAnswer, _personal
from cvxbook.exercises._labels import exercises_of, find
from cvxbook.publish.course._cells import read, source
from cvxbook.publish.course._layout import exercises_in, imports_for

CELLS = read(Path(__file__).parents[2] / "chapters/course/homework.ipynb")["cells"]
HOMEWORK = {exercise.label: exercise for exercise in exercises_in(CELLS)}
IDS = [f"s{number:04}" for number in range(int(os.environ.get("CVXBOOK_STUDENTS", 200)))]

every_exercise = pytest.mark.parametrize("label", HOMEWORK)


@pytest.fixture(autouse=True)
def nobody(monkeypatch):
    monkeypatch.setattr(_personal, "_student", None)


@cache
def answers(label):
    """What the solution cell gives for each id."""
    exercise, found = HOMEWORK[label], {}
    cells = [*imports_for(exercise, CELLS), *map(source, [*exercise.setup, exercise.answer])]
    program = compile("\n".join(cells), label, "exec")
    for id in IDS:
        exercises.student(id)
        with contextlib.redirect_stdout(io.StringIO()):
            exec(program, scope := {})
        found[id] = [scope[name] for name in exercise.names]
    return found


def passes(label, id, answer):
    exercises.student(id)
    with contextlib.suppress(WrongAnswer):
        find(label).mark(*answer)
        return True
    return False


def least(f, start, **options):
    return optimize.minimize(f, start, method="SLSQP", tol=1e-13, **options).x


def on_a_line(f, low, high):
    """The best point of a fine grid, which holds every multiple of 1/2."""
    grid = np.linspace(low, high, 4000 * (high - low) + 1)
    return grid[np.argmin(f(grid))]


def quadratic(n):
    return lambda x: x @ n.A @ x / 2 - n.b @ x


def kinked(n, x):
    return np.abs(np.subtract.outer(x, n.a)) @ n.w


class Expected:
    """Each answer in floats. The assertions say that the numbers make a real exercise."""

    def line(n):
        fit, (residual,), *_ = np.polyfit(n.t, n.y, 1, full=True)
        assert residual > 0.01 and abs(fit[0]) > 0.01
        return fit, residual

    def workshop(n):
        plan = optimize.linprog(-n.c, n.A, n.b)
        assert min(plan.x) > 0.01 and max(plan.ineqlin.marginals) < -0.01
        return plan.x, -plan.ineqlin.marginals

    def weights(n):
        theta, _ = optimize.nnls(np.vstack([np.c_[n.a, n.b, n.c], np.ones(3)]), np.r_[n.p, 1])
        assert min(theta) > 0.01
        return [theta]

    def curvature(n):
        second = np.polyder([1, n.a, n.b, 0, 0], 2)
        x = on_a_line(lambda x: np.polyval(second, x), -4, 4)
        assert np.polyval(second, x) < 0
        return -np.polyval(second, x), x

    def three_balls(n):
        diamond, cube = np.r_[np.eye(4), -np.eye(4)], list(itertools.product([-1, 1], repeat=4))
        return max(diamond, key=n.g.dot), n.g / np.linalg.norm(n.g), max(cube, key=n.g.dot)

    def constants(n):
        (alpha, beta), vectors = np.linalg.eigh(n.A)
        assert 0.5 < alpha < beta - 0.5
        return alpha, beta, vectors[:, 0] * n.A[0, 1] / vectors[0, 0]

    def box(n):
        x = least(quadratic(n), n.low, bounds=np.c_[n.low, n.high])
        assert not np.allclose(x, np.linalg.solve(n.A, n.b).clip(n.low, n.high), atol=1e-3)
        return x, n.b - n.A @ x

    def simplex(n):
        total = optimize.LinearConstraint(np.ones(5), n.s, n.s)
        p = least(lambda x: sum((x - n.y) ** 2), n.y, bounds=[(0, None)] * 5, constraints=total)
        assert 2 <= sum(p > 0.01) <= 4
        return [p]

    def counting(n):
        T = np.arange(1, 240_001)
        gap = n.beta * n.R**2 / (2 * T) <= n.epsilon + 1e-12
        gradient = np.sqrt(2 * n.beta * n.h0 / (T + 1)) <= n.epsilon + 1e-12
        return T[gap][0], T[gradient][0]

    def line_search(n):
        g = n.A @ n.x0 - n.b
        eta = optimize.minimize_scalar(lambda eta: quadratic(n)(n.x0 - eta * g)).x
        assert not np.allclose(n.A @ (n.x0 - eta * g), n.b, atol=1e-3)
        return eta, n.x0 - eta * g

    def projected(n):
        f, K = functions.Quadratic(n.A, -n.b), sets.Box(n.low, n.low + 100)
        x1, x2 = (run(methods.GradientDescent(0.25), f, n.x0, T, over=K).last for T in (1, 2))
        assert f.smoothness <= 4 + 1e-9 and sum(x1 == n.low) == 1 and any(x1 != x2)
        return x1, x2

    def envelope(n):
        def trade(y):
            return kinked(n, y) + (y - n.x) ** 2 / (2 * n.mu)

        p = on_a_line(trade, -15, 15)
        assert abs(p - n.x) > 0.1
        return p, trade(p)

    def momentum(n):
        x, y = [n.x0], [n.x0]
        for t in range(3):
            x.append(y[t] - n.a * y[t] / 4)
            y.append(x[t + 1] + t / (t + 3) * (x[t + 1] - x[t]))
        return x[1], x[2], y[2], x[3]

    def median(n):
        x = on_a_line(lambda x: kinked(n, x), -12, 12)
        left, right = 2 * np.diff(kinked(n, x + np.array([-0.5, 0, 0.5])))
        assert left < -0.5 and right > 0.5 and min(n.a) < x < max(n.a)
        return x, left, right

    def polyak(n):
        g = optimize.approx_fprime(n.x0, lambda x: n.w @ abs(x - n.c), 1e-3)
        eta = n.w @ abs(n.x0 - n.c) / (g @ g)
        assert not np.allclose(n.x0 - eta * g, n.c)
        return eta, n.x0 - eta * g

    def huber(n):
        def last(tau):
            x = n.R
            for _ in range(int(n.T)):
                x = x - n.h / n.beta * np.clip(n.beta * x, -tau, tau)
            return x

        def value(tau):
            return n.beta * huber(tau / n.beta, last(tau))

        grid = np.linspace(0, n.beta * n.R, 1001)
        near = int(np.argmax(value(grid)))
        tau = optimize.minimize_scalar(lambda t: -value(t), bracket=grid[[near - 1, near + 1]]).x
        return tau, last(tau)

    def interpolate(n):
        # f − β‖·‖²/4 has a (β/2)-Lipschitz gradient, which bounds the error of the trapezoid rule.
        move, change = n.y - n.x, n.h - n.g - n.beta * (n.y - n.x) / 2
        radius = n.beta * (move @ move) / 8 - change @ change / (2 * n.beta)
        assert radius > 0.01
        return [n.value + (n.g + n.h) @ move / 2 + side * radius for side in (-1, 1)]

    def kkt(n):
        walls = optimize.LinearConstraint(n.A, ub=n.b)
        x = least(lambda x: sum((x - n.y) ** 2), n.y, constraints=walls)
        assert not np.allclose(x, n.y)
        return x, np.linalg.lstsq(n.A.T, n.y - x)[0]

    def ista(n):
        f, h = functions.Quadratic(np.diag(n.a), -n.b), float(n.lam) * functions.Norm(1)
        x1, x = (run(methods.GradientDescent(0.25), f, n.x0, T, penalty=h).last for T in (1, 60))
        assert sum(x1 == 0) == 1
        return x1, x

    def noise(n):
        x = np.average(n.b, weights=n.a)
        assert np.var(n.a * (x - n.b)) > 1
        return x, np.ceil(np.var(n.a * (x - n.b)) - 1e-9)

    def experts(n):
        x1, x2 = softmax(-np.log(2) * n.losses.cumsum(axis=0), axis=1)
        assert np.ptp(x1) > 0.01 and not np.allclose(x1, x2)
        return x1, x2, n.losses[0].mean() + x1 @ n.losses[1] - n.losses.sum(axis=0).min()

    def frank_wolfe(n):
        s = min(n.r * np.r_[np.eye(3), -np.eye(3)], key=(n.x0 - n.c).dot)
        eta = np.linalg.lstsq((s - n.x0)[:, None], n.c - n.x0)[0].clip(0, 1)
        assert eta > 0.01
        return s, (n.x0 - n.c) @ (n.x0 - s), eta


def test_every_marker_is_personal_and_has_its_exercise():
    markers = exercises_of("homework")
    assert markers.keys() == HOMEWORK.keys() and len(markers) >= 16
    assert all(marker.personal for marker in markers.values())
    assert not find("ex-sample-cycle").personal


@every_exercise
def test_the_solution_is_right_and_friendly_for_every_student(label):
    expected = getattr(Expected, label.removeprefix("ex-homework-").replace("-", "_"), None)
    assert expected or label == "ex-homework-separate"  # which has many right answers
    for id, answer in answers(label).items():
        assert passes(label, id, answer), id
        assert max(Rational(number).q for number in flatten(answer)) <= 256, id
        n = SimpleNamespace(**{k: np.array(v, float) for k, v in find(label).given().items()})
        found = np.array(flatten(answer), float)
        if expected:
            assert found == pytest.approx(np.hstack(expected(n)), rel=1e-5, abs=1e-4), id
        else:
            assert max(np.array([n.a, n.b, n.c]) @ found[:2]) < found[2] < n.p @ found[:2], id


@every_exercise
def test_a_classmates_answer_seldom_passes(label):
    copied = [passes(label, id, answers(label)[other]) for id, other in itertools.pairwise(IDS)]
    print(f"{label}: {sum(copied)} of {len(copied)} copied answers pass")
    assert sum(copied) <= 0.02 * len(copied)


@pytest.mark.parametrize("label", sorted(HOMEWORK.keys() - {"ex-homework-separate"}))
def test_floats_pass_and_each_number_counts(label):
    for id in IDS[:5]:
        floats = [np.array(part, float) for part in answers(label)[id]]
        assert passes(label, id, [part.tolist() for part in floats])
        for part in floats:
            for index in np.ndindex(part.shape):
                for change in (1, -2):
                    part[index] += change
                    assert not passes(label, id, floats), (id, floats)
                part[index] += 1


def test_the_numbers_of_an_id_never_change():
    """Sheets that were handed out must still be marked: this is their numbers' fingerprint."""
    exercises.student("example")
    drawn = repr({label: find(label).given() for label in sorted(HOMEWORK)})
    assert hashlib.sha256(drawn.encode()).hexdigest()[:12] == "c00f95b11b7a"


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Zoë Strauß", "\tZOE\u0308 STRAUSS\u00a0", True),
        ("ｓ１２", "S12", True),
        ("012", "12", False),
        ("a b", "ab", False),
        ("\ud800", "'\"\\", False),
    ],
)
def test_which_ids_are_the_same(one, other, same):
    drawn = []
    for id in (one, other):
        exercises.student(id)
        drawn.append(exercises.given("ex-homework-weights", "a b c p"))
    assert (drawn[0] == drawn[1]) == same


@pytest.mark.parametrize("id", ["", " \n", None, 123, ...])
def test_an_id_is_text(id):
    with pytest.raises(ValueError, match="id must be text"):
        exercises.student(id)


def test_no_id_is_an_error_and_not_a_wrong_answer():
    with pytest.raises(ValueError, match="exercises.student"):
        exercises.given("ex-homework-weights", "p")
    with pytest.raises(ValueError, match="exercises.student"):
        exercises.check("ex-homework-weights", [1, 0, 0])


def test_changing_what_was_given_changes_nothing():
    exercises.student("example")
    a, p = exercises.given("ex-homework-weights", "a p")
    p[:] = a
    assert not passes("ex-homework-weights", "example", [[1, 0, 0]])
