"""The command `cvxbook` on all the book's exercises, and from the instructor's pack."""

import csv
import io
import json
import os
import random
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from cvxbook.publish.course._cells import read, source
from cvxbook.publish.course._layout import exercises_in
from cvxbook.publish.course._packs import packs, write_zip
from cvxbook.publish.course.teach._command import main

ROOT = Path(__file__).parents[2]
EXERCISES = {
    exercise.label: exercise
    for pattern in ("chapters/*.ipynb", "chapters/course/*.ipynb")
    for path in sorted(ROOT.glob(pattern))
    for exercise in exercises_in(read(path)["cells"])
}


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    folder = tmp_path_factory.mktemp("everything")
    labels = random.Random(0).sample(sorted(EXERCISES), len(EXERCISES))
    main(["sheet", *labels, "--out", str(folder), "--no-pdf"])
    return folder


def test_the_solutions_of_a_mixed_sheet_run_from_the_top(everything, capsys):
    scope = {"__name__": "__main__"}
    for cell in read(everything / "solutions.ipynb")["cells"]:
        if cell["cell_type"] == "code":
            exec(source(cell), scope)
    verdicts = [line for line in capsys.readouterr().out.split("\n") if line[:8] == "Correct."]
    assert len(verdicts) == sum(bool(exercise.marking) for exercise in EXERCISES.values())


def test_the_solutions_score_in_full_and_the_blanks_nothing(everything, tmp_path):
    main(["mark", str(everything), "--seed", "a test", "--out", str(tmp_path / "grades.csv")])
    grades = rows(tmp_path / "grades.csv")
    assert len(grades) == 2 * len(EXERCISES)
    for row in grades:
        full = row["out_of"] if EXERCISES[row["label"]].marking else ""
        assert row["points"] == ("0" if row["file"].endswith("sheet.ipynb") else full), row


@pytest.mark.skipif(not shutil.which("xelatex"), reason="needs TeX")
def test_every_exercise_can_be_typeset(tmp_path, capsys):
    main(["sheet", "*", "--out", str(tmp_path)])
    assert (tmp_path / "solutions.pdf").exists() and "Warning" not in capsys.readouterr().err


@pytest.fixture(scope="module")
def both(site):
    return packs(ROOT, site)


def test_only_the_instructor_gets_the_bank(both):
    def text_of(files):
        wheels = [zipfile.ZipFile(io.BytesIO(files[name])) for name in files if name[-4:] == ".whl"]
        return b"".join([*files.values(), *(z.read(n) for z in wheels for n in z.namelist())])

    student, instructor = text_of(both["student"]), text_of(both["instructor"])
    for label, exercise in EXERCISES.items():
        line = max(exercise.solution.body.split("\n"), key=lambda s: len(s) * ("{prf" not in s))
        if "`" not in line and "](" not in line:
            forms = [form.encode() for form in (line, json.dumps(line)[1:-1])]
            assert any(form in instructor for form in forms), label
            assert not any(form in student for form in forms), label


def test_the_instructors_pack_works_in_a_new_environment(both, tmp_path):
    write_zip(both["instructor"], tmp_path / "instructor.zip")
    with zipfile.ZipFile(tmp_path / "instructor.zip") as archive:
        archive.extractall(tmp_path)
    pack, elsewhere = tmp_path / "instructor", tmp_path / "elsewhere"
    elsewhere.mkdir()
    scripts = pack / ".venv" / ("Scripts" if os.name == "nt" else "bin")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL"))}

    def run(*command, cwd=elsewhere):
        result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, (command, result.stderr[-3000:])

    run(sys.executable, "-m", "venv", "--without-pip", ".venv", cwd=pack)
    uv = sys.executable, "-m", "uv", "pip", "install", "-p", ".venv"
    run(*uv, "-r", "requirements.txt", cwd=pack)
    labels = ["ex-acceleration-energy", "ex-projections-capped", "ex-homework-line"]
    run(scripts / "cvxbook", "sheet", *labels, "--student", "s01", "--out", "week")
    study = pack / "reading-a-proof.ipynb"
    run(
        scripts / "python", "-m", "cvxbook", "mark", "week/solutions.ipynb", study, "--out", "g.csv"
    )
    marked = [row for row in rows(elsewhere / "g.csv") if EXERCISES[row["label"]].marking]
    assert [row["label"] for row in marked[:3]] == labels and len(marked) > 3
    assert all(row["points"] == row["out_of"] for row in marked), marked
