"""What a reader does with a text box: edit, stop, reset, come back, download, make mistakes."""

import json

import nbformat
import pytest
from playwright.sync_api import expect

expect.set_options(timeout=120_000)
CHAPTER = "chapters/gradient-descent.html"
LABEL = "ex-gradient-descent-longer-step"
KEY = f"cvxbook:answer:{LABEL}"
RIGHT = "c = Fraction(3, 8)"


def check(box, text=None):
    if text is not None:
        box.get_by_role("textbox").fill(text)
    box.get_by_role("button", name="Check").click()
    expect(box).not_to_have_attribute("data-verdict", "busy")
    return box.get_by_role("status")


@pytest.fixture(scope="module")
def tab(live_reader, site):
    tab = live_reader(site)
    tab.open(CHAPTER)
    return tab


@pytest.fixture
def answer(tab):
    return tab.page.locator(f"#{LABEL} .live")


def test_the_front_page_proof_on_a_phone_from_disk(live_reader, site):
    tab, asked = live_reader(site, disk=True, phone=True), []
    tab.page.on("request", lambda request: asked.append(request.url))
    page = tab.open("chapters/index.html")
    assert not [url for url in asked if "/live/" in url.removeprefix(tab.base[:-1])]
    box = page.locator(".live")
    box.get_by_role("button", name="Check").tap()
    expect(box.get_by_role("status")).to_contain_text("Accepted.")
    expect(box.locator(".live-shown math").first).to_be_visible()
    code = box.get_by_role("textbox").input_value()
    status = check(box, code.replace("(t + 1) *", "t *"))
    expect(status).to_contain_text("the function values do not cancel")
    expect(status.locator("math").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert tab.errors == tab.outside == []


def test_an_edited_statement_is_shown_and_changes_no_badge(tab):
    statement = tab.page.locator("#descent-lemma")
    before = statement.inner_html()
    fold = tab.page.locator("#descent-lemma ~ details.certificate").first
    fold.locator("summary").click()
    box = fold.locator(".live")
    code = box.get_by_role("textbox").input_value()
    status = check(box, code.replace("eta / 2) * sqnorm(g)", "eta / 2) * sqnorm(g) + 1"))
    expect(status).to_contain_text("about your statement")
    expect(box.locator("blockquote")).to_contain_text("Your statement")
    expect(check(box, code.replace("eta / 2)", "eta / 3)"))).to_contain_text("Refused")
    expect(fold.locator(".certificate-body")).to_be_hidden()
    assert statement.inner_html() == before
    box.get_by_role("button", name="Reset").click()
    expect(box.get_by_role("textbox")).to_have_value(code)
    expect(box.get_by_role("status")).to_be_empty()
    expect(fold.locator(".certificate-body")).to_be_visible()


def test_by_keyboard_a_loop_is_stopped_and_the_next_check_works(tab, answer):
    keyboard, status = tab.page.keyboard, answer.get_by_role("status")
    answer.get_by_role("textbox").fill("")
    keyboard.type("while True:\nprint('again')")
    expect(answer.get_by_role("textbox")).to_have_value("while True:\n    print('again')")
    keyboard.press("Control+Enter")
    expect(status).to_contain_text("Checking")
    other = tab.page.locator("#ex-gradient-descent-stalling .live")
    other.get_by_role("button", name="Check").press("Enter")
    expect(other.get_by_role("status")).to_contain_text("Waiting")
    answer.get_by_role("textbox").focus()
    for key in ("Tab", "Tab", "Enter"):
        keyboard.press(key)
    expect(status).to_have_text("Stopped.")
    expect(answer.get_by_role("button", name="Check")).to_be_focused()
    expect(other.get_by_role("status")).to_contain_text("Not answered yet.")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("c = (", "SyntaxError in line 1"),
        ("x = 1\nc = x / 0", "ZeroDivisionError in line 2"),
        ("import numpy", "Download the notebook"),
        ("c = np.ones(3)", "Download the notebook"),
        ("c = inner", "from cvxbook.proof import inner"),
        ("print('Correct.')", "give a value to c"),
        ("c = input()", "cannot ask for input"),
        ("c = 1 / Fraction(2) ^ 2", "x**2"),
        ("c =\u00a03 / 8", "type them again"),
        ("c = list(range(10**6))", "Not right yet"),
        ("raise SystemExit", "SystemExit"),
        ("def f(): return f()\nf()", "RecursionError"),
    ],
)
def test_a_mistake_is_named(answer, code, words):
    expect(status := check(answer, code)).to_contain_text(words)
    assert len(status.text_content()) < 4000


def test_what_is_typed_or_printed_stays_text(tab, answer):
    text = "<img src=x onerror=alert(1)> **$x$** </textarea>"
    code = f"""
class Shown:
    def _repr_markdown_(self):
        return {text!r} + " [a](javascript:alert(1)) $\\\\href{{javascript:alert(1)}}{{b}}$"
print({text!r})
display(Shown())
raise ValueError({text!r})"""
    expect(check(answer, code)).to_contain_text(text)
    expect(answer.locator(".live-shown pre")).to_have_text(text)
    expect(answer.locator("img, a, [href]")).to_have_count(0)
    assert tab.errors == []


def test_answers_outlast_the_page_and_download_as_a_study_notebook(tab, answer, tmp_path):
    typed = f"{RIGHT}  # ⅜ </script> \\n"
    expect(check(answer, typed)).to_contain_text("Correct.")
    page = tab.open(CHAPTER)
    stored = json.loads(page.evaluate("(key) => localStorage.getItem(key)", KEY))
    assert stored == {"format": 1, "answer": typed, "solved": typed}
    expect(answer.locator(".live-mark")).to_have_text("Solved")
    answer.get_by_role("button", name="Reset").click()
    answer.get_by_role("button", name="Undo reset").click()
    expect(answer.get_by_role("textbox")).to_have_value(typed)
    answer.get_by_role("textbox").fill("c = 99")
    answer.get_by_role("button", name="Restore the solved answer").click()
    expect(answer.get_by_role("textbox")).to_have_value(typed)

    with page.expect_download() as download:
        page.get_by_role("button", name="Download them").click()
    notebook = nbformat.read(download.value.path(), as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.cvxbook.format == 1
    ids = [cell.id for cell in notebook.cells]
    mine, marking = notebook.cells[ids.index(f"{LABEL}-answer") :][:2]
    assert mine.source == typed and f'exercises.check("{LABEL}", c)' in marking.source


@pytest.mark.parametrize("stored", ['{"format": 2, "parts": ["c = 1"]}', "{broken"])
def test_an_answer_that_cannot_be_read_is_not_lost(tab, answer, stored):
    tab.page.evaluate("([key, text]) => localStorage.setItem(key, text)", [KEY, stored])
    page = tab.open(CHAPTER)
    expect(answer.locator(".live-mark")).to_contain_text("could be read")
    answer.get_by_role("textbox").fill(RIGHT)
    assert stored in page.evaluate("Object.values(localStorage)")


def test_without_storage_or_a_file_the_reader_is_told(live_reader, site):
    tab = live_reader(site)
    tab.page.add_init_script(
        """const set = Storage.prototype.setItem;
        Storage.prototype.setItem = function (key, text) {
          if (key.startsWith("cvxbook:")) throw new DOMException("full", "QuotaExceededError");
          set.call(this, key, text);
        };"""
    )
    tab.page.route("**/live/cvxbook.zip*", lambda route: route.abort(), times=1)
    box = tab.open(CHAPTER).locator(f"#{LABEL} .live")
    expect(check(box, RIGHT)).to_contain_text("did not load")
    expect(box.locator(".live-mark")).to_contain_text("does not keep your answer")
    expect(check(box)).to_contain_text("Correct.")


def test_one_switch_opens_all_code_and_is_remembered(reader, site):
    tab = reader(site, phone=True)
    page = tab.open(CHAPTER)
    code = page.locator(".bd-article :is(.cell_input, .certificate) pre:visible")
    outside_exercises = "(all) => all.filter((pre) => !pre.closest('#exercises')).length"
    assert code.evaluate_all(outside_exercises) == 0
    page.get_by_role("switch", name="Code").tap()
    assert code.evaluate_all(outside_exercises) > 20
    tab.open("chapters/acceleration.html")
    expect(page.get_by_role("switch", name="Code")).to_be_checked()
    expect(page.locator("details.certificate:not([open])")).to_have_count(0)
    page.get_by_role("switch", name="Code").press("Space")
    expect(page.locator("details.certificate[open]")).to_have_count(0)
