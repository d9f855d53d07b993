"""The two packs: what is in them, and how they are written without losing anyone's work."""

import os
import posixpath
import re
import zipfile
from dataclasses import replace
from pathlib import Path

from cvxbook.publish._execute import executed
from cvxbook.publish.course import _facts, _weeks
from cvxbook.publish.course._cells import Notebook, dumps, markdown
from cvxbook.publish.course._grading import CONFIG, assignment
from cvxbook.publish.course._layout import POINTS, exercises_in
from cvxbook.publish.course._site import FACTS, TEXTS, Site
from cvxbook.publish.course._study import assemble, study_notebook
from cvxbook.publish.course._update import RECORD, record
from cvxbook.publish.course.teach._collect import collect
from cvxbook.publish.course.teach._handouts import for_the_pack
from cvxbook.publish.slides._pack import portable

Files = dict[str, bytes]

_README = """\
# {title}: {what}
1. With Python 3.11 or newer, run `python -m venv .venv` in this folder, then `source .venv/bin/activate` (Windows: `.venv\\Scripts\\activate`).
2. Run `pip install -r requirements.txt`, then `jupyter lab` (or open the folder in VS Code). Open index.ipynb, which ends with the order of the notebooks.
"""  # noqa: E501
_STUDENT = """\
3. Run a notebook from the top, which also brings its sliders to life. Replace each `...` or `raise NotImplementedError` with your answer; the cell below it marks the answer. reference/ has the notation and the checker's facts.
4. On Colab, upload one notebook and run it; when its set-up cell asks for a file, choose `{wheel}`.
"""  # noqa: E501
_INSTRUCTOR = """\
3. These notebooks hold the solutions; hand out student.zip instead. PLANS.md has two plans for twelve weeks, EXERCISES.md lists the chapters' exercises, and slides/index.html opens the slides.
4. To set homework, choose labels from `cvxbook list`, run `cvxbook sheet LABEL... --out week1`, and hand out week1/sheet.ipynb. exams/ has a midterm and a final.
5. To mark it, run `cvxbook mark FOLDER_OR_ZIP --sheet week1 --out grades.csv`. This is no sandbox: it runs the students' code with your permissions. MARKING.md has the options.
6. Or run `nbgrader generate_assignment NAME` in the folder nbgrader/, where source/ has one assignment for each chapter.
7. Keep private/ to yourself: its wheel gives `cvxbook` the solutions.
"""  # noqa: E501


def _texts(book: Path, site: Site) -> dict[str, Notebook]:
    """Return the pages without code, as notebooks: Jupyter shows Markdown files as source."""
    pages = {
        page: re.split(r"\n(?=## )", (book / f"{page}.md").read_text(encoding="utf-8"))
        for page in TEXTS
        if page in site.titles
    } | {FACTS: _facts.facts_page()}
    return {
        page: assemble([markdown(site.plain(page).with_works(text)) for text in sections])
        for page, sections in pages.items()
    }


def packs(book: Path, html: Path) -> dict[str, Files]:
    """Return the files of the student's and the instructor's pack, from a book and its site."""
    site, cache = Site.load(html), html.parent / ".executed"
    chapters = {page: executed(book / f"{page}.ipynb", cache) for page in site.notebooks}
    top = posixpath.commonpath([posixpath.dirname(page) for page in chapters])
    site = replace(site, titles=site.titles | {FACTS: _facts.TITLE})
    texts, titles = _texts(book, site), site.titles
    names = {
        page: posixpath.relpath(page, top or ".") for page in titles if page in chapters | texts
    }
    (wheel,) = (html / "library").glob("*.whl")

    contents = "".join(f"- [{titles[page]}]({name}.ipynb)\n" for page, name in names.items())
    if front := chapters.get(f"{top}/index"):
        front["cells"].append(markdown(f"## Contents\n\n{contents}"))
    requirements = f"./{wheel.name}[search]\njupyterlab>=4\n"
    bank, for_teaching = for_the_pack(collect(book, site), _weeks.other_finals(book))
    student = {
        "README.md": _README.format(title=site.title, what="study notebooks")
        + _STUDENT.format(wheel=wheel.name),
        "CONTENTS.md": f"# Contents\n\n{contents}",
        "requirements.txt": requirements,
    } | {f"{names[page]}.ipynb": dumps(text) for page, text in texts.items()}
    instructor = student | {
        "README.md": _README.format(title=site.title, what="instructor's pack") + _INSTRUCTOR,
        "requirements.txt": requirements + bank + "nbgrader>=0.9\n",
        "nbgrader/nbgrader_config.py": CONFIG,
        "EXERCISES.md": "| exercise | label | points | marked |\n|---|---|---|---|\n",
    }
    if plans := _weeks.as_a_page(book):
        instructor["PLANS.md"] = site.plain(f"{top}/PLANS")(plans) + "\n"
    if (manual := book / "chapters/reference/marking.md").exists():
        plain = site.plain("chapters/reference/marking", siblings=False)
        instructor["MARKING.md"] = plain(manual.read_text(encoding="utf-8")) + "\n"
    for page, chapter in chapters.items():
        student[f"{names[page]}.ipynb"] = dumps(study_notebook(chapter, page, site))
        instructor[f"{names[page]}.ipynb"] = dumps(study_notebook(chapter, page, site, solved=True))
        if homework := assignment(chapter, page, site):
            name = posixpath.basename(page)
            instructor[f"nbgrader/source/{name}/{name}.ipynb"] = dumps(homework)
        for exercise in exercises_in(chapter["cells"]):
            if exercise.label not in site.labels:
                raise ValueError(f"the site lacks {exercise.label}: run `make book` first")
            row = [
                site.labels[exercise.label][2],
                f"`{exercise.label}`",
                str(POINTS[exercise.difficulty]),
                "automatically" if exercise.marking else "by hand",
            ]
            instructor["EXERCISES.md"] += f"| {' | '.join(row)} |\n"
    return {
        pack: {name: text.encode() for name, text in files.items()}
        | {wheel.name: wheel.read_bytes()}
        | (for_teaching | portable(html, site.url) if pack == "instructor" else {})
        for pack, files in [("student", student), ("instructor", instructor)]
    }


def write_zip(files: Files, path: Path) -> None:
    """Write an archive with one folder, named like it. The same files give the same bytes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(".part")
    with zipfile.ZipFile(unfinished, "w") as archive:
        for name, content in sorted((files | {RECORD: record(files)}).items()):
            entry = zipfile.ZipInfo(f"{path.stem}/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    os.replace(unfinished, path)
