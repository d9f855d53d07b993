import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from cvxbook import exercises
from cvxbook.publish.course._cells import code, dumps, markdown, read, source
from cvxbook.publish.course._grading import CONFIG
from cvxbook.publish.course.teach import _collect, _tex
from cvxbook.publish.course.teach._sheet import Sheet, notebook

LABELS = ["ex-sample-clip", "ex-sample-one-step", "ex-sample-cycle"]
LINE = "ex-homework-line"
SECRETS = ["np.clip", "The gradient is", "eta, x0 = 2, 1"]
needs_tex = pytest.mark.skipif(
    not (_tex.is_installed() and shutil.which("pdftotext")), reason="needs TeX and poppler"
)


def words_of(pdf):
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True)
    return " ".join(text.stdout.decode().split())


def test_the_solutions_are_apart(cvxbook, tmp_path):
    cvxbook("sheet", *LABELS, "--out", tmp_path, "--no-pdf")
    for name, is_solved in (("sheet", False), ("solutions", True)):
        written = nbformat.read(tmp_path / f"{name}.ipynb", 4)
        nbformat.validate(written)
        assert [secret in json.dumps(written) for secret in SECRETS] == [is_solved] * 3
        assert "3 problems, 4 points" in written.cells[0].source


@needs_tex
def test_a_title_stays_text_in_the_pdf(cvxbook, tmp_path):
    title = r"50% & $x_1$ \input{a} *b* <i> #1 é"
    cvxbook("sheet", *LABELS, "--out", tmp_path, "--title", title)
    sheet, solutions = words_of(tmp_path / "sheet.pdf"), words_of(tmp_path / "solutions.pdf")
    assert title in sheet and "Problem 3: A run that never settles" in sheet
    assert all(secret in solutions and secret not in sheet for secret in SECRETS)

    cvxbook("sheet", LABELS[0], "--out", tmp_path, "--no-pdf")
    assert not list(tmp_path.glob("*.pdf")), "they were of another sheet"


def test_without_tex_there_are_notebooks_and_advice(cvxbook, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    cvxbook("sheet", *LABELS, "--out", tmp_path)
    assert "xelatex is not installed" in capsys.readouterr().err
    assert {path.name for path in tmp_path.glob("s*")} == {"sheet.ipynb", "solutions.ipynb"}


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("ex-sample-cylce", "Nearest: ex-sample-cycle"),
        ("Half_Step", "Nearest: ex-sample-half-step"),
        ("ex-sample-c*", "ex-sample-clip is given twice"),
        ("ex-sample-cycle=-1", "positive"),
        ("???", "cvxbook list"),
    ],
)
def test_a_wrong_label_writes_nothing(refusal, tmp_path, label, message):
    assert message in refusal("sheet", "ex-sample-clip", label, "--out", tmp_path / "new")
    assert not list(tmp_path.iterdir())


def test_work_is_never_overwritten(cvxbook, refusal, tmp_path):
    cvxbook("sheet", *LABELS, "--out", tmp_path, "--no-pdf")
    with (tmp_path / "solutions.ipynb").open("a") as file:
        file.write("\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "solutions.ipynb may hold" in refusal("sheet", LABELS[0], "--out", tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_without_the_bank_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(_collect, "_CHECKOUT", tmp_path)
    with pytest.raises(ValueError, match="instructor.zip.*pip install -r requirements.txt"):
        _collect.load()


def test_a_question_brings_what_it_cites(no_site, tmp_path):
    cells = [
        markdown(":::{prf:lemma} Far\n:label: far\nIt is $far$.\n:::\n\n$$\na = b\n$$ (equal)"),
        markdown(":::{prf:lemma} Near\n:label: near\nIt is near.\n:::"),
        markdown(
            ":::{exercise}\n:label: ex-a-b\n:class: easy\n{prf:ref}`far`, {eq}`equal`\n:::\n"
            ":::{hint}\nUse {prf:ref}`far` and {prf:ref}`near`.\n:::"
        ),
        markdown(":::{solution} ex-a-b\nBy {prf:ref}`near`.\n:::"),
    ]
    (tmp_path / "chapters").mkdir()
    (tmp_path / "chapters/a.ipynb").write_text(dumps({"cells": cells}))
    entry = _collect.collect(tmp_path, no_site).entries["ex-a-b"]
    assert entry.question == "Lemma “Far”, Equation “equal”"
    assert entry.statements == [
        "**Lemma “Far”.**\n\nIt is $far$.",
        "**Equation “equal”.**\n\n$$\na = b\n$$",
    ]
    for with_hints in (True, False):
        text = dumps(notebook(Sheet("A", [entry], "", with_hints=with_hints), solved=False))
        assert text.count("It is $far$.") == 1 and ("Near" in text) == with_hints


def answer_for(student):
    """The best line by its normal equations, in floats, as a student might find it."""
    import numpy as np

    exercises.student(student)
    t, y = exercises.given(LINE, "t y")
    (slope, intercept), (least,), *_ = np.polyfit(t, y, 1, full=True)
    return f"t = {t}, y = {y}", f"slope, intercept, least = {slope}, {intercept}, {least}"


@needs_tex
def test_each_student_of_a_roster_gets_their_own_numbers(cvxbook, mark, tmp_path):
    (tmp_path / "roster.csv").write_text('name,id\nAnn,s01\nBo,"o\'b""/_2"\n')
    out = tmp_path / "out"
    cvxbook("sheet", LINE, "--out", out, "--roster", tmp_path / "roster.csv")
    for student, folder in (("s01", out / "s01"), ("o'b\"/_2", out / "o%27b%22%2F_2")):
        numbers, _ = answer_for(student)
        for name, is_solved in (("sheet", False), ("solutions", True)):
            cells = read(folder / f"{name}.ipynb")["cells"]
            printed = "".join(o["text"] for cell in cells for o in cell.get("outputs", []))
            for text in (printed, words_of(folder / f"{name}.pdf")):
                assert numbers in text and ("so least = " in text) == is_solved
    grades = mark(out, "--sheet", out)
    assert [rows[LINE]["points"] for rows in grades.values()] == ["0", "1", "0", "1"]


def test_a_common_sheet_is_marked_by_the_id_in_it(cvxbook, mark, tmp_path, capsys):
    cvxbook("sheet", LINE, "--out", tmp_path / "sheet", "--no-pdf")
    (tmp_path / "class").mkdir()
    (tmp_path / "roster").write_text("s01\ns02\ns03\n")
    for name, typed, numbers in [
        ("own", 'exercises.student("s01")', "s01"),
        ("copied", 'me = "s02"\nexercises.student(me)', "s01"),
        ("first", 'exercises.student("s03")', "s03"),
        ("second", 'exercises.student(" S03")', "s03"),
        ("stranger", 'exercises.student(id="x")', "x"),
        ("nameless", 'exercises.student("")', "s01"),
    ]:
        work = read(tmp_path / "sheet/sheet.ipynb")
        new = {"student": typed, f"{LINE}-answer": answer_for(numbers)[1]}
        for cell in work["cells"]:
            cell["source"] = new.get(cell["id"], source(cell))
        (tmp_path / f"class/{name}.ipynb").write_text(dumps(work), encoding="utf-8")
    grades = mark(tmp_path / "class", "--roster", tmp_path / "roster")
    rows = {name.removesuffix(".ipynb"): rows[LINE] for name, rows in grades.items()}
    assert {name for name in rows if rows[name]["points"] == "0"} == {"copied", "nameless"}
    assert rows["own"]["feedback"].endswith("(Student id s01.)")
    assert "second.ipynb" in rows["first"]["feedback"]
    assert "not on the roster" in rows["stranger"]["feedback"]
    assert "No student id" in rows["nameless"]["feedback"]
    assert "The same id, s03" in capsys.readouterr().err


def test_a_second_id_does_not_cost_a_right_answer(cvxbook, mark, tmp_path, capsys):
    cvxbook("sheet", LINE, "--out", tmp_path / "sheet", "--no-pdf")
    (tmp_path / "class").mkdir()
    names = "slope, intercept, least"
    exact = f"{names} = (Rational(v).limit_denominator(9999) for v in ({names}))"
    for numbers in ("s01", "s02", "s03"):
        work = read(tmp_path / "sheet/sheet.ipynb")
        new = {
            "student": 'exercises.student("s01")',
            f"{LINE}-answer": f"{answer_for(numbers)[1]}\n{exact}",
            f"{LINE}-mark": 'exercises.student("s02")',
        }
        for cell in work["cells"]:
            cell["source"] = new.get(cell["id"], source(cell))
        (tmp_path / f"class/{numbers}.ipynb").write_text(dumps(work), encoding="utf-8")
    rows = [rows[LINE] for rows in mark(tmp_path / "class").values()]
    assert [row["points"] for row in rows] == ["1", "1", "0"]
    assert [row["feedback"].split("Student id ")[1][:3] for row in rows] == ["s01", "s02", "s01"]
    assert "s01.ipynb gives several ids: s01, s02." in capsys.readouterr().err


def test_a_decimal_comma_is_not_taken_for_a_label(refusal, tmp_path):
    assert "decimal point" in refusal("sheet", f"{LINE}=1,5", "--out", tmp_path)


def test_a_sheet_goes_through_nbgrader(cvxbook, mark, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    cvxbook("sheet", *LABELS, f"{LINE}=4", "--out", tmp_path / "week", "--no-pdf")
    (tmp_path / "nbgrader_config.py").write_text(CONFIG)
    (tmp_path / "source/week").mkdir(parents=True)
    shutil.copy(tmp_path / "week/solutions.ipynb", tmp_path / "source/week/sheet.ipynb")

    def nbgrader(*arguments):
        command = [sys.executable, "-m", "nbgrader", *arguments]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr

    nbgrader("generate_assignment", "week")
    release = tmp_path / "release/week/sheet.ipynb"
    for secret in [*SECRETS, "t_mean", "The means are", '("example")']:
        assert secret not in release.read_text(encoding="utf-8").replace("\\", "")

    answers = {
        "student": 'from cvxbook import exercises\nexercises.student("s01")',
        f"{LINE}-answer": answer_for("s01")[1],
        "ex-sample-cycle-answer": "import os\neta, x0 = 2, len(os.environ['CVXBOOK_SEED'])",
    }
    for name, handout in (("release", release), ("sheet", tmp_path / "week/sheet.ipynb")):
        work = read(handout)
        cells = [c | {"source": answers.get(c["id"], c["source"])} for c in work["cells"]]
        work["cells"] = [copy for cell in cells for copy in (cell, cell)]
        work["cells"].append(code("", nbgrader={}) | {"id": "pasted"})
        (tmp_path / f"submitted/{name}/week").mkdir(parents=True)
        (tmp_path / f"submitted/{name}/week/sheet.ipynb").write_text(dumps(work), "utf-8")
    monkeypatch.setenv("CVXBOOK_SEED", "secret")  # which must reach the kernel
    nbgrader("autograde", "week")
    nbgrader("export")
    with (tmp_path / "grades.csv").open() as file:
        scores = [(row["score"], row["max_score"]) for row in csv.DictReader(file)]
    assert scores == [("5.0", "8.0")] * 2
    grades = mark(tmp_path / "submitted", "--sheet", tmp_path / "week", "--seed", "secret")
    for rows in grades.values():
        assert [row["points"] for row in rows.values()] == ["0", "0", "1", "4"]
