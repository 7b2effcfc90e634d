"""A student's way from `yorklab lab` to a checked answer."""

import os

import driving
from playwright.sync_api import expect


def test_run_all_shows_no_answer_and_the_check_knows_the_right_one(page, tmp_path):
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA")}
    env = os.environ | folders | {"JUPYTER_TOKEN": "token"}
    with driving.serving(*driving.YORKLAB, "lab", cwd=tmp_path, env=env) as server:
        page.set_viewport_size({"width": 1400, "height": 6000})  # JupyterLab draws what is in view
        page.goto(f"{server.url}/?token=token")
        page.get_by_role("link", name="lesson 1", exact=True).click()
        lesson = page.get_by_role("tabpanel", name="1-first-fit.ipynb")
        solved = lesson.get_by_text("MSWD 13.35")
        expect(solved).to_be_attached()
        expect(solved).to_be_hidden()

        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        lesson.locator(".yl-sentence").wait_for()
        expect(lesson.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        assert "That is right" not in lesson.inner_text()

        work = lesson.locator(".jp-CodeCell", has_text="# Work here.").first
        work.locator(".cm-content").fill('check("1.1", 9 * fit.mswd)')
        page.keyboard.press("Control+Enter")
        expect(lesson.locator(".jp-RenderedText", has_text="1.1: ✓ That is right")).to_be_visible()
        lesson.get_by_text("Solution 1.1", exact=True).click()
        expect(solved).to_be_visible()
