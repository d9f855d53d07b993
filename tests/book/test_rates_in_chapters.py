"""Every rate is proved in a chapter, printed as it was checked, and run against its bound."""

import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from cvxbook import rates
from cvxbook.proof import Theorem
from cvxbook.publish._execute import executed
from cvxbook.publish._records import rate_label

CHAPTERS = Path(__file__).parents[2] / "chapters"

every_rate = pytest.mark.parametrize("rate", rates.ALL, ids=lambda rate: rate.name)


def squeeze(tex):
    return re.sub(r"\s", "", tex)


@pytest.fixture(scope="module")
def compared(site):
    notebooks = (executed(path, site.parent / ".executed") for path in CHAPTERS.glob("*.ipynb"))
    return {name for notebook in notebooks for name in notebook.metadata.cvxbook_compared}


@pytest.fixture(scope="module")
def boxes(site, ledger):
    """The statements of the rates, as they stand on the site."""
    labels = {rate_label(rate.name) for rate in rates.ALL} & ledger.keys()
    pages = {ledger[label]["url"].partition("#")[0] for label in labels}
    soups = [BeautifulSoup((site / page).read_text("utf-8"), "html.parser") for page in pages]
    return {box["id"]: box for soup in soups for box in soup.select(".proof, .statement-part")}


@pytest.fixture(scope="module")
def table(site):
    page = (site / "chapters/reference/rates.html").read_text("utf-8")
    return BeautifulSoup(page, "html.parser").select("table.rates tbody tr")


def formulas(element):
    return [squeeze(math["data-tex"]) for math in element.select(".math")]


def formulas_in(markdown):
    return [squeeze(tex) for tex in re.findall(r"\$+([^$]+)\$+", markdown)]


@every_rate
def test_it_is_proved(rate, ledger):
    assert rate_label(rate.name) in ledger, f"no chapter calls state_rate(rates.{rate.name})"
    assert ledger[rate_label(rate.name)]["status"] in ("checked", "key-steps")


@every_rate
def test_the_page_prints_the_formulas_of_the_checked_object(rate, boxes):
    own = boxes[rate_label(rate.name)]
    body = own.select_one(".statement-body") or own.find_parent(class_="statement-body")
    by_label = {rate_label(each.name): each for each in rates.ALL}
    stated = [by_label[part["id"]] for part in body.select(".statement-part")] or [rate]
    assert formulas(body) == formulas_in(Theorem(*stated).markdown())
    assert formulas(own)[-1] == formulas_in(Theorem(rate).markdown())[-1]


@every_rate
def test_its_row_in_the_table_leads_to_it(rate, ledger, table):
    (row,) = [row for row in table if row.code.get_text() == f"rates.{rate.name}"]
    assert row.a["href"] == ledger[rate_label(rate.name)]["url"].replace("chapters/", "../")


@every_rate
def test_it_is_run_against_its_bound(rate, compared):
    assert rate.name in compared, f"no chapter calls compare(rates.{rate.name}, ...)"
