"""What a visitor sees in a browser when the server is busy, full or guarded."""

import math
import os

import driving
import pytest
from playwright.sync_api import expect
from slow_link import slow_link

# The first WebSocket fails, upon which Voilà's page tries the legacy protocol.
FAIL_ONCE = """{
  const Real = WebSocket;
  window.sockets = [];
  window.WebSocket = class extends Real {
    constructor(url, protocols) {
      super(sockets.length ? url : url.replace("/channels", "/absent"), protocols);
      sockets.push(this);
    }
  };
}"""
FETCHED = "performance.getEntriesByType('resource').filter(r => r.transferSize).map(r => r.name)"


@pytest.fixture(scope="module")
def mishaps(tmp_path_factory):
    return driving.Mishaps(tmp_path_factory.mktemp("mishaps"))


@pytest.fixture(scope="module")
def server(browser, mishaps):
    options = "--ready=0", "--max-visitors=1", "--token=open-sesame"
    with driving.serving(
        *driving.YORKLAB, *options, env=os.environ | mishaps.environment
    ) as server:
        yield server


@pytest.fixture
def student(server, page):
    page.goto(f"{server.url}/?token=open-sesame")
    yield page
    page.goto("about:blank")
    assert driving.eventually(lambda: not server.kernels())


def test_a_link_without_the_token_asks_for_it_and_then_opens(server, page):
    page.goto(f"{server.url}/voila/render/home.ipynb?a=1&b=%22")
    for token in "wrong", "open-sesame":
        page.get_by_label("Token").fill(token)
        page.get_by_role("button", name="Enter").click()
        expect(page.get_by_text("That was not the token")).to_have_count(int(token == "wrong"))
    expect(page.locator(".yl-cards")).to_be_visible()
    assert page.url.endswith("home.ipynb?a=1&b=%22")


def test_a_page_says_that_it_waits_and_then_that_it_failed(server, student, mishaps):
    with mishaps.during("lost-output"):
        with mishaps.during("held-output"):
            student.goto(f"{server.url}/voila/render/anchors.ipynb", wait_until="commit")
            expect(student.get_by_text("please wait")).to_be_visible()
        expect(student.get_by_text("could not be started")).to_be_visible()
    student.get_by_role("button", name="Try again").click()
    expect(student.locator(".yl-picture")).to_be_visible()
    expect(student.locator("#yl-waiting")).to_have_count(0)


def test_a_page_whose_first_connection_fails_works(server, student):
    student.add_init_script(FAIL_ONCE)
    driving.visit(student, server.url, "anchors")
    assert student.evaluate("sockets.length > 1 && sockets.at(-1).protocol === ''")
    driving.handle(student, "ETH-1").press("ArrowRight")
    expect(student.locator(".yl-sentence")).to_contain_text("With 41 analyses")


def test_the_full_page_lets_its_visitor_in_when_a_seat_is_free(server, student):
    first = driving.visit(student.context.new_page(), server.url, "anchors")
    first.get_by_role("link", name="Weighting").click()  # the seat goes with its visitor
    expect(first.locator(".yl-sentence")).to_contain_text("OLS")
    student.goto(f"{server.url}/voila/render/anchors.ipynb")
    expect(student.get_by_text("this server is full")).to_be_visible()
    first.goto("about:blank")
    expect(student.locator(".yl-picture")).to_be_visible()


def test_a_page_whose_scripts_are_slow_frees_its_kernel_and_notices_its_end(server, student):
    student.route("**/voila/static/*/voila.js", lambda route: route.fulfill(body=""))
    student.goto(f"{server.url}/voila/render/anchors.ipynb")
    student.reload()  # which finds the only seat free
    expect(student.get_by_text("please wait")).to_be_visible()
    assert driving.eventually(lambda: len(server.kernels()) == 1)
    server.kernels()[0].kill()
    expect(student.get_by_role("button", name="Try again")).to_be_visible()


def test_a_first_visit_is_small_and_a_second_fetches_no_script(server, student):
    faults = []
    student.on("pageerror", faults.append)
    with slow_link(server.url, math.inf, 0) as link:
        student.goto(f"{link.url}/?token=open-sesame")
        driving.finished(driving.visit(student, link.url, "keeling"))
        first = link.down.bytes
        driving.finished(driving.visit(student, link.url, "keeling"))
        fetched = student.evaluate(FETCHED)
        student.goto("about:blank")
        assert driving.eventually(lambda: not server.kernels())
    assert first < 2.4e6 and link.down.bytes - first < 0.3e6
    assert not [name for name in fetched if ".js" in name or ".css" in name] and not faults
