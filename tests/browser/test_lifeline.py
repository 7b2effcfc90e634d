"""A page whose kernel ends, or whose connection drops, says so and loses nothing."""

import socket
import threading
from contextlib import suppress

import driving
import numpy as np
import pandas as pd
import pytest
from driving import choose, control, download, enter, upload, visit
from playwright.sync_api import expect

import yorklab as yl
from yorklab._base import bundled

PEARSON = yl.examples.pearson_york()
PROMISE = 15_000  # ms within which the page says that it has stopped


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with driving.serving(*driving.YORKLAB, "--ready=0", cwd=tmp_path_factory.mktemp("x")) as server:
        yield server


def says(page, text, where=".yl-results", **options):
    expect(page.locator(where)).to_contain_text(text, **options)


def kept(page, key, text):
    page.wait_for_function(
        "([key, text]) => sessionStorage.getItem(key)?.includes(text)", arg=[key, text]
    )


def masks(page):
    page.get_by_role("tab", name="Select").click()
    return control(page, "Masked rows").locator("input")


def mask_own_table(page):
    """Returns the slope that the page then shows."""
    upload(page, ("mine.csv", PEARSON.to_csv(index=False).encode()))
    says(page, "-0.481 ± 0.058")
    masks(page).fill("1, 9-10")
    masks(page).press("Enter")
    slope = "{:.3f}".format(yl.fit("x", "y", "sx", "sy", data=PEARSON[1:8]).slope)
    says(page, slope)
    kept(page, "yorklab:line", "9-10")
    kept(page, "yorklab:line:table", "mine.csv")
    return slope


def test_a_crashed_kernel_is_announced_and_one_click_restores_the_work(server, page):
    slope = mask_own_table(visit(page, server.url, "line"))
    for kernel in server.kernels():
        kernel.kill()
    says(page, "settings, table and masks are kept", ".yl-lifeline", timeout=PROMISE)
    expect(page.locator(".yl-body")).to_have_css("opacity", "0.3")
    for _ in range(2):  # the second time, from what the restored page has kept
        with page.expect_navigation():
            back = page.get_by_role("button", name="Reload and carry on")
            back.click() if back.count() else page.reload()
        says(page, slope)
        expect(page.locator(".yl-lifeline")).to_have_count(0)
        expect(masks(page)).to_have_value("1, 9-10")
    page.get_by_role("button", name="Show the code").click()
    says(page, "yl.read_table('mine.csv')")


def test_a_reload_keeps_the_settings_and_a_link_shows_its_own(server, page):
    visit(page, server.url, "weighting", "?v=1&slope=3&n_trials=100")
    says(page, "(true 3)")
    enter(page, "True slope", "2")
    kept(page, "yorklab:weighting", "slope=2.0")
    page.reload()
    says(page, "(true 2)")
    visit(page, server.url, "weighting", "?v=1&slope=5&n_trials=100")
    says(page, "(true 5)")


def test_a_reload_on_an_example_keeps_the_users_table(server, page):
    slope = mask_own_table(visit(page, server.url, "line"))
    page.get_by_role("tab", name="Data").click()
    choose(page, "Table", "Two simulated instruments")
    kept(page, "yorklab:line", "instruments")
    page.reload()
    says(page, "Fitted 100 of 100 rows")
    choose(page, "Table", "mine.csv")
    says(page, slope)


def test_a_table_too_large_to_keep_is_said_to_be(server, page):
    x = np.random.default_rng(0).normal(size=(4, 110_000))
    table = pd.DataFrame({"x": x[0], "y": x[0] + x[1], "u": x[2], "v": x[3]})
    mask_own_table(visit(page, server.url, "line"))
    upload(page, ("large.csv", table.to_csv(index=False).encode()))
    says(page, "too large to be kept")
    page.reload()
    says(page, "Your table was not kept")


class Cable:
    """A relay to a port of this machine that can be cut, as a classroom's Wi-Fi is."""

    def __init__(self, port):
        self.whole, self._port, self._ends = True, port, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if not self.whole:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._port))
                self._ends += near, far
                for ends in (near, far), (far, near):
                    threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def cut(self):
        self.whole = False
        while self._ends:
            with self._ends.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


def test_a_dropped_connection_is_announced_and_the_page_carries_on(server, page):
    cable = Cable(int(server.url.rpartition(":")[2]))
    mask_own_table(visit(page, cable.url, "line"))
    cable.cut()
    says(page, "lost its server", ".yl-lifeline", timeout=PROMISE)
    _, settings, table = yl.tables.load_analysis(download(page, "Save my work"))
    assert settings["masked"] == "1, 9-10"
    pd.testing.assert_frame_equal(table, PEARSON)
    cable.whole = True
    expect(page.locator(".yl-lifeline")).to_have_count(0)
    enter(page, "Masked rows", "")
    says(page, "-0.481 ± 0.058")
    cable.cut()


@pytest.mark.parametrize("end", ["DELETE", "kill"])
def test_under_a_jupyter_server_which_culls_kernels_and_restarts_crashed_ones(jupyter, page, end):
    visit(page, jupyter.url, "widgets/weighting", "?v=1&n_trials=100")
    enter(page, "True slope", "2")
    kept(page, "yorklab:weighting", "slope=2.0")
    if end == "kill":
        for kernel in jupyter.kernels():
            kernel.kill()
    else:
        for kernel in page.request.get(f"{jupyter.url}/api/kernels").json():
            page.request.delete(f"{jupyter.url}/api/kernels/{kernel['id']}")
    says(page, "has stopped", ".yl-lifeline", timeout=PROMISE)
    with page.expect_navigation():
        page.get_by_role("button", name="Reload and carry on").click()
    says(page, "(true 2)")


@pytest.fixture(scope="module")
def jupyter(browser):
    options = "--IdentityProvider.token=", "--ServerApp.disable_check_xsrf=True", "--allow-root"
    root = f"--ServerApp.root_dir={bundled('widgets').parent}"
    with driving.serving(str(driving.BIN / "jupyter-server"), root, *options) as server:
        yield server
