"""The first page of a class, by mouse, keyboard and touch; and its report, with no server."""

import re

import driving
from driving import choose, download, visit
from playwright.sync_api import expect


def chi2(page):
    return float(re.search(r"χ² = ([\d,.]+\d)", sentence(page).inner_text())[1].replace(",", ""))


def sentence(page):
    return page.locator(".yl-sentence")


def centre(page, name):
    box = page.get_by_role("button", name=name, exact=True).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def changes(page, action):
    before, text = chi2(page), sentence(page).inner_text()
    action()
    expect(sentence(page)).not_to_have_text(text)
    return chi2(page) - before


def test_mouse_keyboard_and_the_report(server, browser, page, tmp_path):
    visit(page, server.url, "explore")
    first = page.get_by_role("button", name="Your line, first handle")
    assert changes(page, lambda: first.press("Shift+ArrowDown")) < 0  # towards the points

    def drag():
        x, y = centre(page, "Point 1")
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y + 50)
        page.mouse.up()

    assert changes(page, drag) > 0
    expect(driving.control(page, "Errors of").locator("option:checked")).to_have_text("Point 1")
    corner = page.get_by_role("button", name="Errors of point 1")
    assert changes(page, lambda: corner.press("Shift+ArrowUp")) < 0

    choose(page, "Points", "Pearson–York")
    expect(sentence(page)).to_contain_text("the best line has 11.9")
    page.get_by_role("button", name="Put my line on the best").click()
    expect(sentence(page)).to_contain_text("χ² = 11.9, the lowest")
    page.get_by_role("button", name="Repeat 100 times").click()
    expect(sentence(page)).to_contain_text("In 100 simulated repeats")

    (file := tmp_path / "report.html").write_bytes(download(page, "Report"))
    reader = browser.new_context(offline=True).new_page()
    reader.goto(file.as_uri())
    expect(sentence(reader)).to_have_text(sentence(page).inner_text())
    assert all(reader.evaluate("[...document.images].map((image) => image.naturalWidth > 500)"))


def test_touch_on_a_phone(server, browser):
    context = browser.new_context(viewport={"width": 390, "height": 800}, has_touch=True)
    page = visit(context.new_page(), server.url, "explore")
    page.wait_for_function("document.querySelector('.yl-picture').clientHeight > 300")  # stacked
    touch = context.new_cdp_session(page)

    def drag():
        x, y = centre(page, "Your line, first handle")
        for kind, at in ("Start", [0]), ("Move", [20]), ("Move", [60]), ("End", []):
            places = [{"x": x, "y": y + step} for step in at]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": places})

    assert changes(page, drag) < 0
    context.close()
