import os

import driving
import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


def _need(found, what):
    if not found:
        stop = pytest.fail if os.environ.get("YORKLAB_REQUIRE_BROWSER") else pytest.skip
        stop(f"needs {what}")


@pytest.fixture(scope="module")
def firefox():
    _need(driving.find_firefox(), "Firefox on PATH")
    with driving.firefox() as firefox:
        yield firefox


@pytest.fixture(scope="module")
def browser():
    _need(driving.find_chromium(), "Chromium, on PATH or in YORKLAB_CHROMIUM")
    with driving.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with driving.serving(*driving.YORKLAB, cwd=tmp_path_factory.mktemp("elsewhere")) as server:
        yield server


@pytest.fixture
def page(browser):
    yield driving.new_page(browser)
    for context in browser.contexts:
        context.close()
