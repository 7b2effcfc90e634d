"""What the browser adds to a picture: fitting it, naming points, zooming and the editor."""

import io
import math
import re

import numpy as np
import pandas as pd
import pytest
from driving import control, download, enter, finished, handle, upload, visit
from PIL import Image
from playwright.sync_api import expect
from slow_link import slow_link

import yorklab as yl

SHARP = """() => {
  const picture = document.querySelector(".yl-picture");
  return Math.abs(picture.width - picture.clientWidth * devicePixelRatio) < 2;
}"""


@pytest.fixture
def screen(browser, page):
    def new_page(width, height, density=1, **options):
        size = {"width": width, "height": height}
        other = browser.new_page(viewport=size, device_scale_factor=density, **options)
        other.set_default_timeout(90_000)
        return other

    return new_page


def shows(page, words):
    expect(page.locator(".yl-picture")).to_have_attribute("aria-label", re.compile(words))


def darkest(page, left, top, right, bottom):
    """Where on the page the picture is darkest, within these shares of its width and height."""
    picture = page.locator(".yl-picture")
    box, grey = picture.bounding_box(), Image.open(io.BytesIO(picture.screenshot(scale="css")))
    x0, y0, x1, y1 = np.multiply([left, top, right, bottom], grey.size * 2).astype(int)
    blocks = np.asarray(grey.convert("L").crop((x0, y0, x1, y1)))
    y, x = np.unravel_index(blocks.argmin(), blocks.shape)
    return float(box["x"] + x0 + x), float(box["y"] + y0 + y)


def drag(page, x, y, dx, dy):
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx, y + dy, steps=3)
    page.mouse.up()


def cloud(n):
    """Points along a line, and row 7 alone in the top left corner."""
    x = np.linspace(0, 10, n)
    table = pd.DataFrame({"x": x, "y": x + np.sin(50 * x) / 4, "sx": 0.1, "sy": 0.2}).round(5)
    table.loc[6, ["x", "y"]] = 1.25, 9.5
    return "cloud.csv", table.to_csv(index=False).encode()


def test_a_picture_fills_its_space_and_is_sharp(server, screen):
    page = visit(screen(1280, 720, 2), server.url, "weighting", "?v=1&n_trials=100")
    picture = page.locator(".yl-picture")
    handle(page, "True slope").press("ArrowRight")
    expect(page.locator(".yl-results")).to_contain_text("(true 4.1)")
    page.wait_for_function(SHARP)
    alt = picture.get_attribute("aria-label")
    assert "y: OC (µg/m³) against x: EC (µg/m³)" in alt and "In the slope, OLS" in alt
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.wait_for_function("document.querySelector('.yl-picture').clientWidth > 1400")
    page.wait_for_function(SHARP)
    expect(picture).to_be_in_viewport(ratio=1)


def test_on_a_phone_the_main_panel_stays_in_view(server, screen):
    page = screen(390, 844, 3, has_touch=True, is_mobile=True)
    visit(page, server.url, "weighting", "?v=1&n_trials=100")
    expect(page.locator(".yl-others canvas")).to_be_visible()
    slider = handle(page, "Trials")
    slider.focus()
    slider.press("ArrowRight")
    for part in page.locator(".yl-picture"), slider:
        expect(part).to_be_in_viewport(ratio=0.99)
    picture = page.locator(".yl-picture").bounding_box()
    assert picture["width"] > 370 and picture["y"] + picture["height"] < slider.bounding_box()["y"]
    # All in one look, since Stop goes away when the study ends.
    parts = page.locator(".yl-header a, .yl-header button:visible")
    boxes = parts.evaluate_all("parts => parts.map(part => part.getBoundingClientRect().toJSON())")
    assert sum(box["width"] > 0 for box in boxes) >= 13  # seven pages and six buttons
    for box in boxes:
        assert box["x"] + box["width"] <= 390 and box["height"] < 32

    upload(visit(page, server.url, "line"), cloud(30))
    expect(page.locator(".yl-results")).to_contain_text("Fitted 30 of 30")
    shows(page, "y against x")
    point = darkest(page, 0.25, 0.12, 0.42, 0.4)
    page.touchscreen.tap(*point)
    expect(page.locator(".yl-readout")).to_contain_text("Tap again to mask")
    page.touchscreen.tap(*point)
    expect(page.locator(".yl-results")).to_contain_text("Fitted 29 of 30")


def test_one_of_100000_points_is_named_without_the_kernel(server, page):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    upload(visit(page, server.url, "line"), cloud(100_000))
    expect(page.locator(".yl-results")).to_contain_text("Fitted 100,000 of")
    shows(page, "y against x")
    finished(page)  # the draft's sentence is a line shorter, so its picture stands higher
    point, readout = darkest(page, 0.15, 0.1, 0.25, 0.3), page.locator(".yl-readout")
    page.mouse.move(*point)
    expect(readout).to_be_visible()
    sent.clear()
    page.mouse.move(point[0] + 40, point[1])
    assert not readout.is_visible()
    page.mouse.move(*point)
    words = readout.locator("span").all_inner_texts()
    assert words[:2] == ["Row", "7"] and {"1.25", "9.5"} <= set(words) and not sent


def test_zooming_beside_masking_and_the_figure_that_follows(server, page):
    upload(visit(page, server.url, "line"), cloud(30))
    results, back = page.locator(".yl-results"), page.get_by_role("button", name="Zoom out")
    expect(results).to_contain_text("Fitted 30 of 30")
    shows(page, "y against x")
    x, y = darkest(page, 0.15, 0.1, 0.25, 0.3)
    page.get_by_role("button", name="Zoom", exact=True).click()
    drag(page, x - 25, y - 25, 50, 50)
    expect(back).to_be_visible()
    page.get_by_role("button", name="Zoom", exact=True).click()
    page.mouse.click(*darkest(page, 0.3, 0.4, 0.4, 0.55))  # the point is in the middle now
    expect(results).to_contain_text("Fitted 29 of 30")
    expect(page.locator(".yl-readout")).to_contain_text("Click to unmask it")

    page.get_by_role("button", name="Axes and figure").click()
    assert 0 < float(page.get_by_label("x from").input_value()) < 1.25
    back.click()
    expect(page.get_by_label("x from")).to_have_value("")
    enter(page, "Label of x", "Cost in $, or $_{")
    shows(page, "Cost in")
    page.wait_for_function("document.querySelector('.yl-preview').naturalWidth")
    assert b">Cost in $, or $_{</text>" in download(page, "SVG")


@pytest.mark.parametrize("round_trip", [0, 0.2])
def test_after_a_quick_drag_all_agree_with_the_slider(server, page, round_trip):
    """Picture, sentence, table and the settings kept for a reload each follow at their own pace."""
    with slow_link(server.url, math.inf, round_trip) as link:
        visit(page, link.url, "weighting", "?v=1&n_trials=100")
        box = handle(page, "True slope").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        for dx in 40, -40, 23:
            page.mouse.move(x + dx, y, steps=20)
        page.mouse.up()
        slope = float(control(page, "True slope").locator(".widget-readout").inner_text())
        assert slope > 4.5
        wanted = yl.dashboards.weighting(slope=slope, n_trials=100).wait().view().sentence
        expect(page.locator(".yl-table")).to_contain_text(f"(true {slope:g})")
        expect(page.locator(".yl-sentence")).to_have_text(wanted)
        shows(page, re.escape(wanted))
        kept = "text => sessionStorage.getItem('yorklab:weighting').includes(text)"
        page.wait_for_function(kept, arg=f"&slope={slope}&")
