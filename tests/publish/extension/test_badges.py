import json
import shutil
import subprocess

import pytest

from cvxbook.publish._pdf import make_pdf


def test_the_ledger_has_each_status(book):
    assert [tuple(entry.values()) for entry in book.ledger()] == [
        ("length", r"Length \|x\|", "chapters/one.html#length", "definition", []),
        ("deep", "A deep result", "chapters/one.html#deep", "cited", []),
        ("in-words", "In words", "chapters/one.html#in-words", "prose", []),
        ("young", "Young’s <b>x*y* & a_1", "chapters/two.html#young", "checked", ["abc-1"]),
        ("cauchy", "Cauchy-Schwarz", "chapters/two.html#cauchy", "key-steps", ["abc-1"]),
    ]
    assert list(book.ledger()[0]) == ["label", "title", "url", "status", "covers"]


def test_a_badge_explains_itself_and_leads_to_its_row(book):
    badge = book.page("two").select_one("#young .status-badge")
    assert badge.text == "checked" and "whole statement" in badge["title"]
    assert badge["href"] == "reference/ledger.html#ledger-young"
    row = book.page("reference/ledger").find(id="ledger-young").find_parent("tr")
    assert row.a.text == "Lemma 2.1" and row.a["href"] == "../two.html#young"


def test_all_kinds_share_one_counter_in_a_chapter(book):
    numbers = [number.text.strip() for number in book.page("one").select(".caption-number")]
    assert numbers == ["Definition 1.1", "Theorem 1.2", "Lemma 1.3"]


def test_code_and_certificate_are_folded_together_and_the_phrases_are_not(book):
    page = book.page("two")
    short, long = page.select("details.certificate")
    assert not short.has_attr("open") and not long.has_attr("open")
    assert "young = state(" in short.pre.text and "young.check(" in short.pre.text
    assert not page.select(".cell_input")
    assert long.summary.text == "Code and certificate for the key steps of Theorem 2.2"
    note = page.select_one(".key-steps-note")
    assert "unit <i>vectors" in note.text and "scaling" in note.text
    assert note.find_parent("details") is None
    assert long.find_next(class_="stream").text.strip() == "afterwards"


def test_search_knows_the_statements_by_name(book):
    script = (book.site / "searchindex.js").read_text("utf-8")
    index = json.loads(script.removeprefix("Search.setIndex(").removesuffix(")"))
    found = {name: (page, anchor) for page, _, _, anchor, name in index["objects"][""]}
    assert found["Cauchy-Schwarz"] == (index["docnames"].index("chapters/two"), "cauchy")


def test_without_tex_the_packages_are_named(book, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match="texlive-xetex"):
        make_pdf(book.root)


@pytest.mark.skipif(
    not (shutil.which("latexmk") and shutil.which("pdftotext")), reason="needs TeX and poppler"
)
def test_the_pdf_has_the_numbers_of_the_site_and_whole_certificates(edited):
    wide = "+".join(f"x_{{{n}}}" for n in range(60))
    narrow = f"| a | b |\n|-|-|\n| `some.dotted.name.of:code` | {'Many words. ' * 30}|"
    exercise = ":::{exercise}\n:label: sum\nAdd.\n:::\n\nDo {ref}`sum`."
    edited.write("chapters/index.md", "# Front\n\nSee {prf:ref}`in-words` and {numref}`%s <sum>`.")
    edited.write("chapters/one.md", f"{edited.one}\n$${wide}$$\n\n{exercise}\n\n{narrow}\n")
    pdf = make_pdf(edited.root, "complete", quiet=True)
    text = subprocess.check_output(["pdftotext", pdf, "-"]).decode()
    for expected in ("Second part", "See Lemma 1.3 and 1.1", "Theorem 2.2 (Cauchy", "Part 9 of 9"):
        assert expected in text
    assert "Do Exercise 1.1" in text
