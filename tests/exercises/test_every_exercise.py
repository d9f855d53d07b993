"""Each exercise of each chapter, run by itself with only the chapter's imports."""

import ast
import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

from cvxbook import ConvergenceError
from cvxbook.exercises import Unanswered, WrongAnswer, student
from cvxbook.exercises._labels import chapters, exercises_of, find
from cvxbook.proof import ProofError
from cvxbook.publish.course._cells import read, source
from cvxbook.publish.course._layout import POINTS, exercises_in, imports_for

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
COURSE = sorted((ROOT / "chapters/course").glob("*.ipynb"))
NOTEBOOKS = [*sorted((ROOT / "chapters").glob("*.ipynb")), *COURSE, HERE / "sample.ipynb"]
CELLS = {path.stem: read(path)["cells"] for path in NOTEBOOKS}
OTHERS = ["index", "reading-a-proof", "sample", *(path.stem for path in COURSE)]
CHAPTERS = [name for name in CELLS if name not in OTHERS]


def well_formed(name):
    """A malformed chapter fails its own layout test, and lets the others be collected."""
    try:
        return exercises_in(CELLS[name])
    except (ValueError, SyntaxError):
        return []


def cases(wanted):
    return [
        pytest.param(name, exercise, id=exercise.label)
        for name in CELLS
        for exercise in well_formed(name)
        if wanted(exercise)
    ]


def wrong_answers(name):
    path = HERE / "wrong_answers" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


@pytest.fixture(autouse=True)
def no_windows():
    matplotlib.use("Agg")
    yield
    plt.close("all")


def run(name, exercise, *answer):
    student("example")
    scope = {"__name__": "__main__"}
    for text in [*imports_for(exercise, CELLS[name]), *map(source, exercise.setup), *answer]:
        exec(text, scope)
    return scope


@pytest.mark.parametrize("name", CELLS)
def test_layout_labels_and_order(name):
    found = exercises_in(CELLS[name])
    assert all(exercise.label.startswith(f"ex-{name}-") for exercise in found)
    points = [POINTS[exercise.difficulty] for exercise in found]
    assert points == sorted(points), "exercises go from easy to hard"
    marked = {exercise.label for exercise in found if exercise.marking}
    assert set(wrong_answers(name)) == marked
    assert marked <= set(exercises_of(name) if name in chapters() else ())


@pytest.mark.parametrize(("name", "exercise"), cases(lambda exercise: exercise.marking))
def test_the_solution_passes(name, exercise, capsys):
    scope = run(name, exercise, source(exercise.answer))
    capsys.readouterr()
    exec(exercise.marking_call("verify"), scope)
    assert capsys.readouterr().out.splitlines()[-1].startswith("Correct.")


@pytest.mark.parametrize(("name", "exercise"), cases(lambda exercise: exercise.answer))
def test_the_blank_runs_and_earns_nothing(name, exercise):
    assert "SOLUTION" not in exercise.blank()
    scope = run(name, exercise, exercise.blank())
    if exercise.marking:
        with pytest.raises(Unanswered):
            exec(exercise.marking_call("verify"), scope)


@pytest.mark.parametrize(("name", "exercise"), cases(lambda exercise: exercise.marking))
def test_plausible_wrong_answers_fail(name, exercise):
    attempts = wrong_answers(name)[exercise.label]
    assert isinstance(attempts, list) and attempts
    for attempt in attempts:
        with pytest.raises((WrongAnswer, ProofError)) as refusal:
            run(name, exercise, exercise.blank(), attempt, exercise.marking_call("verify"))
        # It must fail for being wrong, not for being blank or misspelled.
        assert not isinstance(refusal.value, Unanswered), attempt
        if isinstance(refusal.value, WrongAnswer):
            assert isinstance(refusal.value.__cause__, ProofError | ConvergenceError | None)


RIGHT = tomllib.loads((HERE / "right_answers.toml").read_text(encoding="utf-8"))
COMMON = "import numpy as np, sympy, sympy as sp\nfrom fractions import Fraction"


@pytest.mark.parametrize(("name", "exercise"), cases(lambda exercise: exercise.label in RIGHT))
def test_other_right_answers_pass(name, exercise, capsys):
    for attempt in RIGHT[exercise.label]:
        run(name, exercise, COMMON, attempt, exercise.marking_call("verify"))
        assert capsys.readouterr().out.startswith("Correct."), attempt


def test_right_answers_belong_to_exercises():
    assert set(RIGHT) <= {exercise.label for _, exercise in MARKED}


def is_code(exercise):
    """Whether the answer is a function that the marker tries on arrays or numbers."""
    return exercise.marking and "NotImplementedError" in exercise.blank()


@pytest.mark.parametrize(("name", "exercise"), cases(is_code))
def test_a_private_seed_changes_the_cases(name, exercise, monkeypatch):
    solution = run(name, exercise, source(exercise.answer))[exercise.names[0]]

    def inputs(seed):
        def spy(*arguments):
            seen.append([np.asarray(a).tolist() for a in arguments if not callable(a)])
            return solution(*arguments)

        monkeypatch.setenv("CVXBOOK_SEED", seed)
        seen = []
        find(exercise.label).mark(spy)
        return seen

    public, spring, other = inputs(""), inputs("spring"), inputs("Frühling 0")
    assert public != spring != other != public
    assert inputs("spring") == spring


@pytest.mark.parametrize(("name", "exercise"), cases(lambda e: e.marking and e.setup))
def test_the_set_up_binds_what_the_question_names(name, exercise):
    """Otherwise a student gets the chapter's own β, which the checker takes for another."""
    scope, offered = run(name, exercise), set(find(exercise.label).given())
    if offered and "ind" not in scope:  # an induction holds its constants itself
        question = source(CELLS[name][exercise.start])
        named = re.findall(r"\\(?:var)?(alpha|beta|delta|epsilon|eta|mu|sigma|theta)", question)
        proved = "proof" in exercise.names
        assert offered | set(named if proved else ()) <= set(scope)


def test_there_are_enough_exercises():
    found = {name: exercises_in(CELLS[name]) for name in CHAPTERS}
    assert not [name for name in found if len(found[name]) < 4]
    everything = [exercise for chapter in found.values() for exercise in chapter]
    assert len({exercise.label for exercise in everything}) == len(everything) >= 60
    assert sum(exercise.marking is not None for exercise in everything) >= 40


def named_imports(name, exercise, code):
    """The imports of the chapter that the code names."""
    words = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
    return [line for line in imports_for(exercise, CELLS[name]) if line.split()[-1] in words]


def job(name, exercise, *answer):
    code = [*map(source, exercise.setup), *answer, exercise.marking_call("verify")]
    who = 'import cvxbook.exercises; cvxbook.exercises.student("example")'
    return [who, *named_imports(name, exercise, "\n".join(code)), *code]


def without_numpy(jobs):
    done = subprocess.run(
        [sys.executable, HERE / "without_numpy.py"],
        input=json.dumps(list(jobs.values())),
        capture_output=True,
        text=True,
        check=True,
    )
    return dict(zip(jobs, json.loads(done.stdout), strict=True))


MARKED = [case.values for case in cases(lambda exercise: exercise.marking)]


def test_what_needs_no_numpy_is_marked_without_it():
    light = [(name, each) for name, each in MARKED if not find(each.label).needs_numpy]
    assert len(light) >= 80
    right = without_numpy({e.label: job(name, e, source(e.answer)) for name, e in light})
    assert {label: end for label, end in right.items() if end != "done"} == {}
    wrong = without_numpy(
        {e.label: job(name, e, e.blank(), wrong_answers(name)[e.label][0]) for name, e in light}
    )
    refused = ("WrongAnswer", "ProofError")
    assert {label: end for label, end in wrong.items() if not end.startswith(refused)} == {}


def test_what_needs_numpy_says_so_and_blames_no_answer():
    def any_answer(name, exercise):
        if exercise.names in (["steps"], ["period"]) and "def " not in source(exercise.answer):
            return job(name, exercise, source(exercise.answer))
        return [f"{exercise.names[0]} = lambda *_: 0", exercise.marking_call("verify")]

    ends = without_numpy(
        {e.label: any_answer(name, e) for name, e in MARKED if find(e.label).needs_numpy}
    )
    assert ends
    assert {label: end for label, end in ends.items() if "ModuleNotFoundError" not in end} == {}
