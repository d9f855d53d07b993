"""Citations and the bibliography, on the site and in LaTeX."""

import re

import pytest

from cvxbook.publish._build import build

FILE = "chapters/reference/bibliography.bib"
WORKS = """
@book{late, author = {Zed, Z. and Why, Y. and others}, year = {1999}, title = {On Hilbert},
  publisher = {P}}
@article{early, author = {Äpfel, A. and Birne, B.}, year = {1950}, title = {Fruit \\& Nuts},
  journal = {Orchard}, volume = {3}, number = {2}, pages = {5--9}, eprint = {1234.5678}}
"""


@pytest.fixture
def cited(edited):
    edited.write(FILE, WORKS)
    edited.write("chapters/one.md", edited.one + "\nBy {cite:t}`early` {cite:p}`late`.\n")
    edited.write("chapters/index.md", "# Front\n\n:::{bibliography}\n:all:\n:::\n")
    return edited


def test_a_citation_leads_to_its_entry_and_follows_an_edit_to_it(cited):
    assert cited.build()
    assert "By Äpfel and Birne (1950) (Zed et al., 1999)." in cited.page("one").text
    link = cited.page("one").select_one(".bibtex-citation a")
    assert link["href"] == "index.html#cite-early"
    entries = cited.page("index").select(".bibliography-entry")
    assert [entry["id"] for entry in entries] == ["cite-early", "cite-late"]
    assert [entry.text for entry in entries] == [
        "Äpfel, A. and Birne, B. (1950). Fruit & Nuts. Orchard 3(2), 5–9, arXiv:1234.5678.",
        "Zed, Z., Why, Y. et al. (1999). On Hilbert. P.",
    ]
    assert entries[0].a["href"] == "https://arxiv.org/abs/1234.5678"

    cited.write(FILE, WORKS.replace("1950", "1951"))
    assert cited.build()
    assert "Birne (1951)" in cited.page("one").text and "(1951)" in cited.page("index").text


def test_in_latex_each_citation_has_its_target_and_the_entries_stay_on_their_page(cited):
    assert build(cited.root, "latex", quiet=True, pdf_edition="complete")
    tex = (cited.root / "_build/latex/checked-descent.tex").read_text("utf-8")
    links = re.findall(r"\\hyperlink\{(cite\..*?)\}", tex)
    assert len(links) == 2 and links == re.findall(r"\\bookentry\{(.*?)\}", tex)
    assert tex.index("Orchard") < tex.index("A deep result")


def test_an_unknown_key_fails_the_build(cited, capsys):
    cited.write("chapters/one.md", cited.one + "\n{cite:p}`early,nobody`\n")
    assert not cited.build()
    assert 'could not find bibtex key "nobody"' in capsys.readouterr().err
