"""The command, on a bank of the sample exercises and the personal homework."""

import csv
import shutil
from pathlib import Path

import pytest

from cvxbook.publish.course._site import Site
from cvxbook.publish.course.teach import _command
from cvxbook.publish.course.teach._collect import collect

ROOT = Path(__file__).parents[4]


@pytest.fixture(scope="session")
def no_site():
    return Site(title="", url="", repository="", titles={}, notebooks=[], labels={})


@pytest.fixture(scope="session")
def bank(tmp_path_factory, no_site):
    book = tmp_path_factory.mktemp("bank")
    (book / "chapters/course").mkdir(parents=True)
    shutil.copy(ROOT / "tests/exercises/sample.ipynb", book / "chapters")
    shutil.copy(ROOT / "chapters/course/homework.ipynb", book / "chapters/course")
    return collect(book, no_site)


@pytest.fixture(scope="session")
def cvxbook(bank):
    def run(*arguments):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(_command, "load", lambda: bank)
            _command.main([str(argument) for argument in arguments])

    return run


@pytest.fixture(scope="session")
def mark(cvxbook, tmp_path_factory):
    """Mark a folder, and return its rows by the file's name within it and by label."""

    def run(folder, *options):
        out = tmp_path_factory.mktemp("grades") / "grades.csv"
        cvxbook("mark", folder, "--out", out, *options)
        grades = {}
        with out.open(encoding="utf-8-sig", newline="") as file:
            table = csv.DictReader(file)
            assert table.fieldnames == ["file", "label", "points", "out_of", "feedback"]
            for row in table:
                name = row["file"].removeprefix(f"{folder.as_posix()}/")
                assert row["label"] not in grades.setdefault(name, {})
                grades[name][row["label"]] = row
        return grades

    return run


@pytest.fixture
def refusal(cvxbook, capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            cvxbook(*arguments)
        assert stop.value.code
        return capsys.readouterr().err

    return run
