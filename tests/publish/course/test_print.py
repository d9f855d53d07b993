"""The edition to print beside the complete one, read back from the PDFs."""

import re
import shutil
import subprocess

import pytest

from cvxbook.publish._pdf import make_pdf, make_pdfs

pytestmark = pytest.mark.skipif(
    not (shutil.which("latexmk") and shutil.which("pdftotext")), reason="needs TeX and poppler"
)


def pages(path):
    text = subprocess.check_output(["pdftotext", "-layout", path, "-"]).decode()
    return [" ".join(page.split()) for page in text.split("\f")]


@pytest.fixture(scope="module")
def root(small_book, tmp_path_factory):
    root = shutil.copytree(small_book, tmp_path_factory.mktemp("print") / "book")
    (root / "chapters/index.md").write_text("# Front\n\nThe numbat.\n")
    works = "# Works\n\nSee [the front](../index.md).\n\n:::{bibliography}\n:all:\n:::\n"
    (root / "chapters/reference/bibliography.md").write_text(works)
    return root


@pytest.fixture(scope="module")
def editions(root):
    paths = make_pdfs(root, ["print", "complete"], quiet=True, cvxbook_draft=True)
    assert [path.name for path in paths] == ["checked-descent.pdf", "checked-descent-complete.pdf"]
    return [*map(pages, paths)]


def test_print_has_the_text_without_checks_or_other_pages(editions):
    printed, complete = map(" ".join, editions)
    for kept in ("Young’s inequality", "Expand a square", "Draw it", "quokka", "wombat"):
        assert kept in printed and kept in complete
    for dropped in ("certificate for", "young_claim", "numbat", "exercises.verify"):
        assert dropped not in printed and dropped in complete
    assert "See the front (on the site)." in printed and "See the front." in complete


def test_an_exercise_and_its_solution_at_the_back_name_each_others_page(editions):
    printed, _ = editions

    def find(pattern):
        ((page, found),) = [(page, m) for page in printed if (m := re.search(pattern, page))]
        return int(page.split()[-1]), int(found[1])  # the page's own number is its last word

    question = find(r"\(Draw\) Solution on page (\d+)")
    answer = find(r"\(Draw\) Exercise on page (\d+) The quokka")
    assert question == answer[::-1]
    text = " ".join(printed)
    assert text.index("A Press") < text.index("quokka")


def test_hidden_solutions_leave_no_trace(root):
    text = " ".join(pages(make_pdf(root, quiet=True, cvxbook_draft=True, hide_solutions=True)))
    assert "Draw it" in text
    assert not re.search("Solution|quokka|wombat", text)
