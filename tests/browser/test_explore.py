"""The first page of a class, by mouse, keyboard and touch; and its report, with no server."""

import os
import re
import shutil
from pathlib import Path

import driving
from driving import choose, download, visit
from playwright.sync_api import expect
from slow_link import slow_link

import yorklab as yl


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


def shows_point_1_in_the_corner(page):
    board = yl.dashboards.explore()
    board.drag("point 0", -99, -99)
    words = re.compile(re.escape(board.wait().view().sentence))
    expect(page.locator(".yl-picture")).to_have_attribute("aria-label", words)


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


def test_over_a_slow_link_a_drag_is_not_replayed_and_its_last_place_arrives(server, page):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    with slow_link(server.url, 2e7, 0.3) as link:
        visit(page, link.url, "explore")
        x, y = centre(page, "Point 1")
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 200, y - 100, steps=60)
        page.mouse.move(1, 719)  # beyond the corner of the axes
        page.mouse.up()
        picture = page.locator(".yl-picture")
        stopped = int(picture.get_attribute("data-serial"))
        shows_point_1_in_the_corner(page)
        # Two on their way, one being computed, and those of the moves that are not yet answered.
        assert int(picture.get_attribute("data-serial")) - stopped <= 5
        assert 0 < sum(b'"drag"' in frame for frame in sent) < 40


def test_after_a_lost_picture_no_stale_layer_stays(server, page):
    lose = []

    def relay(socket):
        def pass_on(message):
            if lose and b'"scene"' in message:
                lose.clear()
            else:
                socket.send(message)

        socket.connect_to_server().on_message(pass_on)

    page.route_web_socket(re.compile("/channels"), relay)
    visit(page, server.url, "explore")
    line, picture = page.get_by_role("button", name="first handle"), page.locator(".yl-picture")
    with driving.redrawing(page):
        line.press("ArrowDown")
    before = picture.evaluate("canvas => canvas.toDataURL()")
    page.get_by_role("button", name="Axes and figure").click()
    lose.append(True)
    driving.enter(page, "Label of x", "Lost on the way")
    with driving.redrawing(page):  # a picture in which nothing else is new
        page.get_by_role("checkbox", name="Legend").click()
    assert not lose and picture.evaluate("canvas => canvas.toDataURL()") != before


def test_in_jupyterlab_a_drag_is_undone_by_key_and_the_notebook_keeps_a_picture(page, tmp_path):
    notebook = tmp_path / "explore.ipynb"
    shutil.copy(Path(__file__).parents[2] / "widgets" / notebook.name, notebook)
    own = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA")}
    lab = str(driving.BIN / "jupyter-lab"), "--allow-root", "--IdentityProvider.token=token"
    with driving.serving(*lab, cwd=tmp_path, env=os.environ | own) as server:
        page.set_viewport_size({"width": 1600, "height": 1000})
        page.goto(f"{server.url}/lab/tree/{notebook.name}?token=token")
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        page.wait_for_selector(".yl-picture:not([data-serial='1'])")  # which is fitted to the cell
        page.get_by_role("button", name="Point 1", exact=True).hover()
        expect(page.locator(".yl-readout")).to_contain_text("adds to χ²")
        start = sentence(page).inner_text()
        page.mouse.down()
        page.mouse.move(1, 999, steps=20)
        page.mouse.up()
        shows_point_1_in_the_corner(page)
        page.keyboard.press("Control+z")
        expect(sentence(page)).to_have_text(start)
        page.get_by_role("button", name="Look up a term").click()
        page.keyboard.type("ols")
        expect(page.locator(".yl-glossary dt b").first).to_have_text("OLS")
        page.get_by_role("dialog", name="Glossary").get_by_text("Close", exact=True).click()
        page.get_by_role("menuitem", name="File", exact=True).click()
        page.get_by_text("Save Notebook", exact=True).click()
        assert driving.eventually(lambda: '"image/png"' in notebook.read_text("utf-8"))
