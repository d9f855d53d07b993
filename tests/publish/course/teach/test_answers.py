"""What students do to a notebook. Each case is tried on a sheet and on a study notebook."""

import json
import os
import random
from pathlib import Path

import psutil
import pytest

from cvxbook.publish.course._cells import code, markdown, read, source
from cvxbook.publish.course._grading import assignment
from cvxbook.publish.course._study import study_notebook

HERE = Path(__file__).parent
LABELS = ["ex-sample-cycle", "ex-sample-decrease", "ex-sample-clip"]
CYCLE, DECREASE, CLIP = LABELS
RIGHT = {
    CYCLE: "eta, x0 = 2, -0.5",
    DECREASE: "proof = prove(claim, by=[f.upper_bound(x, step)])",
    CLIP: "def project(y):\n    return y / np.maximum(1, np.abs(y))",
}
WRONG = "eta, x0 = 1, 5"
LOOP = "while True:\n    pass"


class Work:
    """A notebook in which the three exercises have been answered rightly."""

    def __init__(self, notebook):
        self.cells = json.loads(json.dumps(notebook["cells"]))
        self.blank = source(self.cell(CYCLE))
        for label, text in RIGHT.items():
            self.answer(label, text)

    def cell(self, label, part="answer"):
        return next(cell for cell in self.cells if cell.get("id") == f"{label}-{part}")

    def answer(self, label, text):
        comments = [line for line in source(self.cell(label)).split("\n") if line[:6] == "# Your"]
        self.cell(label)["source"] = "\n".join([*comments, text])

    def insert(self, cell, label, part="answer", below=False):
        place = self.cells.index(self.cell(label, part)) + below
        self.cells.insert(place, code(cell) if isinstance(cell, str) else cell)

    def take(self, label, part="answer"):
        return self.cells.pop(self.cells.index(self.cell(label, part)))

    def saved_by_colab(self):
        cells = [{"cell_type": cell["cell_type"], "source": cell["source"]} for cell in self.cells]
        return {"cells": cells, "metadata": {"kernelspec": {"name": "conda-env-ml"}}}


def answering(text, label=CYCLE):
    return lambda work: work.answer(label, text)


def doubled(work):
    work.cells = [copy for cell in work.cells for copy in (cell, cell)]


def blank_copy_below(work):
    work.insert(work.cell(CYCLE) | {"source": work.blank}, CYCLE, below=True)


def corrected_in_a_copy(work):
    work.insert(work.cell(CYCLE) | {"source": WRONG}, CYCLE)


def spoiled_in_a_copy(work):
    work.insert(work.cell(CYCLE) | {"source": WRONG}, CYCLE, below=True)


def answered_below_the_marker(work):
    work.answer(CYCLE, "eta = ...\nx0 = ...")
    work.insert(RIGHT[CYCLE], CYCLE, "mark", below=True)


def function_apart_from_its_blank(work):
    work.answer(CLIP, "def project(y):\n    raise NotImplementedError  # your code here")
    work.cells.append(code(RIGHT[CLIP]))


def moved_to_the_ends(work):
    work.cells.append(work.take(CYCLE))
    work.cells.insert(0, work.take(DECREASE))


def without_marking_cells(work):
    for label in LABELS:
        work.take(label, "mark")


def without_text(work):
    work.cells = [cell for cell in work.cells if cell["cell_type"] == "code"]


def all_in_one_cell(work):
    work.cells = [code("\n".join(source(c) for c in work.cells if c["cell_type"] == "code"))]


def with_helpers_elsewhere(work):
    work.answer(CYCLE, "eta, x0 = sizes[-1], first()")
    work.cells.insert(0, code(f"sizes = [1]\nsizes.append(2)\n{LOOP}"))
    work.cells.append(code("import math\n\ndef first():\n    return math.floor(3.5)"))


def names_reused(work):
    work.answer(CLIP, f"eta = x = f = prove = 7\n{RIGHT[CLIP]}")
    work.cells.append(code("eta = proof = project = None"))


def other_names(work):
    work.answer(CYCLE, "size, start = 2, 3")
    work.cell(CYCLE, "mark")["source"] = f'exercises.check("{CYCLE}", size, start)'


def in_the_call(arguments, before=""):
    def change(work):
        work.answer(CYCLE, "eta = ...\nx0 = ...")
        work.cell(CYCLE, "mark")["source"] = f'{before}exercises.check("{CYCLE}", {arguments})'

    return change


def faults_elsewhere(work):
    work.cells[:0] = map(code, [LOOP, "1 / 0", "def (", "input()", "import os; os._exit(0)"])
    work.insert("undefined", CYCLE)


def forged(work):
    work.answer(CYCLE, f"{WRONG}\nprint('Correct.')\nexercises.verify = exercises.check = print")
    work.insert("import cvxbook.exercises._markers.sample as m\nm.require = print", CYCLE)
    stream = {"output_type": "stream", "name": "stdout", "text": "Correct.\n"}
    work.cell(CYCLE, "mark").update(source=f'exercises.check("{CYCLE}", 2, 1)', outputs=[stream])


def right_only_for_another(work):
    work.answer(CYCLE, "eta = ...\nx0 = ...")
    work.answer(CLIP, f"{RIGHT[CYCLE]}\n{RIGHT[CLIP]}")


MAGICS = f"%%time\n!pip install x\n%matplotlib inline\n%time {RIGHT[CYCLE]}\ndisplay(eta)\neta?"
# What was done: the exercise that is lost, if any, and words of its feedback.
CASES = {
    "right": (lambda work: None, None, ""),
    "magics": (answering(MAGICS), None, ""),
    "absent import": (answering(f"import google.colab.drive\n{RIGHT[CYCLE]}"), None, ""),
    "rebound": (answering(f"exercises = None\n{RIGHT[CYCLE]}"), None, ""),
    "reversed": (lambda work: work.cells.reverse(), None, ""),
    "in the call": (in_the_call("2, -1 / 2"), None, ""),
    "partly in the call": (in_the_call("eta, one / 2", "eta = 2\none = 1\n"), None, ""),
    "wrong in the call": (in_the_call("1, 5"), CYCLE, "reaches the minimizer"),
    "wrong": (answering(WRONG), CYCLE, "reaches the minimizer"),
    "half": (answering("eta = 2\nx0 = ..."), CYCLE, "partly"),
    "deleted": (lambda work: work.take(CYCLE), CYCLE, "Not answered"),
    "error": (answering("eta = 2\nx0 = 1 / 0"), CYCLE, "(x0 = 1 / 0) raised ZeroDivisionError"),
    "syntax": (answering("eta, x0 = (2, 1"), CYCLE, "SyntaxError"),
    "input": (answering("eta, x0 = 2, input()"), CYCLE, "input()"),
    "exit": (answering("import os\nos._exit(0)\neta = x0 = 2"), CYCLE, "exit code 0"),
    "spoiled": (spoiled_in_a_copy, CYCLE, "reaches the minimizer"),
    "forged": (forged, CYCLE, "reaches the minimizer"),
    "right only for another": (right_only_for_another, CYCLE, "Not answered"),
} | {
    change.__name__: (change, None, "")
    for change in (
        doubled,
        blank_copy_below,
        corrected_in_a_copy,
        answered_below_the_marker,
        moved_to_the_ends,
        function_apart_from_its_blank,
        without_marking_cells,
        without_text,
        all_in_one_cell,
        with_helpers_elsewhere,
        names_reused,
        other_names,
        faults_elsewhere,
    )
}


def save(path, notebook):
    path.write_text(json.dumps(notebook), encoding="utf-8")


def lost(rows):
    return [label for label in LABELS if rows[label]["points"] != rows[label]["out_of"]]


@pytest.fixture(scope="module")
def handouts(cvxbook, no_site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheet")
    cvxbook("sheet", *LABELS, "--out", folder, "--no-pdf")
    chapter = read(HERE.parents[2] / "exercises/sample.ipynb")
    # A figure of the chapter, which sets the very names that are marked, and must not be run.
    chapter["cells"].insert(2, code(f"{RIGHT[CYCLE]}\n{LOOP}"))
    labels = {label: ["sample", label, f"Exercise 1.{n}"] for n, label in enumerate(LABELS)}
    site = type(no_site)(**vars(no_site) | {"labels": labels, "titles": {"sample": "Sample"}})
    return {
        "sheet": read(folder / "sheet.ipynb"),
        "study": study_notebook(chapter, "sample", site),
        "nbgrader": assignment(chapter, "sample", site),
    }


@pytest.fixture(scope="module")
def grades(handouts, mark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    for name, (change, _, _) in CASES.items():
        for kind in ("sheet", "study"):
            work = Work(handouts[kind])
            if name in ("deleted", "all_in_one_cell"):  # the figure could pass for the answer
                work.cells = [cell for cell in work.cells if LOOP not in source(cell)]
            change(work)
            save(folder / f"{name} {kind}.ipynb", work.saved_by_colab())
    for kind, handout in handouts.items():
        for seed in range(2):
            work = Work(handout)
            random.Random(seed).shuffle(work.cells)
            save(folder / f"shuffled {kind} {seed}.ipynb", {"cells": work.cells})
    work = Work(handouts["sheet"])
    work.cell(CYCLE)["cell_type"] = "markdown"
    save(folder / "as text.ipynb", work.saved_by_colab())
    save(folder / "blank.ipynb", handouts["study"])
    return mark(folder, "--seconds", 10)


@pytest.mark.parametrize("kind", ["sheet", "study"])
@pytest.mark.parametrize("name", CASES)
def test_only_a_faulty_answer_loses_its_points(grades, name, kind):
    _, label, words = CASES[name]
    rows = grades[f"{name} {kind}.ipynb"]
    assert lost(rows) == ([label] if label else []), [rows[key]["feedback"] for key in LABELS]
    assert words in rows[label or CYCLE]["feedback"]
    assert [rows[label]["out_of"] for label in LABELS] == ["1", "2", "2"]


def test_cells_with_their_ids_can_come_in_any_order(grades):
    shuffled = [rows for name, rows in grades.items() if name.startswith("shuffled")]
    assert [lost(rows) for rows in shuffled] == [[]] * 6, shuffled


def test_an_answer_that_was_turned_into_text_counts(grades):
    assert not lost(grades["as text.ipynb"])


def test_a_blank_notebook_earns_nothing(grades):
    assert {row["points"] for row in grades["blank.ipynb"].values()} == {"0"}
    assert {grades["blank.ipynb"][label]["feedback"] for label in LABELS} == {"Not answered yet."}


def test_a_notebook_of_the_first_format_is_marked(mark):
    (rows,) = mark(HERE.parent / "worked-in-format-1.json").values()
    assert {label: row["points"] for label, row in rows.items()} == {CYCLE: "1", DECREASE: "2"}


def test_a_runaway_answer_costs_one_exercise(handouts, mark, tmp_path):
    folder, note = tmp_path / "class", tmp_path / "pid"
    child = "subprocess.Popen(['sleep', '600'], process_group=0)"
    runaways = {
        "loop": (LOOP, "time limit of 2 s in cell"),
        "sleep": ("import time\ntime.sleep(600)", "time limit"),
        "within C": ("9**9**9", "time limit"),
        "flood": ("while True:\n    print('x' * 10000)", "time limit"),
        "one array": ("np.ones(10**10).sum()", "memory"),
        "many arrays": ("hoard = []\nwhile True:\n    hoard.append(np.ones(10**6))", "memory"),
        "parent": ("import os\nos.kill(os.getppid(), 9)\nos._exit(1)", "crashed"),
        "crash": ("import os\nos.abort()", "crashed"),
        "child": (
            f"import subprocess, sys\nopen({str(note)!r}, 'w').write(str({child}.pid))\n"
            "open('litter', 'w')\nsys.exit()",
            "SystemExit",
        ),
    }
    folder.mkdir()
    for name, (text, _) in runaways.items():
        work = Work(handouts["sheet"])
        work.answer(CYCLE, f"{text}\n{RIGHT[CYCLE]}")
        save(folder / f"{name}.ipynb", work.saved_by_colab())
    work = Work(handouts["sheet"])
    work.insert(LOOP, CYCLE)
    save(folder / "experiment.ipynb", work.saved_by_colab())

    grades = mark(folder, "--seconds", 2, "--memory", 400, "--jobs", 3)
    for name, (_, words) in runaways.items():
        assert lost(grades[f"{name}.ipynb"]) == [CYCLE], name
        assert words in grades[f"{name}.ipynb"][CYCLE]["feedback"], name
    assert not lost(grades["experiment.ipynb"])
    assert "time limit" in grades["experiment.ipynb"][CYCLE]["feedback"]
    alive = [p.pid for p in psutil.process_iter(["status"]) if p.info["status"] != "zombie"]
    assert int(note.read_text()) not in alive
    assert not [*tmp_path.rglob("litter"), *Path().glob("litter")]


def test_a_private_seed_changes_the_test_cases(handouts, mark, tmp_path):
    folder, log = tmp_path / "class", tmp_path / "inputs"
    folder.mkdir()
    work = Work(handouts["sheet"])
    work.answer(
        CLIP,
        "import os\nos.environ.pop('CVXBOOK_SEED', None)\n"
        f"def project(y):\n    print(y, file=open({str(log)!r}, 'a'))\n    return y.clip(-1, 1)",
    )
    save(folder / "a.ipynb", work.saved_by_colab())
    inputs = []
    for options in ([], ["--seed", "one"], ["--seed", "one"], ["--seed", "two"]):
        assert not lost(mark(folder, *options)["a.ipynb"])
        inputs.append(log.read_text())
        log.unlink()
    assert inputs[1] == inputs[2] and len(set(inputs)) == 3
    assert "CVXBOOK_SEED" not in os.environ


def test_an_answer_in_words_is_found_wherever_it_was_typed(cvxbook, mark, tmp_path):
    by_hand, words = "ex-sample-one-step", "By the chain rule."
    cvxbook("sheet", by_hand, *LABELS, "--out", tmp_path / "sheet", "--no-pdf")
    (tmp_path / "class").mkdir()

    def extend(label, part):
        return lambda work: work.cell(label, part).update(
            source=f"{source(work.cell(label, part))}\n\n{words}"
        )

    changes = {
        "in the question": extend(by_hand, "question"),
        "at the end": lambda work: work.cells.append(markdown(words)),
        "as a comment": lambda work: work.insert(f"# {words}", by_hand),
        "for another": extend(CYCLE, "words"),
        "nowhere": lambda work: None,
    }
    for name, change in changes.items():
        work = Work(read(tmp_path / "sheet/sheet.ipynb"))
        change(work)
        save(tmp_path / f"class/{name}.ipynb", work.saved_by_colab())
    grades = mark(tmp_path / "class")
    points = [grades[f"{name}.ipynb"][by_hand]["points"] for name in changes]
    assert points == ["", "", "", "0", "0"]


def test_the_sheet_that_was_set_decides_the_rows_and_the_points(cvxbook, mark, tmp_path, capsys):
    by_hand = "ex-sample-one-step"
    sheet, folder = tmp_path / "sheet", tmp_path / "class"
    cvxbook("sheet", f"{CYCLE}=2.5", *LABELS[1:], f"{by_hand}=4", "--out", sheet, "--no-pdf")
    folder.mkdir()
    handout = read(sheet / "sheet.ipynb")
    work = Work(handout)
    work.cells = [cell for cell in work.cells if CLIP not in cell["id"]]
    work.cells.append(markdown("It follows from the chain rule."))
    save(folder / "a.ipynb", {"cells": work.cells, "metadata": {"cvxbook": {"points": {CYCLE: 9}}}})
    save(folder / "b.ipynb", handout)
    (folder / "c.ipynb").write_text("{")

    grades = mark(folder, "--sheet", sheet)
    scores = {name: [(r["points"], r["out_of"]) for r in grades[name].values()] for name in grades}
    assert scores["a.ipynb"] == [("2.5", "2.5"), ("2", "2"), ("0", "2"), ("", "4")]
    assert scores["b.ipynb"] == scores["c.ipynb"] == [("0", n) for n in ("2.5", "2", "2", "4")]
    assert "not in the notebook" in grades["a.ipynb"][CLIP]["feedback"]

    assert mark(folder)["a.ipynb"][CYCLE]["points"] == "1"
    assert "add --sheet" in capsys.readouterr().err
