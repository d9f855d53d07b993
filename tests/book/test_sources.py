"""The notes that close the chapters, the bibliography, and the short path."""

import re
from collections import Counter
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
CHAPTERS = [
    page["file"] for part in TOC["parts"] if "numbered" in part for page in part["chapters"]
]


def article(site, page):
    return BeautifulSoup((site / f"{page}.html").read_bytes(), "html.parser").article


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_notes_with_citations_close_the_text(site, chapter):
    sections = [heading.parent for heading in article(site, chapter)("h2")]
    assert [each["id"] for each in sections[-3:]] == ["summary", "notes-and-sources", "exercises"]
    assert sections[-2].select(".bibtex-citation a")


def test_every_work_is_cited_and_no_two_are_cited_alike(site):
    entries = article(site, "chapters/reference/bibliography").select(".bibliography-entry")
    pages = [article(site, page) for page in ["chapters/preface", *CHAPTERS]]
    links = [link for page in pages for link in page.select(".bibtex-citation a")]
    assert {link["href"].partition("#")[2] for link in links} == {each["id"] for each in entries}

    def cited_as(entry):
        authors, year = re.match(r"(.*?) \((\d{4})\)", entry.text).groups()
        surnames = re.findall(r"([^ ,]+), [A-Z]\.", authors)
        return (*(surnames if len(surnames) < 3 else [surnames[0], "et al."]), year)

    assert [name for name, count in Counter(map(cited_as, entries)).items() if count > 1] == []


def test_the_short_path_is_two_weeks_of_the_six(site):
    preface = article(site, "chapters/preface")
    assert int(re.search(r"(\d+)%", preface.select_one(".path-length").text)[1]) <= 100 * 2 / 6
    assert preface.select("table.path a")[-1]["href"].startswith("gradient-descent.html#")
    plan = article(site, "chapters/reference/instructors")
    assert "Week 6: Gradient descent." in plan.text
