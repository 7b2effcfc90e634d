"""From a laboratory's file with an outlier to temperatures, in Chromium."""

import io
from pathlib import Path

import pandas as pd
import pytest
from driving import choose, download, upload, visit
from playwright.sync_api import expect

import yorklab as yl

FILE = Path(__file__).parents[1] / "clumped" / "cases" / "one_outlier.csv"


@pytest.mark.filterwarnings("ignore::yorklab.DataWarning")
def test_a_ringed_outlier_is_excluded_by_a_click(server, page):
    upload(visit(page, server.url, "clumped"), FILE)
    choose(page, "Picture", "Residuals")
    page.get_by_role("button", name="Show 2 remarks").click()
    expect(page.get_by_role("button", name="Exclude 14")).to_be_visible()
    server.settle()
    picture = page.locator(".yl-picture").first
    x, y = ring(picture.screenshot())
    picture.click(position={"x": x, "y": y})
    expect(page.get_by_text("Used 29 of 30 analyses")).to_be_visible()
    expect(page.get_by_role("button", name="Exclude 14")).to_be_hidden()
    found = pd.read_csv(io.BytesIO(download(page, "Temperatures (CSV)")), index_col=0)
    truth = yl.clumped.temperature(0.62).samples["T"].item()
    assert found["low"]["Shell"] < truth < found["high"]["Shell"] < truth + 6


def ring(png):
    """The middle of the purple ring in the picture's upper half; the legend has one too."""
    from matplotlib.image import imread

    pixels = imread(io.BytesIO(png))[..., :3]
    rows, columns = (abs(pixels[: len(pixels) // 2] - (0.667, 0.267, 0.6)).max(2) < 0.12).nonzero()
    return float(columns.mean()), float(rows.mean())


def test_a_column_is_chosen_beside_its_question_and_degrees_fit_a_small_screen(server, page):
    page.set_viewport_size({"width": 1024, "height": 768})
    visit(page, server.url, "clumped")
    for heading in "T (°C)", "Water δ18O (‰ VSMOW)":
        expect(page.get_by_role("columnheader", name=heading)).to_be_in_viewport(ratio=1)
    upload(page, FILE.with_name("headings") / "unknown_sample_heading.csv")
    expect(page.get_by_text("Which column holds the samples' names?")).to_be_visible()
    choose(page, "Sample", "SA/STD")
    expect(page.get_by_role("cell", name="0.6012")).to_be_visible()
    expect(page.get_by_text("Sample from 'SA/STD'")).to_be_visible()
    expect(page.get_by_text("Which column holds")).to_be_hidden()
