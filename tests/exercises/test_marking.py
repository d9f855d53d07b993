import inspect
import math
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from cvxbook import exercises
from cvxbook.exercises import Unanswered, WrongAnswer
from cvxbook.exercises._marking import (
    call,
    exact,
    exact_matrix,
    exact_vector,
    expression,
    marker,
    marker_with,
    require,
)
from cvxbook.proof import Function, positive, prove, sqnorm, vectors

LABEL = "ex-sample-decrease"


def test_another_valid_proof_passes(capsys):
    f, x, step, claim = exercises.given(LABEL, "f x step claim")
    lemma = prove(claim, by=[f.upper_bound(x, step)])
    exercises.verify(LABEL, prove(claim, by=[lemma / 3, 2 * f.upper_bound(x, step) / 3]))
    assert capsys.readouterr().out == "Correct.\n"


def test_a_proof_about_lookalikes_fails():
    beta = positive("beta")
    f = Function("f", smoothness=beta)
    x = vectors("x")
    step = x - f.grad(x) / (2 * beta)
    claim = f(step) <= f(x) - 3 * sqnorm(f.grad(x)) / (8 * beta)
    with pytest.raises(WrongAnswer, match="claim that was set"):
        exercises.verify(LABEL, prove(claim, by=[f.upper_bound(x, step)]))


def test_assuming_the_claim_fails():
    claim = exercises.given(LABEL, "claim")
    circular = prove(claim, by=[claim], given=[claim])
    with pytest.raises(WrongAnswer, match="claim that was set"):
        exercises.verify(LABEL, circular)


@pytest.mark.parametrize("answer", [True, None, "proof", exercises.given(LABEL, "claim")], ids=type)
def test_what_is_not_a_proof_fails(answer):
    with pytest.raises(WrongAnswer, match="must be a proof"):
        exercises.verify(LABEL, answer)


def test_any_counterexample_passes(capsys):
    for x0 in (-7, 0.25, Fraction(1, 3), sympy.sqrt(2), np.int64(4)):
        exercises.check("ex-sample-cycle", 2.0, x0)
    assert capsys.readouterr().out.count("Correct.") == 5


def test_check_reports_and_carries_on(capsys):
    exercises.check("ex-sample-cycle", 2, ...)
    exercises.check("ex-sample-clip", lambda y: 1 / 0)
    line = inspect.currentframe().f_lineno - 1
    text = 'exercises.check("ex-sample-clip", lambda y: 1 / 0)'
    assert capsys.readouterr().out.splitlines() == [
        "Only partly answered.",
        "Not right yet. Trying your answer raised ZeroDivisionError: division by zero",
        "Input: y = [0.377191].",
        f"Raised at line {line}, in <lambda>: {text}",
    ]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: exercises.check("ex-sample-nothing", 1), "label"),
        (lambda: exercises.check(None, 1), "label"),
        (lambda: exercises.check("ex-sample-cycle", 1), "answer must be: eta, x0"),
        (lambda: exercises.given(LABEL, "f z"), "names: .* no 'z'"),
        (lambda: exercises.given(LABEL, ""), "names"),
    ],
)
def test_bad_calls_name_the_argument(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_a_warning_does_not_cost_the_mark():
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        marker(lambda answer: answer()).mark(lambda: warnings.warn("noise", stacklevel=1))
    assert not seen


def test_a_judge_sees_the_objects_that_are_handed_out():
    exercise = marker_with(lambda: {"key": object()})(lambda g, a: require(a is g.key, "Other."))
    exercise.mark(exercise.given()["key"])
    with pytest.raises(WrongAnswer, match="Other"):
        exercise.mark(object())


def test_exact_numbers():
    assert exact(0.1, "a") == sympy.Rational(1, 10)
    assert exact(0.5 * sympy.sqrt(2), "a") == sympy.sqrt(2) / 2
    assert exact_vector(np.array([1.5, 2]), "v", 2) == sympy.Matrix([sympy.Rational(3, 2), 2])
    assert exact_matrix(sympy.eye(2), "A", (2, 2)) == sympy.eye(2)


@pytest.mark.parametrize(
    "value", [math.nan, math.inf, sympy.oo, sympy.I, sympy.Symbol("x"), "1", True, [1], 1j]
)
def test_what_is_not_an_exact_number(value):
    with pytest.raises(WrongAnswer, match="^eta "):
        exact(value, "eta")


def test_a_float_means_the_simple_number_that_it_rounds():
    for value in (1 / 3, 1 - 2 / 3, np.float64(1) / 3, np.array(1 / 3), sympy.Float(1 / 3)):
        assert exact(value, "a") == sympy.Rational(1, 3)
    assert exact(np.float32(0.1), "a") == exact(Decimal("0.1"), "a") == sympy.Rational(1, 10)
    assert exact(0.333333333, "a") == sympy.Rational(333333333, 10**9)
    assert exact(1e-300, "a") == sympy.Rational(1, 10**300)


def test_a_rounded_number_passes_only_if_the_rounding_cannot_matter():
    def above(square):
        return marker(lambda x: require(exact(x, "x") ** 2 > square, "Too small."))

    above(1).mark(2**0.5)
    assert Fraction(2**0.5) ** 2 > 2
    with pytest.raises(WrongAnswer, match="another rounding.*\nx has the rounded number 1.414"):
        above(2).mark(2**0.5)


def test_a_missing_module_is_no_verdict():
    with pytest.raises(ModuleNotFoundError):
        marker(lambda answer: __import__("cvxbook.absent")).mark(1)


def test_shapes_and_blanks_inside_an_answer():
    with pytest.raises(WrongAnswer, match="3 entries"):
        exact_vector([1, 2], "v", 3)
    with pytest.raises(WrongAnswer, match="rows of one length"):
        exact_matrix([[1, 2], [3]], "A")
    with pytest.raises(Unanswered):
        exact_vector([1, ...], "v")


def test_a_formula_brings_no_assumptions_or_unknowns():
    x = sympy.Symbol("x", real=True)
    assert expression(sympy.Symbol("x", positive=True) / 2.0, "f", x) == x / 2
    for formula in (x + sympy.Symbol("y"), sympy.Function("g")(x), "x"):
        with pytest.raises(WrongAnswer):
            expression(formula, "f", x)
    with pytest.raises(WrongAnswer, match="could not be decided"):
        require(x > 0, "Not positive.")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda y: np.negative(y, out=y), "changes an array"),
        (lambda y: None, "returns nothing"),
        (lambda y: y * np.nan, "not finite"),
        (lambda y: y * 1j, "complex"),
        (lambda y: y[:, None], "shape"),
        (3, "must be a function"),
    ],
)
def test_calling_a_faulty_function(function, message):
    y = np.ones(2)
    with pytest.raises(WrongAnswer, match=message):
        call(function, y, shape=(2,))
    assert y.tolist() == [1, 1]
