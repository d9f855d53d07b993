"""A small book, built with the real configuration, and its packs."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from cvxbook.publish.course.__main__ import main
from cvxbook.publish.course._cells import code, dumps, markdown, read, with_ids

ROOT = Path(__file__).parents[3]

TEXT = """\
:::{prf:remark}
:label: aside
A remark.
:::

$$
a = b
$$ (equal)
"""
NOTES = "## Notes\n\n{cite:t}`young` and others {cite:p}`young,\nthree`. `` {cite:t}`code` ``"
BIBLIOGRAPHY = """\
@book{young, author = {Young, A.}, year = {1901}, title = {Products}, publisher = {A Press}}
@misc{three, author = {Één, A. and Two, B. and Three, C.}, year = {2003}, title = {A *star*}}
"""
STATEMENT = """\
from cvxbook.proof import inner, vectors
from cvxbook.publish import state

u, v = vectors("u v")
young_claim = 2 * inner(u, v) <= sqnorm(u) + sqnorm(v)
young = state("lemma", "young", "Young's inequality", young_claim)"""
EXPERIMENT = [
    markdown(":::{exercise} Draw\n:label: ex-sample-draw\n:class: hard\nDraw it.\n:::"),
    markdown(":::{solution} ex-sample-draw\nThe quokka is a parabola.\n:::"),
    code("# BEGIN SOLUTION\nprint('wom' + 'bat')\n# END SOLUTION"),
    code("from matplotlib import pyplot\n\n_ = pyplot.plot([1, 0, 1])"),
]
PLANS = """\
[[short]]
title = "Everything"
goals = "Read it all."
read = {first = "all", sample = "all"}
homework = "sample-one-step sample-clip"
"""
TOC = """\
format: jb-book
root: chapters/index
parts:
  - caption: Chapters
    numbered: 1
    chapters: [{file: chapters/first}, {file: chapters/sample}]
  - {caption: Reference, chapters: [file: chapters/reference/bibliography]}
"""


def write_book(root):
    notebook = read(ROOT / "tests/exercises/sample.ipynb")
    title, imports, *exercises = notebook["cells"]
    chapters = {
        "first": [markdown("# First\n\n:::{prf:definition} Far\n:label: far\nAway.\n:::")],
        "sample": [
            title,
            imports,
            markdown(TEXT),
            code(STATEMENT),
            markdown(":::{prf:proof}\nExpand a square, by {prf:ref}`far` and {eq}`equal`.\n:::"),
            code("young.check(prove(young_claim, by=[]))"),
            markdown(NOTES, tags=["optional"]),
            *exercises,
            *EXPERIMENT,
        ],
    }
    reference = root / "chapters/reference"
    reference.mkdir(parents=True)
    (reference / "bibliography.bib").write_text(BIBLIOGRAPHY, encoding="utf-8")
    (reference / "bibliography.md").write_text("# Works\n\n:::{bibliography}\n:all:\n:::\n")
    for name, cells in chapters.items():
        text = dumps(notebook | {"cells": with_ids(cells)})
        (root / f"chapters/{name}.ipynb").write_text(text, encoding="utf-8")
    plan = "# Plan\n\n:::{plan} short\n:::\n\n:::{prerequisites} first sample\n:::\n"
    (root / "chapters/course").mkdir(exist_ok=True)
    (root / "chapters/course/plans.toml").write_text(PLANS)
    (root / "chapters/index.md").write_text(plan)
    (root / "_toc.yml").write_text(TOC)
    shutil.copy(ROOT / "_config.yml", root)


@pytest.fixture(scope="session")
def build():
    def run(root, **settings):
        script = (
            "import pathlib, sys; from cvxbook.publish._build import build; "
            f"sys.exit(not build(pathlib.Path(), quiet=True, cvxbook_draft=True, **{settings}))"
        )
        command = [sys.executable, "-c", script]
        return subprocess.run(command, cwd=root, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def small_book(tmp_path_factory, build):
    root = tmp_path_factory.mktemp("book")
    write_book(root)
    result = build(root, hide_solutions=False)
    assert result.returncode == 0, result.stdout + result.stderr
    main(["--book", str(root)])
    for pack in ("student", "instructor"):
        with zipfile.ZipFile(root / f"_build/course/{pack}.zip") as archive:
            archive.extractall(root / "_build/unpacked")
    return root
