"""`yorklab` behind nginx, set up as docs/serving.md says, and with a line of that left out."""

import os
import re

import driving
import proxying
import pytest
from playwright.sync_api import expect

BLOCK = proxying.documented("nginx", "proxy_pass")


@pytest.fixture(scope="module")
def server(browser):
    if not proxying.NGINX:
        stop = pytest.fail if os.environ.get("YORKLAB_REQUIRE_BROWSER") else pytest.skip
        stop("needs nginx")
    _, *options = proxying.documented("sh", "--base-url").split()
    with driving.serving(*driving.YORKLAB, *options, "--ready=0") as server:
        assert driving.eventually(lambda: "token=" in server.said())
        server.token = re.search(rf"{server.url}/yorklab/\?token=(\w+)", server.said())[1]
        yield server


@pytest.fixture
def page(browser):
    with browser.new_context(ignore_https_errors=True) as context:
        context.set_default_timeout(90_000)
        yield context.new_page()


def log_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Enter").click()


def test_the_manuals_block_serves_a_class(server, page):
    with proxying.nginx(server.url, BLOCK) as site:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{site}/yorklab")
        log_in(page, server.token)
        (login,) = (cookie for cookie in page.context.cookies() if cookie["name"] != "_xsrf")
        assert login["secure"] and login["httpOnly"] and login["path"] == "/yorklab/"

        page.locator(".yl-cards").get_by_text("Anchor planner").click()
        driving.handle(page, "ETH-1").press("ArrowRight")
        expect(page.locator(".yl-sentence")).to_contain_text("With 41 analyses")
        page.get_by_role("button", name="Copy link").click()
        link = page.locator(".yl-link").inner_text()
        assert link.startswith(f"{site}/yorklab/voila/render/anchors.ipynb?v=1&")

        page.goto(f"{site}/yorklab/voila/render/absent.ipynb")
        page.get_by_role("link", name="The home page").click()
        expect(page.locator(".yl-cards")).to_be_visible()
        assert driving.eventually(lambda: not server.kernels())
        assert all(url.startswith(f"{site}/yorklab") for url in asked if url.startswith(site))
    assert "proxy" not in server.said()


def test_the_prefix_works_without_a_proxy_too_and_its_cookie_without_https(server, page):
    page.goto(f"{server.url}/yorklab?token={server.token}")
    expect(page.locator(".yl-cards")).to_be_visible()
    assert not any(cookie["secure"] for cookie in page.context.cookies())


@pytest.mark.parametrize(
    "line, named",
    [
        ("proxy_set_header Host $http_host;", "the Host header"),
        ("proxy_set_header Upgrade $http_upgrade;", "WebSocket connections"),
    ],
)
def test_a_line_that_is_left_out_is_named_on_the_page_and_in_the_terminal(
    server, page, line, named
):
    with proxying.nginx(server.url, BLOCK.replace(line, "")) as site:
        page.goto(f"{site}/yorklab/voila/render/anchors.ipynb?token={server.token}")
        expect(page.locator("#yl-waiting")).to_contain_text(f"does not pass on {named}")
    assert server.said().count(line) == 1


def test_so_is_a_host_without_its_port_at_the_login(server, page):
    with proxying.nginx(server.url, BLOCK.replace("$http_host", "$host")) as site:
        page.goto(f"{site}/yorklab/")
        log_in(page, server.token)
        expect(page.get_by_text("does not pass on the Host header")).to_be_visible()
