"""The packs of the whole book, used as a student would use them."""

import os
import re
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import nbformat
import pytest

from cvxbook.publish._execute import cores
from cvxbook.publish.course._cells import read, source
from cvxbook.publish.course._layout import exercises_in
from cvxbook.publish.course._packs import packs, write_zip

ROOT = Path(__file__).parents[2]
LINK = re.compile(r"\[([^][]*)\]\((?![a-z]+:)([\w./-]*(?:\.ipynb|\.md|\.html|#)[^\s()]*)\)")
MYST = re.compile(r"^ *(:::|```\{|:(label|class): |\([\w-]+\)=$)|\{[a-z:]+\}`|\$\$ \(\w", re.M)


@pytest.fixture(scope="module")
def unpacked(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    for name, files in packs(ROOT, site).items():
        write_zip(files, folder / f"{name}.zip")
        with zipfile.ZipFile(folder / f"{name}.zip") as archive:
            archive.extractall(folder)
    return folder


def prose(notebook):
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield cell.source
        for output in cell.get("outputs", []):
            yield output.get("data", {}).get("text/markdown", "")


def test_every_notebook_is_plain_markdown(unpacked):
    paths = list(unpacked.rglob("*.ipynb"))
    assert paths
    for path in paths:
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        for text in prose(notebook):
            assert not MYST.search(text), (path.name, text)


@cache
def texts(path):
    return list(prose(nbformat.read(path, 4))) if path.suffix == ".ipynb" else [path.read_text()]


@pytest.mark.parametrize("pack", ["student", "instructor"])
def test_every_link_leads_to_its_place_in_the_pack(unpacked, pack):
    followed = 0
    for path in [*(unpacked / pack).rglob("*.ipynb"), *(unpacked / pack).glob("*.md")]:
        for words, link in LINK.findall("\n".join(texts(path))):
            name, _, anchor = link.partition("#")
            target = (path.parent / name).resolve() if name else path
            assert target.is_file() and target.is_relative_to(unpacked / pack), (path.name, link)
            # Jupyter finds a heading by its words, with a hyphen for each space.
            headings = re.findall(r"^#+ (.*)", "\n".join(texts(target)), re.M)
            found = [heading for heading in headings if heading.replace(" ", "-") == anchor]
            if anchor or re.fullmatch(r"\w+ [\d.]+(\(\w\))?", words):
                assert len(found) == 1, (path.name, words, link)
                followed += 1
    assert followed > 500


def test_the_student_has_the_notation_and_every_fact(unpacked):
    folder = unpacked / "student/reference"
    assert "**Epigraph.** The points" in "".join(texts(folder / "notation.ipynb"))
    page = "".join(texts(folder / "facts.ipynb"))
    library = "".join(path.read_text() for path in ROOT.glob("lib/cvxbook/proof/facts/*.py"))
    facts = re.findall(r'def ([a-z]\w+)\([^:]*(?::[^"]*)?\) -> Fact:\n *"""(.{8})', library)
    assert len(facts) > 25
    for name, says in facts:
        assert re.search(rf"\b{name}\(.*` \| {re.escape(says.replace('*', '∗'))}", page), name
    assert page.count("\n| `") == len(facts) + 1  # a sum has `minimum` too
    assert "facts.ipynb" in texts(unpacked / "student/index.ipynb")[-1]


def test_the_instructor_has_the_plans_and_their_exams(unpacked):
    plans = (unpacked / "instructor/PLANS.md").read_text()
    assert not MYST.search(plans) and plans.count("**Week 12:") == 2
    assert re.findall(r"Exam after week (\d+)\*\* \((\d+) points", plans) == 2 * [
        ("6", "15"),
        ("12", "22"),
    ]
    for name, label in [
        ("midterm", "midterm-8"),
        ("final", "final-11"),
        ("final-learning", "spare-4"),
    ]:
        assert f"ex-{label}" in (unpacked / f"instructor/exams/{name}/sheet.ipynb").read_text()


def phrases(text):
    """The runs of eight or more plain words, which no formula or markup interrupts."""
    runs = re.findall(r"[A-Za-z]+(?: [a-z]+){7,}", text)
    return {" ".join(run.split()[i : i + 8]) for run in runs for i in range(run.count(" ") - 6)}


def test_what_is_not_on_the_site_is_in_no_public_file(site, unpacked):
    """The site includes its search index, and the pack its wheel."""
    private = set()
    for path in ROOT.glob("chapters/course/*.ipynb"):
        for exercise in exercises_in(read(path)["cells"]):
            private |= phrases(exercise.question.body) | phrases(exercise.solution.body)
    for path in [*ROOT.glob("chapters/*.*"), *ROOT.glob("chapters/reference/*.*")]:
        private -= phrases(path.read_text(errors="replace"))  # the book may use the same words
    assert private & phrases((unpacked / "instructor/exams/final/sheet.ipynb").read_text())
    for path in [
        *site.rglob("*"),
        *(unpacked / "student").glob("[!.]*"),
        *unpacked.glob("student/reference/*"),
    ]:
        if path.suffix == ".whl":
            with zipfile.ZipFile(path) as wheel:
                assert not [
                    name for name in wheel.namelist() if re.search("midterm|final|spare", name)
                ]
                content = b" ".join(map(wheel.read, wheel.namelist()))
        elif (
            path.suffix in (".html", ".ipynb", ".md", ".json", ".txt")
            or path.name == "searchindex.js"
        ):
            content = path.read_bytes()
        else:
            continue
        assert b"chapters/course/midterm" not in content and b"chapters/course/final" not in content
        leaked = private & phrases(content.decode(errors="replace"))
        assert not leaked, path


def test_only_the_instructor_has_the_solutions(unpacked):
    assert len((unpacked / "student/README.md").read_bytes().splitlines()) == 5
    for path in (ROOT / "chapters").glob("*.ipynb"):
        student, instructor = (
            [source(cell) for cell in read(unpacked / pack / path.name)["cells"]]
            for pack in ("student", "instructor")
        )
        exercises = exercises_in(read(path)["cells"])
        assert not any("SOLUTION" in text or "**Solution." in text for text in student)
        assert sum(text.startswith("**Solution.") for text in instructor) == len(exercises)
        for cell in (cell for exercise in exercises for cell in exercise.worked):
            assert source(cell) in instructor and source(cell) not in student


def test_the_student_pack_runs_in_a_new_environment(unpacked):
    folder = unpacked / "student"
    scripts = folder / ".venv" / ("Scripts" if os.name == "nt" else "bin")
    inherited = ("PYTHON", "JUPYTER", "VIRTUAL_ENV")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(inherited)}
    environment |= {
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "VIRTUAL_ENV": str(scripts.parent),
        "JUPYTER_DATA_DIR": str(unpacked / "jupyter"),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }

    def run(*command):
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
        assert result.returncode == 0, (command, result.stderr.decode(errors="replace")[-3000:])
        return result.stdout.decode()

    notebooks = sorted(folder.rglob("*.ipynb"))
    run(sys.executable, "-m", "venv", "--without-pip", ".venv")
    run(sys.executable, "-m", "uv", "pip", "install", "-p", ".venv", "-r", "requirements.txt")
    installed = run(scripts / "python", "-c", "import cvxbook; print(cvxbook.__file__)")
    assert Path(installed.strip()).is_relative_to(folder)
    run(scripts / "python", "-m", "cvxbook.publish.course", "--update", "../student.zip", ".")

    with ThreadPoolExecutor(cores()) as pool:
        list(
            pool.map(lambda path: run(scripts / "jupyter", "execute", "--inplace", path), notebooks)
        )
    for path in notebooks:
        for cell in nbformat.read(path, 4).cells:
            if cell.id.endswith("-mark"):
                printed = "".join(output.text for output in cell.outputs)  # it may come in pieces
                assert printed == "Not answered yet.\n", cell.id
