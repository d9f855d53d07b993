"""The earlier lines that a cell needs give it the values that running them all would."""

import ast
import json

import pytest

from cvxbook.publish.live._check import check
from cvxbook.publish.live._replay import needed, steps_of


@pytest.mark.parametrize(
    ("earlier", "own", "count"),
    [
        ("a = 1; b = a; a = 2; c = 3", "result = a, b", 3),
        ("a = 1; a += 1; b = 5", "result = a", 2),
        ("a = []; a.append(1); a[0] = 7; b = 1", "result = a", 3),
        ("k = 1\ndef f(): return k\nk = 2\nb = 0", "result = f()", 3),
        ("k = 1; f = lambda: k; k = 2; y = f(); k = 3", "result = y", 4),
        ("x = 1; t = 5", "for t in range(3):\n    x = x + t\nresult = x", 1),
        ("x = 1", "x = 2\nresult = x", 0),
        ("from math import pi, e as f", "result = [f for _ in range(2)]", 1),
        ("n = 2\nclass A:\n    m = n", "result = A.m", 2),
        ("def f(n): return n and f(n - 1)", "result = f(3)", 1),
        ("e = 1", "try:\n    1 / 0\nexcept Exception as e:\n    result = str(e)", 0),
    ],
)
def test_the_needed_lines_are_enough_and_few(earlier, own, count):
    steps = needed(steps_of([(0, earlier)]), steps_of([(1, own)]))
    whole, short = {}, {}
    exec(f"{earlier}\n{own}", whole)
    exec("\n".join([*(ast.unparse(step.node) for step in steps), own]), short)
    assert short["result"] == whole["result"]
    assert len(steps) == count


def verdict(code, *cells, **more):
    return json.loads(check(json.dumps({"code": code, "cells": [*enumerate(cells)], **more})))


def test_a_name_that_needs_numpy_does_not_fall_back_on_an_older_value():
    reply = verdict("x + y", "x = 1; y = x", "import numpy as np; x = np.ones(2)")
    assert reply["verdict"] == "wrong" and "needs numpy" in str(reply["words"])


def test_an_edit_above_is_used_and_named():
    reply = verdict("x", "x = 5", "y = 1", edited=[0])
    assert reply["shown"] == [["pre", "5"]] and "your edit" in str(reply["words"])
    assert "your edit" not in str(verdict("x", "x = 5", "y = 1", edited=[1])["words"])
    assert "in an earlier cell" in str(verdict("x", "x = 1 / 0")["words"])


def test_a_flood_is_cut_short():
    ((_, text),) = verdict("for _ in range(9999): print('0123456789')")["shown"]
    assert len(text) < 21_000 and text.endswith("[cut short]")


def test_only_a_proof_is_accepted():
    start = "from cvxbook.proof import *"
    objects = "f, x = Function('f', convex=True), vectors('x')"
    assert verdict(f"{start}\n{objects}\nf.lower_bound(x, 2 * x)")["verdict"] == "neutral"
    assert verdict(f"{start}\n{objects}\nsqnorm(x) <= -1")["verdict"] == "neutral"
    assert verdict(f"{start}\n{objects}\nprove(sqnorm(x) >= 0)")["verdict"] == "right"


@pytest.mark.parametrize(
    ("end", "expected"),
    [
        ("lemma.check(prove(true))", "right"),
        ("prove(true)", "neutral"),
        ("lemma.check(prove(true))\nstate('lemma', 'a', 'A', false)", "neutral"),
        ("state('lemma', 'b', 'B', false)\nlemma.check(prove(true))", "neutral"),
    ],
)
def test_a_statement_is_accepted_only_through_its_check(end, expected):
    start = """
from cvxbook.proof import prove, sqnorm, vectors
from cvxbook.publish import state
x = vectors("x")
true, false = sqnorm(x) >= 0, sqnorm(x) >= 1
lemma = state("lemma", "a", "A", true)
"""
    assert verdict(start + end)["verdict"] == expected
    assert "not checked" in str(verdict(f"{start}lemma.check(prove(true))\nfalse")["shown"])
