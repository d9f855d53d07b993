"""Every deck is inspected, slide by slide; one of them is also turned, printed and carried away."""

import re
import shutil
from importlib.resources import files
from pathlib import Path
from urllib.parse import unquote, urldefrag

import pytest
import yaml

from cvxbook.publish.slides._pack import portable

ROOT = Path(__file__).parents[3]
INSPECT = Path(__file__).with_name("slides.js").read_text(encoding="utf-8")
AXE = files("axe_playwright_python").joinpath("axe.min.js").read_text(encoding="utf-8")
KINDS = ["overflow", "small", "images", "sliders", "links", "outside", "errors"]
DECK = "slides/gradient-descent.html"


def inspect(tab, folder, names):
    """Return the faults of these decks, by kind."""
    faults = {kind: [] for kind in KINDS}
    tab.page.set_viewport_size({"width": 1280, "height": 800})
    for name in names:
        page = tab.open(name)
        found = page.evaluate(INSPECT) | {"outside": tab.outside, "errors": tab.errors}
        found["links"] = [url for url in set(found["links"]) if is_dead(url, tab.base, folder)]
        for kind, items in found.items():
            faults[kind] += [f"{name}: {item}" for item in items]
            items.clear()
    return faults


def is_dead(url, base, folder):
    path, anchor = map(unquote, urldefrag(url.removeprefix(base)))
    if not url.startswith(base) or not (folder / path).is_file():
        return not url.startswith("https://")
    return bool(anchor) and f'id="{anchor}"' not in (folder / path).read_text(encoding="utf-8")


def shown(page):
    """The numbers of the slides that can be seen."""
    return page.locator(".slide:visible").evaluate_all("(all) => all.map((one) => +one.id)")


def with_slider(page):
    return int(page.locator(".slide:has(input)").first.get_attribute("id"))


@pytest.fixture(scope="module")
def decks(site):
    return [f"slides/{path.name}" for path in sorted(site.glob("slides/*.html"))]


@pytest.fixture(scope="module")
def faults(reader, site, decks):
    return inspect(reader(site), site, decks)


def test_each_lecture_has_a_deck_of_15_to_25_slides_and_a_link_to_it(site, decks):
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    numbered = [c["file"] for part in toc["parts"] if "numbered" in part for c in part["chapters"]]
    index = (site / "slides/index.html").read_text(encoding="utf-8")
    for page in [*numbered, "chapters/reading-a-proof"]:
        name = f"{Path(page).name}.html"
        assert 15 <= (site / "slides" / name).read_text("utf-8").count('class="slide"') <= 25, name
        assert f'href="../slides/{name}"' in (site / f"{page}.html").read_text("utf-8")
        assert f'href="{name}"' in index
    instructors = (site / "chapters/reference/instructors.html").read_text("utf-8")
    assert "slides/index.html" in instructors


@pytest.mark.parametrize("kind", KINDS)
def test_no_slide_has_a_fault_of_this_kind(faults, kind):
    assert not faults[kind], "\n".join(faults[kind])


def test_the_inspection_finds_each_kind_in_a_spoiled_deck(reader, site, tmp_path):
    for folder in ("slides", "_static", "_images"):
        shutil.copytree(site / folder, tmp_path / folder)
    extras = [
        "<p>One more line.</p>" * 20,  # too long
        "<p>One more line.</p>" * 5,  # too much beside a figure
        f'<div class="math"><div class="formula"><math><mi>{"x" * 150}</mi></math></div></div>',
        '<p style="font-size: 9px">Fine print</p>',
        '<a href="#99">dead</a><img alt="lost" src="/outside-the-site.png"><script>oops</script>',
        '<div class="cvx-slider"></div>',
    ]
    start, *bodies = (site / DECK).read_text("utf-8").split('<div class="bd-article">')
    bodies[: len(extras)] = map(str.__add__, extras, bodies)
    (tmp_path / DECK).write_text('<div class="bd-article">'.join([start, *bodies]), "utf-8")
    found = inspect(reader(tmp_path), tmp_path, [DECK])
    assert [kind for kind in KINDS if not found[kind]] == []
    assert [re.search(r"slide (\d+)", fault)[1] for fault in found["overflow"]] == ["1", "2", "3"]
    assert all("slide 4" in fault for fault in found["small"])


def test_the_keyboard_turns_the_slides_and_the_address_follows(reader, site):
    page = reader(site).open(DECK + "#4")
    last = page.locator(".slide").count()
    assert shown(page) == [4]
    steps = [("ArrowRight", 5), ("Space", 6), ("PageUp", 5), ("Shift+Space", 4), ("End", last)]
    for key, number in [*steps, ("PageDown", last), ("Home", 1), ("ArrowLeft", 1)]:
        page.keyboard.press(key)
        assert (shown(page), page.url.rpartition("#")[2]) == ([number], str(number)), key
    page.get_by_label("Go to a slide").select_option(index=6)
    assert shown(page) == [7] and page.get_by_role("status").text_content().startswith("Slide 7")
    page.reload()
    page.get_by_label("Previous slide").click()
    page.keyboard.press("Space")
    assert shown(page) == [7]
    for address, number in [("999", last), ("nonsense", 1)]:
        page.evaluate("(address) => (location.hash = address)", address)
        page.wait_for_selector(f".current[id='{number}']")


def test_a_reference_goes_to_its_slide_and_back_returns(reader, site):
    tab = reader(site)
    link = tab.open(DECK).locator(".slide a[href^='#']").last
    here = link.evaluate("(link) => link.closest('.slide').id")
    page = tab.open(f"{DECK}#{here}")
    link.click()
    page.wait_for_selector(f".current:not([id='{here}'])")
    assert (
        page.locator(".current .caption-number").first.inner_text().strip() == link.text_content()
    )
    page.go_back()
    page.wait_for_selector(f".current[id='{here}']")


def test_a_slider_keeps_the_arrows_and_leaves_the_page_keys(reader, site):
    tab = reader(site)
    number = with_slider(tab.open(DECK))
    page = tab.open(f"{DECK}#{number}")
    readings = []
    for key in ("Home", "End", "ArrowLeft"):
        page.locator(".current input").press(key)
        readings.append(page.locator(".current .cvx-reading").inner_text())
    assert len(set(readings)) == 3 and shown(page) == [number]
    page.keyboard.press("PageDown")
    assert shown(page) == [number + 1]


def test_on_a_phone_a_swipe_turns_the_slide_but_not_on_a_slider(reader, site):
    tab = reader(site, phone=True)
    page = tab.open(DECK)
    touch = page.context.new_cdp_session(page)

    def swipe(start, end, y):
        for kind, x in [("Start", start), ("Move", (start + end) / 2), ("Move", end)]:
            points = [{"x": x, "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    for start, end, number in [(300, 100, 2), (300, 100, 3), (100, 300, 2)]:
        swipe(start, end, 25)
        page.wait_for_selector(f".current[id='{number}']")
    page.get_by_label("Next slide").tap()
    page.wait_for_selector(".current[id='3']")
    number = with_slider(page)
    page = tab.open(f"{DECK}#{number}")
    slider = page.locator(".current input")
    slider.scroll_into_view_if_needed()
    before, box = slider.input_value(), slider.bounding_box()
    swipe(box["x"] + box["width"] - 5, box["x"] + 5, box["y"] + box["height"] / 2)
    assert slider.input_value() != before and shown(page) == [number]
    wide = "(all) => all.filter((box) => box.scrollWidth > box.clientWidth + 1).length"
    assert page.locator("html, .slide, .slide > .bd-article").evaluate_all(wide) == 0


@pytest.mark.parametrize("phone", [False, True])
def test_a_deck_prints_one_slide_to_a_page(reader, site, phone):
    page = reader(site, phone=phone).open(DECK + "#3")
    pdf = page.pdf(prefer_css_page_size=True)
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)[.\d]* (\d+)", pdf)
    assert len(sizes) == page.locator(".slide").count()
    assert all(int(w) / int(h) == pytest.approx(16 / 9, abs=0.02) for w, h in sizes)


def test_without_scripts_all_slides_are_there(reader, site):
    tab = reader(site, java_script_enabled=False)
    tab.page.goto(tab.base + DECK)
    assert len(shown(tab.page)) == tab.page.locator(".slide").count() > 1


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("name", [DECK, "slides/reading-a-proof.html", "slides/index.html"])
def test_a_deck_is_accessible(reader, site, name, theme):
    page = reader(site, color_scheme=theme).open(name)
    assert page.locator("html").get_attribute("data-theme") == theme
    # All slides at once, and without the elements of formulas, which only slow axe down.
    page.evaluate("document.querySelectorAll('math').forEach((m) => m.replaceChildren('formula'))")
    page.add_style_tag(
        content="body, .deck, .slide { display: block !important; position: static !important; "
        "visibility: visible !important; transform: none !important } "
        "body { height: auto !important }"
    )
    page.evaluate(f"() => {{ {AXE} }}")
    found = page.evaluate("axe.run(document, {preload: false, resultTypes: ['violations']})")
    serious = [v for v in found["violations"] if v["impact"] in ("serious", "critical")]
    assert not [(v["id"], v["nodes"][0]["html"], v["nodes"][0]["failureSummary"]) for v in serious]


def test_the_decks_of_the_pack_work_from_disk_with_no_site(reader, site, tmp_path):
    for name, content in portable(site, "").items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    tab = reader(tmp_path, disk=True)
    assert not any(inspect(tab, tmp_path, ["slides/index.html", DECK]).values())
    tab.page.keyboard.press("ArrowRight")
    assert shown(tab.page) == [2] and tab.page.url.endswith("#2")
