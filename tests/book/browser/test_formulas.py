"""Formulas need no script, and fit a phone; the grid of rates fits one screen."""

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
LONG = "chapters/gradient-descent.html"


def test_formulas_show_without_scripts_in_the_shipped_font_and_reach_screen_readers(reader, site):
    tab = reader(site, java_script_enabled=False)
    page, fonts = tab.page, []
    page.on("response", lambda response: fonts.append(response.url))
    page.goto(tab.base + "chapters/preface.html", wait_until="networkidle")
    expect(page.locator("article math").first).to_be_visible()
    assert any(url.endswith("stix-two-math.woff2") for url in fonts)
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    assert "MathMLMath" in {node["role"]["value"] for node in tree if not node["ignored"]}
    assert tab.errors == tab.outside == []


def test_a_long_display_wraps_on_a_phone_only(reader, site):
    page = reader(site).open(LONG)
    measure = "(all) => all.map((math) => math.getBoundingClientRect().height)"
    displays = page.locator("math.wraps:visible")
    wide = displays.evaluate_all(measure)
    page.set_viewport_size({"width": 390, "height": 844})
    assert any(n > 1.5 * w for n, w in zip(displays.evaluate_all(measure), wide, strict=True))


def test_an_anchor_far_down_lands_at_the_top_of_the_screen(reader, site):
    page = reader(site).open(f"{LONG}#rate-backtracking")
    assert 0 <= page.locator(":target").bounding_box()["y"] < 200


def test_a_search_result_has_no_tex(reader, site):
    page = reader(site).open("search.html?q=measures+shape,+not+steepness")
    expect(page.locator("#search-results")).to_contain_text("Pitfall: κ measures shape")


@pytest.mark.parametrize("phone", [False, True], ids=["wide", "phone"])
def test_the_grid_of_rates_fits_one_screen_and_leads_to_the_rows(reader, site, phone):
    page = reader(site, phone=phone).open("chapters/reference/rates.html")
    grid = page.locator("table.rates-grid")
    expect(grid).to_be_in_viewport(ratio=0.999)
    spill = "(cells) => cells.filter((cell) => cell.scrollWidth > cell.clientWidth).length"
    assert grid.locator("td, th, a").evaluate_all(spill) == 0
    grid.locator("tr", has_text="Frank–Wolfe").get_by_role("link").click()
    expect(page.locator("tr:has(:target) code")).to_have_text("rates.frank_wolfe")
    expect(page.locator("tr:has(:target) code")).to_be_in_viewport()


def test_a_large_bracket_keeps_its_size_under_an_exponent(reader, site):
    page = reader(site).open("chapters/reading-a-proof.html")
    heights = page.locator(".written-proof mo[minsize]").evaluate_all(
        "(all) => all.map((bracket) => bracket.getBoundingClientRect().height)"
    )
    assert len(heights) == 2 and heights[0] == heights[1] > 20
