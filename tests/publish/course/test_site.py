import re
import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient

from cvxbook.publish.course import start
from cvxbook.publish.course._cells import code, markdown
from cvxbook.publish.course._plan import prerequisites

# A word of a worked solution, a solution's output, and a solution's code.
SECRETS = ["quokka", "wombat", "np.clip"]


def page(book, name):
    return BeautifulSoup((book / f"_build/html/chapters/{name}.html").read_bytes(), "html.parser")


def study(book):
    return nbformat.read(book / "_build/html/_sources/chapters/sample.ipynb", 4)


def test_solutions_and_hints_are_folded(small_book):
    html = page(small_book, "sample")
    solutions = html.select(".solution.dropdown")
    assert len(solutions) == len(html.select(".exercise"))
    assert html.select_one(".hint.dropdown") and solutions[-1].img
    assert all(secret in html.text for secret in SECRETS)
    for solution in solutions:
        solution.decompose()
    assert not any(secret in html.text for secret in SECRETS)


def test_the_download_menu_gives_the_study_notebook_and_the_library(small_book):
    html, folder = page(small_book, "sample"), small_book / "_build/html/chapters"
    notebook = (folder / html.select_one("a.btn-download-source-button")["href"]).read_bytes()
    assert notebook == (small_book / "_build/unpacked/student/sample.ipynb").read_bytes()
    assert not any(secret.encode() in notebook for secret in SECRETS)
    assert (folder / html.select_one("a.btn-download-library-button")["href"]).is_file()


def test_a_study_notebook_has_the_numbers_of_the_site(small_book):
    notebook = study(small_book)
    nbformat.validate(notebook)
    assert notebook.metadata.cvxbook.format == 1
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    boxes = page(small_book, "sample").select(".admonition-title .caption-number")
    on_site = [box.text.strip() for box in boxes]
    assert on_site[:3] == ["Remark 2.1", "Lemma 2.2", "Exercise 2.1"]
    assert re.findall(r"#### (\w+ \d+\.\d+)", text) == on_site
    number = page(small_book, "sample").select_one(".eqno").text.strip("()#")
    assert f"\\tag{{{number}}}" in text
    assert f"[Definition 1.1](first.ipynb#Definition-1.1) and ({number})" in text


def test_a_study_notebook_has_the_citations_and_the_optional_marks(small_book):
    (cell,) = [cell.source for cell in study(small_book).cells if "## Notes" in cell.source]
    sentence = "Young (1901) and others (Één et al., 2003; Young, 1901)."
    assert sentence in cell and sentence in page(small_book, "sample").text
    assert cell.startswith("## Notes\n\n*Optional section.")
    assert "`` {cite:t}`code` ``" in cell
    assert re.findall("^- (.*)", cell, re.M) == [
        "Young, A. (1901). *Products*. A Press.",
        r"Één, A., Two, B. and Three, C. (2003). A \*star\*.",
    ]


def test_a_statement_is_printed_again_only_when_changed(small_book):
    notebook = study(small_book)
    (stating,) = [cell for cell in notebook.cells if "young = state" in cell.source]
    changed = nbformat.v4.new_code_cell(stating.source.replace("2 * inner", "inner"))
    notebook.cells.append(changed)
    NotebookClient(notebook).execute()
    assert not stating.outputs
    assert "Young" in changed.outputs[0].data["text/markdown"]


def test_the_setting_leaves_no_trace_of_a_solution(small_book, build, tmp_path):
    book = shutil.copytree(small_book, tmp_path / "book")  # over a site that had them
    assert list((book / "_build/html/_images").iterdir())
    result = build(book, hide_solutions=True)
    assert result.returncode == 0, result.stderr
    assert "def project(y)" in page(book, "sample").text
    assert not any(secret in page(book, "sample").text for secret in SECRETS)
    assert not list((book / "_build/html/_images").iterdir())
    for path in (book / "_build/html").rglob("*"):
        if path.is_file():
            assert not any(secret.encode() in path.read_bytes() for secret in SECRETS), path

    chapter = book / "chapters/sample.ipynb"
    chapter.write_bytes(chapter.read_bytes().replace(b"eta, x0 = 2, 1", b"eta, x0 = 1, 1"))
    result = build(book, hide_solutions=True)
    assert result.returncode != 0
    assert "sample.ipynb" in result.stderr and "reaches the minimizer" in result.stderr


def test_the_plan_lists_the_exercises_that_exist(small_book):
    html = page(small_book, "index")
    assert "Homework (2.1†, 2.3; 3 points): ex-sample-one-step ex-sample-clip" in html.text
    assert [cell.text for cell in html.select("article td")][2:] == ["Sample exercises", "First"]


def test_prerequisites_leave_out_what_is_implied_or_comes_later():
    chapters = {
        "a": [markdown(":label: one\n{prf:ref}`two`")],
        "b": [markdown(":label: two\n{prf:ref}`one`")],
        "c": [markdown("{prf:ref}`one` {prf:ref}`that <two>`"), code("")],
    }
    assert prerequisites(chapters) == {"a": [], "b": ["a"], "c": ["b"]}


@pytest.mark.parametrize("format", [0, 2, "1", True])
def test_an_unknown_format_is_refused(format):
    with pytest.raises(ValueError, match="format"):
        start(format)
