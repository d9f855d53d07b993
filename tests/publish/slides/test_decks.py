"""Decks of a small book, built with the real configuration."""

import json
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from cvxbook.publish._build import build
from cvxbook.publish.slides._deck import slides_of
from cvxbook.publish.slides._pack import portable

ROOT = Path(__file__).parents[3]
CONTENTS = """format: jb-book
root: chapters/index
parts:
  - {caption: Part, numbered: 1, chapters: [file: chapters/one]}
  - {caption: Reference, chapters: [file: chapters/reference/ledger]}
"""
TEXT = """## Sums of $x$

Is it so? It's *so* for $x = 1$. $x$ alone is fine. We have

$$
x + 1 = 2
$$ (sum)

and no more. We have seen <b>it</b> & more.

By {eq}`sum` all is well. By {prf:ref}`young` it ends.

:::{prf:lemma} Three claims
:label: three
Let a hypothesis hold.

1. First claim.
2. Second claim.
3. Third claim.

A closing condition.
:::

The trick is easy.

:::{prf:proof}
Start here. Go on. Stop there.
:::

:::{admonition} Pitfall: haste
:class: pitfall
Do not run. Walk.
:::
"""
CELLS = [
    ("markdown", "# One\n\nWhy? An aside.", ["slide+:why"]),
    (
        "code",
        "from cvxbook.proof import inner, prove, sqnorm, vectors\n"
        "from cvxbook.publish import state\n"
        "x, y = vectors('x y')\n"
        "claim = 2 * inner(x, y) <= sqnorm(x) + sqnorm(y)\n"
        "young = state('lemma', 'young', 'Young <script>', claim)",
        ["slide"],
    ),
    ("markdown", ":::{prf:proof}\nExpand a square.\n:::", ["slide+"]),
    ("code", "young.check(prove(claim, by=[]))", []),
    ("markdown", TEXT, ["slide:three"]),
    ("code", "print('forty', 'two')", ["hide-input", "slide"]),
    ("markdown", ":::{exercise} Try\n:label: ex-one-try\n:class: easy\n\nWhat is it?\n:::", []),
    ("markdown", ":::{solution} ex-one-try\nThe secret.\n:::", []),
]


def write(root, changed=None):
    new = {"markdown": nbformat.v4.new_markdown_cell, "code": nbformat.v4.new_code_cell}
    cells = [
        new[kind](source, id=f"cell-{i}", metadata={"tags": (changed or {}).get(i, tags)})
        for i, (kind, source, tags) in enumerate(CELLS)
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), root / "chapters/one.ipynb")


def text(html):
    soup = BeautifulSoup(html, "html.parser")
    for block in soup.select("p, li, div, .eqno"):
        block.append(" ")
    return " ".join(soup.get_text().split())


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    (root / "chapters/reference").mkdir(parents=True)
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text(CONTENTS)
    (root / "chapters/index.md").write_text("# Front\n")
    (root / "chapters/reference/ledger.md").write_text("# L\n\n```{book:ledger} statements\n```\n")
    write(root)
    assert build(root, quiet=True)
    return root / "_build/html"


@pytest.fixture
def copy(site, tmp_path):
    return shutil.copytree(site.parents[1], tmp_path / "book")


@pytest.fixture(scope="module")
def cut(site):
    """Give the cell with TEXT other tags, and return the slides that start in it."""
    page = (site / "chapters/one.html").read_text("utf-8")
    return lambda tags: slides_of(page.replace("slide:three", tags), "chapters/one")[2:-1]


def test_a_deck_has_what_is_tagged_with_the_numbers_and_badges_of_the_book(site):
    deck = BeautifulSoup((site / "slides/one.html").read_text("utf-8"), "html.parser")
    title, young, three, output = (text(str(body)) for body in deck.select(".slide .bd-article"))
    assert (title, output) == ("Why?", "forty two")
    assert young.startswith("Lemma 1.1 (Young <script>) checked Let")
    assert young.endswith("Proof Expand a square.") and "vectors" not in young
    assert three.startswith("Lemma 1.2 (Three claims) prose Let a hypothesis hold.")
    headings = [heading.get_text() for heading in deck.select("h1, h2")]
    assert headings == ["1. One", "1. One", "Sums of x", "Sums of x"]
    assert deck.select("h2 math") and len(deck.select("script")) == 1


def test_only_a_page_with_a_deck_links_to_one(site):
    assert 'href="../slides/one.html"' in (site / "chapters/one.html").read_text("utf-8")
    assert "slides/" not in (site / "chapters/index.html").read_text("utf-8")
    assert sorted(path.stem for path in site.glob("slides/*.html")) == ["index", "one"]


def test_tags_reach_neither_the_page_nor_the_study_notebook_nor_the_pdf(site, copy):
    assert "tag_slide" not in (site / "chapters/one.html").read_text("utf-8")
    (notebook,) = site.glob("_sources/chapters/one.ipynb*")
    assert "slide" not in json.dumps(json.loads(notebook.read_text("utf-8"))["cells"])
    assert build(copy, "latex", quiet=True)
    tex = (copy / "_build/latex/checked-descent.tex").read_text("utf-8")
    assert "Three claims" in tex and "slide" not in tex


@pytest.mark.parametrize(
    "tags, expected",
    [
        ("slide:is-it", "Is it so?"),
        ("slide:its-so", "It’s so for x=1."),
        ("slide:alone", "x alone is fine."),
        ("slide:we-have", "We have (1.1) x+1=2 and no more."),
        ("slide:its..alone", "It’s so for x=1. x alone is fine."),
        (
            "slide:alone..",
            "x alone is fine. We have (1.1) x+1=2 and no more. We have seen it & more.",
        ),
        ("slide:by-it-ends", "By Lemma 1.1 it ends."),
        ("slide+:by-it-ends slide:is-it", "Is it so? By Lemma 1.1 it ends."),
        ("slide:pitfall", "Pitfall: haste Do not run. Walk."),
        ("slide:start..", "Proof of Lemma 1.2 Start here. Go on. Stop there."),
        ("slide:start slide+:go", "Idea of the proof of Lemma 1.2 Start here. Go on."),
        ("slide:walk", "Pitfall: haste Walk."),
        ("slide:proof", "Proof of Lemma 1.2 Start here. Go on. Stop there."),
        ("slide:start slide+:stop", "Idea of the proof of Lemma 1.2 Start here. […] Stop there."),
        (
            "slide:idea:the-trick slide+:go",
            "Idea of the proof of Lemma 1.2 The trick is easy. Go on.",
        ),
    ],
)
def test_a_tag_takes_what_it_names(cut, tags, expected):
    (slide,) = cut(tags)
    assert text(slide.body) == expected


def test_a_part_keeps_its_number_and_all_that_the_parts_share(cut):
    first, rest = cut("slide:three/1 slide:three/2-3")
    frame = "Lemma 1.2 (Three claims) prose {} of 3 Let a hypothesis hold. {} A closing condition."
    assert text(first.body) == frame.format("part 1", "First claim.")
    assert text(rest.body) == frame.format("parts 2–3", "Second claim. Third claim.")
    assert re.findall(r'<li value="(\d)"', rest.body) == ["2", "3"]


def test_a_reference_leads_to_its_slide_or_else_into_the_book(cut):
    _, slide = cut("slide:we-have slide:by-all.. slide+:three")
    assert re.findall(r'href="([^"]*)"', slide.body) == [
        "#3",
        "#2",
        "../chapters/reference/ledger.html#ledger-three",
    ]


@pytest.mark.parametrize(
    "tags, cause",
    [
        ("slide:thre", "Nearest: three"),
        ("slide:we", "more than one text"),
        ("slide:let-a-hypothesis", "no sentence that can be taken alone"),
        ("slide:first-claim", "no sentence that can be taken alone"),
        ("slide:alone..is-it", "Nearest"),
        ("slide:three/4", "has 3 parts"),
        ("slide:three/3-2", "has 3 parts"),
        ("slide:young/1", "no statement with the label 'young'"),
        ("slide:idea:three", "must be running text"),
        ("slide:walk slide+:walk", "overlap"),
        ("slide slide:walk", "overlap"),
        ("slide:start..stop slide:go", "overlap"),
        ("slide:by-all", r"refers to \(1.1\), which is on no slide"),
    ],
)
def test_a_faulty_tag_is_refused_with_its_cause(cut, tags, cause):
    with pytest.raises(ValueError, match=cause):
        cut(tags)


@pytest.mark.parametrize(
    "cell, tag, cause",
    [
        (4, "sldie", "chapters/one, cell 5: 'sldie' is not a slide tag"),
        (4, "slide:pitfal", "chapters/one: the tag 'slide:pitfal'"),
        (7, "slide", "solutions cannot go on slides"),
    ],
)
def test_it_fails_the_build_and_leaves_no_old_deck(copy, capsys, cell, tag, cause):
    write(copy, {cell: [tag]})
    assert not build(copy, quiet=True)
    assert cause in capsys.readouterr().err
    assert not (copy / "_build/html/slides").exists()


def test_a_deck_goes_with_its_last_tag(copy):
    write(copy, dict.fromkeys(range(len(CELLS)), []))
    assert build(copy, quiet=True)
    assert not (copy / "_build/html/slides/one.html").exists()
    assert "slides/" not in (copy / "_build/html/chapters/one.html").read_text("utf-8")


@pytest.mark.parametrize("url", ["", "https://example.org/book/"])
def test_the_portable_decks_need_no_file_outside_them(site, url):
    files = portable(site, url)
    deck = files["slides/one.html"].decode()
    addresses = set(re.findall(r'(?:href|src)="([^"#]+)', deck))
    outside = {address for address in addresses if f"slides/{address}" not in files}
    pages = ["chapters/one.html", "chapters/reference/ledger.html"]
    assert outside == {url + page for page in pages if url}
    assert "slides/_static/fonts/stix-two-math.woff2" in files
    assert not any(b"The secret" in content for content in files.values())
