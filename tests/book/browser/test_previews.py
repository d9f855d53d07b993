"""A reference shows what it points to, by mouse, keyboard and touch."""

import re

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
PAGE = "chapters/acceleration.html"
ELSEWHERE = "a.previewed[href$='.html#rate-smooth']:visible"


@pytest.mark.parametrize("disk", [False, True], ids=["served", "disk"])
def test_hovering_shows_a_statement_of_another_page_and_nothing_loads_before(reader, site, disk):
    tab = reader(site, disk=disk)
    page = tab.open(PAGE)
    assert page.locator("script[src$='.previews.js']").count() == 0
    link, preview = page.locator(ELSEWHERE).first, page.locator("#preview")
    link.hover()
    expect(preview.locator(".admonition-title")).to_contain_text(link.inner_text())
    expect(preview).to_be_in_viewport(ratio=1)
    shown = preview.locator(".admonition").text_content()
    preview.get_by_role("link", name="Go there").click()
    assert page.locator("#rate-smooth:target").text_content() == shown
    assert tab.errors == tab.outside == []


def test_the_preview_closes_when_the_mouse_leaves(reader, site):
    page = reader(site).open(PAGE)
    page.locator(ELSEWHERE).first.hover()
    expect(page.locator("#preview")).to_be_visible()
    page.mouse.move(5, 5)
    expect(page.locator("#preview")).to_have_count(0)


def test_the_keyboard_opens_enters_and_closes_it(reader, site):
    page = reader(site).open(PAGE)
    link = page.locator(ELSEWHERE).first
    preview = page.get_by_role("dialog", name=f"Preview of {link.inner_text()}")
    link.focus()
    expect(preview).to_be_visible()
    page.keyboard.press("ArrowDown")
    expect(preview.locator(":focus")).to_have_count(1)
    page.keyboard.press("Escape")
    expect(preview).to_have_count(0)
    expect(link).to_be_focused()
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("#rate-smooth$"))


def test_a_first_tap_previews_and_a_second_goes_there(reader, site):
    page = reader(site, phone=True).open(PAGE)
    link, preview = page.locator(ELSEWHERE).first, page.locator("#preview")
    link.tap()
    expect(preview).to_be_in_viewport(ratio=1)
    preview.get_by_role("button", name="Close").tap()
    expect(preview).to_have_count(0)
    link.tap()
    expect(preview).to_be_visible()
    assert page.url.endswith(PAGE)
    link.tap()
    expect(page).to_have_url(re.compile("#rate-smooth$"))


def test_a_tap_follows_the_link_if_the_preview_cannot_load(reader, site):
    page = reader(site, phone=True).open(PAGE)
    page.route("**/*.previews.js", lambda route: route.abort())
    page.locator(ELSEWHERE).first.tap()
    expect(page).to_have_url(re.compile("#rate-smooth$"))


def test_a_part_comes_with_its_hypotheses_and_links_that_work(reader, site):
    tab = reader(site)
    page = tab.open("chapters/reference/rates.html")
    page.locator("a.previewed[href$='#rate-projected-linear-distance']").first.hover()
    preview = page.locator("#preview")
    expect(preview.locator(".statement-part")).to_have_count(1)
    expect(preview.locator(".statement-part")).to_contain_text("(b)")
    expect(preview).to_contain_text("strongly convex")
    assert preview.locator("[id]").count() == 0
    preview.locator("a.status-badge").first.click()
    expect(page).to_have_url(re.compile(f"{tab.base}chapters/reference/ledger.html#"))


def test_every_marked_reference_has_a_preview_and_every_kind_is_marked(site, pages):
    kinds = set()
    for name, html in pages.items():
        for file, anchor in re.findall(r'<a class="previewed[^>]*href="([^"#]*)#([^"]+)"', html):
            page = (site / name).parent / file if file else site / name
            boxes = page.with_suffix(".previews.js").read_text("utf-8")
            assert f'id=\\"{anchor}\\"' in boxes, f"{name}: {anchor}"
            kinds.add(anchor.partition("-")[0])
    assert {"rate", "ex", "equation"} <= kinds


def test_without_scripts_a_reference_is_a_link(reader, site):
    tab = reader(site, java_script_enabled=False)
    tab.page.goto(tab.base + PAGE)
    tab.page.locator(ELSEWHERE).first.click()
    expect(tab.page).to_have_url(re.compile("#rate-smooth$"))
