"""Every page for everyone: a screen reader, a keyboard, a finger and a small laptop."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from driving import control, enter, finished, handle, redrawing, visit
from playwright.sync_api import expect

from yorklab.dashboards.catalogue import DASHBOARDS


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def serious(page):
    """What axe-core finds, as a rule and the elements that break it."""
    page.wait_for_function("!document.querySelector('.noUi-handle:not([aria-label])')")
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return {
        rule["id"]: [node["html"][:200] for node in rule["nodes"]]
        for rule in found
        if rule["impact"] in ("serious", "critical")
    }


def show_all(page):
    """Every tab and folded part at once, so that one look takes in all controls."""
    button(page, "Axes and figure…").first.click()
    page.wait_for_selector(".yl-preview[alt]")
    button(page, "Show the code").click()
    page.wait_for_selector(".yl-code")
    page.add_style_tag(content=".yl-controls .lm-mod-hidden { display: flex !important }")


@pytest.mark.parametrize("view", [*DASHBOARDS, "keeling?v=1&mode=data"])
def test_nothing_shifts_at_1024_pixels_and_axe_finds_nothing_serious(server, page, view):
    name, mark, query = view.partition("?")
    page.set_viewport_size({"width": 1024, "height": 768})
    finished(visit(page, server.url, name, mark + query))
    page.wait_for_function("document.querySelector('.yl-picture').width < 700")
    parts = page.locator(".yl-picture, .yl-controls, .yl-header")
    places = "parts => parts.map((part) => part.getBoundingClientRect().y)"
    before = parts.evaluate_all(places)
    page.locator(".yl-busy").evaluate("bar => bar.style.display = ''")
    expect(button(page, "Stop")).to_be_in_viewport(ratio=1)
    assert parts.evaluate_all(places) == before
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    if name == "clumped":
        expect(page.get_by_role("columnheader", name="T (°C)")).to_be_in_viewport(ratio=0.99)
    page.locator(".yl-busy").evaluate("bar => bar.style.animation = 'none'")
    show_all(page)
    assert serious(page) == {}


def test_the_home_page_has_its_terms_and_nothing_serious(server, page):
    page.goto(server.url)
    page.get_by_text("Look up a term").press("Enter")
    expect(page.get_by_text("chi-squared", exact=True)).to_be_visible()
    assert serious(page) == {}


def test_terms_and_undo_by_keyboard(server, page):
    finished(visit(page, server.url, "weighting", "?v=1&n_trials=100"))
    assert '"image/png"' not in page.content()  # that picture is for saved notebooks
    label = page.locator(".widget-checkbox").get_by_text("GMR")
    expect(label).to_have_attribute("title", re.compile("[Gg]eometric mean"))
    button(page, "Look up a term").press("Enter")
    glossary = page.get_by_role("dialog", name="Glossary")
    for term in "GMR", "ODR", "detection limit":
        expect(glossary.locator("dt b").get_by_text(term, exact=True)).to_be_attached()
    expect(glossary).not_to_contain_text("Miller/Tans")
    assert serious(page) == {}
    page.keyboard.type("mswd")
    expect(glossary.locator("dt b").first).to_have_text("MSWD")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(button(page, "Look up a term")).to_be_focused()

    expect(button(page, "Undo")).to_be_disabled()  # the link is no step
    results, slider = page.locator(".yl-results"), handle(page, "True slope")
    enter(page, "True slope", "2")
    expect(results).to_contain_text("(true 2)")
    slider.hover()
    page.mouse.down()
    box = slider.bounding_box()
    for step in 20, 40, 400:
        with redrawing(page):
            page.mouse.move(box["x"] + step, box["y"])
    page.mouse.up()
    expect(results).to_contain_text("(true 8)")
    for keys, slope in ("z", 2), ("z", 4), ("y", 2), ("Shift+Z", 8):
        page.keyboard.press(f"Control+{keys}")
        expect(results).to_contain_text(f"(true {slope})")
        expect(control(page, "True slope").locator(".widget-readout")).to_have_text(str(slope))


def test_terms_by_touch(server, browser, page):
    phone = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    finished(visit(phone, server.url, "explore"))
    button(phone, "Look up a term").tap()
    expect(phone.locator("dt", has_text="χ²").first).to_be_visible()
    button(phone, "Close").tap()
    expect(phone.get_by_role("dialog")).to_be_hidden()
