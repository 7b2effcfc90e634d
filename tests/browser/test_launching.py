"""The ways in: `yorklab`, `yorklab lab`, and Voilà inside a Jupyter server as on Binder.

CI runs these on installations outside the checkout too.
"""

import math
import os
import shutil
import subprocess
from pathlib import Path

import driving
import pytest
from playwright.sync_api import expect
from slow_link import slow_link

from yorklab.dashboards.catalogue import DASHBOARDS

ROOT = Path(__file__).parent.parent.parent
IN_VIEW = "element => element.checkVisibility({ opacityProperty: true })"
NEXT_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture
def jupyter(tmp_path):
    """The environment of a user with no Jupyter settings, and a known token."""
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA")}
    return os.environ | folders | {"JUPYTER_TOKEN": "token"}


def test_the_home_page_leads_to_the_dashboards(browser, page, tmp_path):
    with driving.serving(*driving.YORKLAB, "--ready=0", cwd=tmp_path) as server:
        page.goto(server.url)
        expect(page.locator(".yl-cards a img")).to_have_count(len(DASHBOARDS))
        page.locator(".yl-cards").get_by_text("Weighting laboratory").click()
        server.settle(600)  # a new installation compiles first, for minutes on a busy machine
        expect(page.locator(".yl-sentence")).to_contain_text("In the slope, OLS")
        page.get_by_role("link", name="Keeling").click()
        expect(page.locator(".yl-sentence")).to_contain_text("The true source is −25 ‰")


def test_a_lesson_runs_in_lab(browser, page, tmp_path, jupyter):
    with driving.serving(*driving.YORKLAB, "lab", "course", cwd=tmp_path, env=jupyter) as server:
        page.set_viewport_size({"width": 1500, "height": 900})
        page.goto(f"{server.url}/lab/tree/8-planning-anchors.ipynb?token=token")
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        page.locator(".yl-sentence").wait_for(state="attached")
        server.settle()  # the cells below it have run
        page.mouse.move(1400, 500)
        for _ in range(200):  # JupyterLab 4.4 hides the cells that are out of view
            if page.locator(".yl-sentence").evaluate(IN_VIEW):
                break
            page.mouse.wheel(0, -300)
            page.evaluate(NEXT_FRAMES)
        page.locator(".yl-sentence").click()
        driving.handle(page, "ETH-2").press("ArrowRight")
        expect(page.locator(".yl-sentence")).to_contain_text("With 41 analyses")
        expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
        page.get_by_role("button", name="Copy link").click()
        page.goto(page.locator(".yl-link").inner_text())
        expect(page.locator(".yl-voila .yl-sentence")).to_contain_text("With 41 analyses")


def test_voila_as_a_server_extension_under_a_prefix(browser, page, jupyter, tmp_path):
    for folder in "widgets", "notebooks":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    home = (tmp_path / "widgets" / "home.ipynb").read_text("utf-8")
    (tmp_path / "home.ipynb").write_text(
        home.replace("import yorklab", "print(6 * 7); import yorklab")
    )
    mishaps = driving.Mishaps(tmp_path)
    command = [str(driving.BIN / "jupyter-lab"), "--allow-root", "--ServerApp.base_url=/user/a/"]
    hub = {"JUPYTERHUB_SERVICE_PREFIX": "/user/a/"}
    options = {"cwd": tmp_path, "env": jupyter | mishaps.environment | hub}
    with (
        driving.serving(*command, "--ip=127.0.0.1", **options) as server,
        slow_link(server.url, math.inf, 0) as network,
    ):
        pages = f"{network.url}/user/a/voila/render"
        page.goto(f"{pages}/widgets/home.ipynb?token=token")  # as Binder's badge does
        course = "/user/a/lab/tree/notebooks/0-start.ipynb"
        expect(page.get_by_role("link", name="The course")).to_have_attribute("href", course)
        assert not server.kernels()
        with mishaps.during("late-output"):
            page.locator(".yl-cards").get_by_text("Anchor planner").click()
            expect(page.get_by_text("please wait")).to_be_visible()
            driving.handle(page, "ETH-1").press("ArrowLeft")
        expect(page.locator(".yl-sentence")).to_contain_text("With 39 analyses")
        first_visit = network.down.bytes
        page.get_by_role("button", name="Copy link").click()
        link = page.locator(".yl-link").inner_text()
        assert link.startswith(f"{pages}/widgets/anchors.ipynb?v=1&")
        page.goto(link)
        expect(page.locator(".yl-sentence")).to_contain_text("With 39 analyses")
        assert first_visit < 2.4e6 and network.down.bytes - first_visit < 0.2e6

        page.goto(f"{pages}/home.ipynb")  # a notebook that a teacher has changed is run
        expect(page.locator(".yl-cards a")).to_have_count(len(DASHBOARDS))
        expect(page.get_by_text("42", exact=True)).to_be_visible()
        page.goto("about:blank")
        assert driving.eventually(lambda: not server.kernels())


@pytest.mark.skipif(os.name == "nt", reason="runs a shell script")
def test_binder_asks_for_its_one_processor_and_keeps_its_notebook():
    """repo2docker's image has notebook 7.4.7, which takes JupyterLab 4.4.9 or a later 4.4."""
    shown = subprocess.check_output([ROOT / "binder" / "start", "printenv", "YORKLAB_THREADS"])
    pins = dict(line.split("==") for line in (ROOT / "binder/requirements.txt").read_text().split())
    assert int(shown) == 1 and pins["notebook"] == "7.4.7"
    assert (4, 4, 9) <= tuple(map(int, pins["jupyterlab"].split("."))) < (4, 5)
