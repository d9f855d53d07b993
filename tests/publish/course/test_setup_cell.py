"""The first cell of a study notebook: in an old notebook, on a mock of Colab, and elsewhere."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from cvxbook.publish.course._cells import read, source
from cvxbook.publish.course._site import Site
from cvxbook.publish.course._study import setup_cell

WHEEL = "cvxbook-0.1.0-py3-none-any.whl"


def test_a_notebook_worked_in_format_1_is_still_marked(capsys):
    """The file stands for the notebooks that students hold. Never edit it."""
    scope = {}
    for cell in read(Path(__file__).with_name("worked-in-format-1.json"))["cells"]:
        exec(source(cell), scope)
    assert capsys.readouterr().out.count("Correct.") == 2


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Run the cell where the library is missing; return what it asks pip for."""

    def run(repository="", upload=None):
        asked = []
        with monkeypatch.context() as patch:
            patch.chdir(tmp_path)
            patch.setattr(importlib.util, "find_spec", lambda name: None)
            patch.setattr(subprocess, "run", lambda command, check: asked.append(command[-1]))
            if upload:
                colab = SimpleNamespace(files=SimpleNamespace(upload=upload))
                patch.setitem(sys.modules, "google.colab", colab)
            exec(source(setup_cell(Site("Book", "", repository, {}, [], {}), [])), {})
        return asked

    return run


def test_colab_installs_from_the_repository(install):
    asked = install("https://example.org/book", upload=pytest.fail)
    assert asked == ["cvxbook[search] @ git+https://example.org/book"]


def test_with_no_repository_colab_asks_for_the_wheel(install):
    with pytest.raises(ModuleNotFoundError, match="No wheel"):
        install(upload=dict)
    assert install(upload=lambda: {WHEEL: Path(WHEEL).touch()}) == [f"{WHEEL}[search]"]


def test_colab_takes_the_wheel_that_came_last(install, tmp_path):
    names = ["0.2.0.9-py3-none-any", "0.2.0.10-py3-none-any", "0.2.0.10-py3-none-any (1)"]
    for time, name in enumerate(names):
        (path := tmp_path / f"cvxbook-{name}.whl").touch()
        os.utime(path, (time, time))
    assert install(upload=pytest.fail) == [f"cvxbook-{names[1]}.whl[search]"]


def test_elsewhere_it_says_what_to_install(install):
    with pytest.raises(ModuleNotFoundError, match="pip install"):
        install()
