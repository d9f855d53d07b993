"""What a reader does: open the menu, search, follow a badge, unfold, move a slider, print."""

import json
import re

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
served_and_from_disk = pytest.mark.parametrize("disk", [False, True], ids=["served", "disk"])


def having(pages, text):
    """The pages that hold this text, shortest first."""
    names = sorted((name for name in pages if text in pages[name]), key=lambda n: len(pages[n]))
    assert names, f"no page has {text}"
    return names


def picture(slider):
    """The sources of a slider's panels, once the browser has shown that it can draw them."""
    return slider.locator("img").evaluate_all(
        "(images) => Promise.all(images.map((image) => image.decode().then(() => image.src)))"
    )


@served_and_from_disk
def test_the_phone_menu_leads_to_another_page(reader, site, disk):
    tab = reader(site, disk=disk, phone=True)
    page = tab.page
    page.goto(tab.base + "index.html")
    page.wait_for_selector("html[data-ready]", state="attached")
    link = page.locator("nav.bd-links a.reference").last
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").tap()
    target = link.evaluate("(a) => a.href")
    link.tap()
    expect(page).to_have_url(target)
    assert tab.errors == tab.outside == []


@served_and_from_disk
def test_search_finds_a_theorem_by_name(reader, site, disk):
    ledger = json.loads((site / "ledger.json").read_text(encoding="utf-8"))
    entry = next(e for e in ledger if e["status"] != "definition" and e["title"].isascii())
    tab = reader(site, disk=disk)
    page = tab.open("search.html")
    box = page.locator(".bd-article input[name=q], .bd-search-container input[name=q]").first
    box.fill(entry["title"])
    box.press("Enter")
    page.locator(f"#search-results a[href$='{entry['url']}']").first.click()
    expect(page.locator(":target")).to_contain_text(entry["title"])
    assert tab.errors == tab.outside == []


def test_a_badge_explains_itself_and_leads_to_the_ledger(reader, site, pages):
    page = reader(site).open(having(pages, "statement-body")[0])
    badge = page.locator(".admonition-title a.status-badge").first
    assert len(badge.get_attribute("title").split()) > 3
    badge.click()
    expect(page.locator("table.ledger").first).to_be_visible()


def test_a_certificate_is_folded_and_opens_by_keyboard(reader, site, pages):
    page = reader(site).open(having(pages, "certificate-body")[0])
    certificate = page.locator("details.certificate:visible").first
    expect(certificate.locator(".certificate-body")).to_be_hidden()
    certificate.locator("summary").press("Enter")
    expect(certificate.locator(".certificate-body")).to_be_visible()


def test_a_solution_is_folded_and_opens_by_keyboard(reader, site, pages):
    names = [name for name, html in pages.items() if re.search('class="solution[ "]', html)]
    solution = reader(site).open(names[0]).locator("div.solution").first
    expect(solution.locator("section").first).to_be_hidden()
    solution.locator("button.toggle-button").press("Enter")
    expect(solution.locator("section").first).to_be_visible()


def test_every_slider_moves_by_keyboard_and_by_touch(reader, site, pages):
    tab, count = reader(site, phone=True), 0
    for name in having(pages, 'class="cvx-slider'):
        for slider in tab.open(name).locator(".cvx-slider").all():
            count += 1
            control, reading = slider.get_by_role("slider"), slider.locator(".cvx-reading")
            expect(control).to_have_accessible_name(slider.locator("label").inner_text())
            control.press("Home")
            pictures, texts = [picture(slider)], [reading.inner_text()]
            for _ in range(int(control.get_attribute("max"))):
                tab.page.keyboard.press("ArrowRight")
                pictures.append(picture(slider))
                texts.append(reading.inner_text())
            assert len(set(map(tuple, pictures))) == len(set(texts)) == len(texts) > 1, name
            assert control.get_attribute("aria-valuetext") == texts[-1]
            control.tap(position={"x": 2, "y": 15})
            assert picture(slider) == pictures[0], name
    assert count >= 8
    assert tab.errors == []


def test_formulas_and_sliders_work_from_disk_and_print_as_a_still(reader, site, pages):
    tab = reader(site, disk=True)
    page = tab.open(having(pages, 'class="cvx-slider')[0])
    expect(page.locator("figcaption math").first).to_be_visible()
    slider = page.locator(".cvx-slider").first
    before = picture(slider)
    slider.get_by_role("slider").press("End")
    assert picture(slider) != before
    page.emulate_media(media="print")
    expect(slider.locator("input")).to_be_hidden()
    expect(slider.locator("img").first).to_be_visible()
    assert tab.errors == tab.outside == []


def test_without_scripts_a_slider_is_a_still(reader, site, pages):
    tab = reader(site, java_script_enabled=False)
    tab.page.goto(tab.base + having(pages, 'class="cvx-slider')[0])
    expect(tab.page.locator(".cvx-slider img").first).to_be_visible()
    expect(tab.page.locator(".cvx-slider input")).to_have_count(0)
