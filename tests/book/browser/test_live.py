"""Every live cell and every exercise on a page, through its text box and its button."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from cvxbook.exercises._labels import find
from cvxbook.publish.course._cells import read, source
from cvxbook.publish.course._layout import exercises_in, without_delimiters

ROOT = Path(__file__).parents[3]
WRONG = ROOT / "tests/exercises/wrong_answers"
NAMES = re.findall(r"chapters/(\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
NAMES = [name for name in NAMES if (ROOT / f"chapters/{name}.ipynb").exists()]

# Types a text, if there is one, presses Check, and waits for the verdict.
CHECK = """async (box, text) => {
  const input = box.querySelector("textarea");
  if (text !== null) {
    input.value = text;
    input.dispatchEvent(new Event("input"));
  }
  box.querySelector(".live-check").click();
  while (box.dataset.verdict === "busy") await new Promise((go) => setTimeout(go, 10));
  const [status, shown] = [".live-status", ".live-shown"].map((part) => box.querySelector(part));
  return {
    verdict: box.dataset.verdict,
    status: status.textContent,
    shown: shown.textContent,
    undrawn: [...box.querySelectorAll(".math code, .math merror")].map((e) => e.textContent),
    formulas: shown.querySelectorAll(".math").length,
  };
}"""


def exercises_of(name):
    return exercises_in(read(ROOT / f"chapters/{name}.ipynb")["cells"])


def is_live(exercise):
    return bool(exercise.marking) and not find(exercise.label).needs_numpy


@pytest.fixture(scope="module")
def tab(live_reader, site):
    return live_reader(site)


@pytest.mark.parametrize("name", NAMES)
def test_each_cell_gives_what_the_book_shows_and_each_exercise_marks(tab, name):
    page = tab.open(f"chapters/{name}.html")
    for box in page.locator(".live[data-cells]").all():
        book = box.evaluate(
            """(box) => {
              const body = box.parentElement.querySelector(":scope > .certificate-body");
              const printed = box.closest(".cell")?.querySelector(".output.stream pre");
              const formulas = body?.querySelectorAll(".math").length;
              return { formulas, printed: printed?.textContent };
            }"""
        )
        result = box.evaluate(CHECK, None)
        assert result["verdict"] != "wrong" and not result["undrawn"], result
        assert "Your statement" not in result["shown"], result
        if book["formulas"] is not None:
            assert result["verdict"] == "right" and result["formulas"] >= book["formulas"], result
        assert (book["printed"] or "").strip() in result["shown"], result

    for exercise in filter(is_live, exercises_of(name)):
        box, blank = page.locator(f"#{exercise.label} .live"), exercise.blank()
        assert box.locator("textarea").input_value() == blank
        wrong = tomllib.loads((WRONG / f"{name}.toml").read_text("utf-8"))[exercise.label][0]
        result = box.evaluate(CHECK, f"{blank}\n{wrong}")
        assert result["status"].startswith(("Not right yet.", "Refused")), (exercise.label, result)
        assert not result["undrawn"]
        result = box.evaluate(CHECK, without_delimiters(source(exercise.answer)))
        assert result["status"].startswith("Correct."), (exercise.label, result)
        assert not result["undrawn"]
        expect(box.locator(".live-mark")).to_have_text("Solved")
    assert tab.errors == tab.outside == []


def test_all_proofs_are_live_and_the_other_exercises_say_why_not(tab, pages):
    live, solver = 0, []
    for name in NAMES:
        soup = BeautifulSoup(pages[f"chapters/{name}.html"], "html.parser")
        for exercise in exercises_of(name):
            box = soup.find(id=exercise.label)
            parts = box.textarea, box.find("button", string="Check"), box.find(role="status")
            assert all(parts) if is_live(exercise) else not any(parts), exercise.label
            needs = "needs the notebook" in box.text
            assert needs == (bool(exercise.marking) and not is_live(exercise)), exercise.label
            live += is_live(exercise)
        for fold in soup.select("details.certificate"):
            if "Code" in fold.summary.text and not fold.textarea:
                solver.append(f"{name}: {fold.summary.text}")
    assert live >= 55
    assert solver == []


def test_the_download_is_within_its_limit(tab, site):
    text = (site / "live/index.js").read_text(encoding="utf-8")
    index = json.loads(text.partition(" = ")[2].rstrip(";\n"))
    page = max((site / "live" / name).stat().st_size for name in index["pages"].values())
    assert sum((site / "live" / name).stat().st_size for name in index["scripts"]) + page < 15e6
