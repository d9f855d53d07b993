"""What a student is told about faulty code, and how code that never ends is stopped."""

import itertools
import sys
import time

import numpy as np
import pytest

from cvxbook import exercises, functions, methods, run
from cvxbook.exercises import WrongAnswer, _watch
from cvxbook.rates import sqrt
from cvxbook.search.potentials import _limits

LABEL = "ex-sample-clip"


def verdict(function, label=LABEL):
    with pytest.raises(WrongAnswer) as refusal:
        exercises.verify(label, function)
    return str(refusal.value).splitlines()


def test_a_wrong_result_comes_with_its_input_and_return():
    def project(point):
        if len(point) == 2:
            return 0 * point
        return np.clip(point, -1, 1)

    fault, given, line = verdict(project)
    assert "another point is nearer" in fault
    assert np.allclose(eval(given[15:-1]), 3 * np.random.default_rng(0).standard_normal(3)[1:])
    where = project.__code__.co_firstlineno + 2
    assert line == f"Returned at line {where}, in project: return 0 * point"


def test_an_error_in_a_library_is_traced_to_the_students_last_line():
    def helper(y):
        return np.linalg.inv(y)

    line = verdict(lambda y: helper(y))[-1]
    assert line.startswith("Raised") and line.endswith("in helper: return np.linalg.inv(y)")


def test_a_large_input_is_described_briefly():
    given = verdict(lambda y: np.clip(y, -1, 1) * (len(y) < 40))[1]
    assert given.startswith("Input: y = 40 entries") and len(given) < 60


def idle(y):
    while True:
        pass


def spins(y):
    while True: pass  # fmt: skip  # noqa: E701


def catches_everything(y):
    while True:
        try:
            y = np.clip(y, -1, 1)
        except BaseException:
            continue


def hides_the_stop(y):
    try:
        idle(y)
    except BaseException:
        return np.clip(y, -1, 1)


def loops_in_the_library(y):
    return run(methods.GradientDescent(0.1), functions.Linear(y), y, 10**7).last


def sleeps(y):
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize(
    "function", [idle, spins, catches_everything, hides_the_stop, loops_in_the_library, sleeps]
)
def test_an_endless_loop_is_stopped(function, monkeypatch):
    monkeypatch.setattr(_watch, "SECONDS", 0.05)
    monkeypatch.setattr(_watch, "_WAITING", 5)
    before = sys.gettrace()
    fault, _, line = verdict(function)
    assert "Is a loop endless?" in fault and line.startswith("Stopped at line")
    assert sys.gettrace() is before


def test_a_busy_machine_fails_no_right_answer(monkeypatch):
    """Each look at the clock finds it five seconds on, as if other programs had been running."""
    clock = itertools.count(step=5)
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    assert _watch.watched(lambda n: sum(k for k in range(n)), 5) == 10
    assert next(clock) > 2 * _watch.SECONDS


def test_a_busy_machine_fails_no_design(monkeypatch):
    class Trailing(methods.Method):
        def __init__(self, step):
            self.step = step

        def start(self, x0):
            return methods.State(x=x0, z=x0)

        def update(self, f, K, state, t):
            z = state.z - self.step * f.grad(state.x)
            return methods.State(x=((t + 1) * state.x + z) / (t + 2), z=z)

    clocks = []
    left = _limits.Clock.left
    monkeypatch.setattr(_limits.Clock, "left", lambda c, *a: clocks.append(c.now) or left(c, *a))
    exercises.verify("ex-your-own-method-design-last", lambda c: Trailing(c.R / (c.G * sqrt(c.T))))
    assert set(clocks) == {time.thread_time}
