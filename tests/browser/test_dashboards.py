"""The five dashboards under Voilà, as a visitor uses them."""

import io

import numpy as np
import pandas as pd
from driving import choose, control, download, enter, handle, new_page, upload, visit
from playwright.sync_api import expect

import yorklab as yl

PEARSON = yl.examples.pearson_york().to_csv(index=False)


def says(page, text, where=".yl-results"):
    expect(page.locator(where)).to_contain_text(text)


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def test_keeling_sliders_link_and_code(server, browser, page):
    visit(page, server.url, "keeling")
    before = page.locator(".yl-picture").get_attribute("src")
    handle(page, "ε, error in c (ppm)").press("ArrowRight")
    expect(page.locator(".yl-picture")).not_to_have_attribute("src", before)
    enter(page, "ε, error in c (ppm)", "0.15")
    enter(page, "Δc, range (ppm)", "5")
    click(page, "New noise")
    ols = yl.studies.mixing(0.15, 0.01, 5, n_points=20, seed=1).summary().loc["ols"]
    expected = f"{ols['bias']:.4f} ± {ols['bias_se']:.4f}"
    says(page, expected)
    for part in page.locator(".yl-picture"), control(page, "Trials"):
        expect(part).to_be_in_viewport(ratio=1)
    click(page, "Show the code")
    says(page, "eps=0.15, eta=0.01, dc=5.0")

    click(page, "Copy link")
    says(page, "This link restores")
    colleague = new_page(browser)
    colleague.goto(page.evaluate("navigator.clipboard.readText()") + "&eta=99")
    says(colleague, "Using the default for eta")
    says(colleague, expected)


def test_a_long_study_shows_early_and_stops(server, page):
    visit(page, server.url, "weighting", "?v=1&scheme=lognormal&n_points=7000&n_trials=5000")
    says(page, "of 5,000 trials")
    click(page, "Stop")
    expect(page.get_by_role("button", name="Stop")).to_be_hidden()
    says(page, "of 5,000 trials")


def test_keeling_upload(server, page):
    c = np.linspace(400, 500, 11)
    text = pd.DataFrame({"CO2 (ppm)": c, "δ13C (‰)": -27.5 + 7600 / c}).to_csv(index=False)
    click(visit(page, server.url, "keeling"), "Own data")
    upload(page, ("air.csv", text.encode()))
    says(page, "From all 11 points, York gives a source of -27.50")
    assert download(page, "Figure (PNG)").startswith(b"\x89PNG")


def test_neon_upload(server, page, shared_data):
    click(visit(page, server.url, "keeling"), "Own data")
    upload(page, shared_data / "mixing" / "neon-onaq-2019-05.csv")
    says(page, "From all 802 points, York gives a source of -28.68 ± 0.19 ‰")


def test_weighting(server, page):
    visit(page, server.url, "weighting")
    choose(page, "Wu & Yu's case", "13: lognormal, linear")
    says(page, "3.47")  # OLS; 3.48 in the paper
    enter(page, "True slope", "2")
    says(page, "(true 2)")
    expect(control(page, "Wu & Yu's case").locator("select")).to_have_value("custom")


def test_the_workbench_from_paste_to_saved_analysis(server, browser, page):
    visit(page, server.url, "line")
    other = visit(new_page(browser), server.url, "line")
    click(page, "Paste cells")
    page.get_by_label("Pasted cells").fill(PEARSON.replace(",", "\t"))
    click(page, "Use these cells")
    says(page, "slope of -0.481 ± 0.058")
    says(other, "Fitted 600 of 600 rows")  # one visitor's data is no other's
    fits = pd.read_csv(io.BytesIO(download(page, "Fits (CSV)")))
    assert round(fits["slope"][0], 10) == -0.4805334074

    upload(page, ("photo.png", b"\x89PNG\r\n\x1a\n\0\0\0"))
    says(page, "Nothing was changed", ".yl-controls")
    box = page.locator(".yl-picture").bounding_box()
    page.mouse.move(box["x"] + 80, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 140, box["y"] + 300)  # round the first point
    page.mouse.up()
    says(page, "Fitted 9 of 10 rows; left out: 1 masked")
    upload(other, ("saved.json", download(page, "Save analysis")))
    says(other, "Fitted 9 of 10 rows; left out: 1 masked")
    click(page, "Methods", "tab")
    click(page, "Monte Carlo check of the errors")
    says(page, "In 20,000 simulated repeats")


def test_an_ambiguous_file_is_settled_by_a_reading_option(server, page):
    visit(page, server.url, "line")
    upload(page, ("a.txt", b"<b>x</b>\t$y_{$\n1,000\t2,000\n2,000\t4,100\n3,000\t5,900\n"))
    says(page, "decimal", ".yl-error")
    page.get_by_text("Reading options").click()
    choose(page, "decimal", '"," (1,5)')
    says(page, "OLS gives a slope of 1.950")
    expect(control(page, "x").locator("select")).to_have_value("<b>x</b>")
    expect(page.locator(".yorklab b")).to_have_count(0)


def test_a_workbooks_sheet_is_chosen(server, page, tmp_path):
    with pd.ExcelWriter(tmp_path / "runs.xlsx") as book:
        for name, slope in ("May", 2), ("June", 3):
            table = pd.DataFrame({"x": [1, 2, 3], "y": [slope, 2 * slope + 0.1, 3 * slope]})
            table.to_excel(book, sheet_name=name, index=False)
    upload(visit(page, server.url, "line"), tmp_path / "runs.xlsx")
    says(page, "slope of 2.000")
    page.get_by_text("Reading options").click()
    choose(page, "sheet", "June")
    says(page, "slope of 3.000")


def test_an_upload_over_jupyters_message_size(server, page, tmp_path):
    x = np.random.default_rng(0).uniform(0, 1, 350_000)
    np.savetxt(tmp_path / "large.txt", np.column_stack([x, 3 * x]), header="x y", comments="")
    assert (tmp_path / "large.txt").stat().st_size > 15e6
    upload(visit(page, server.url, "line"), tmp_path / "large.txt")
    says(page, "Fitted 350,000 of 350,000 rows")
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(101_000_000)
    upload(page, tmp_path / "huge.csv")
    says(page, "the limit is 100 MB", ".yl-error")


def test_every_shared_file_uploads(server, page, shared_data):
    visit(page, server.url, "line")
    for path in sorted(
        path for path in shared_data.glob("*/*") if not path.name.startswith("LICENSE")
    ):
        upload(page, path)
        rows, columns = yl.read_table(path, warn=False).shape
        says(page, f"{path.name}: {rows:,} rows, {columns:,} columns.", ".yl-controls")


def test_clumped(server, page):
    plan = yl.clumped.example_plan().assign(Sample=["ETH-1", "ETH-2", "ETH-3", *"ABCD"])
    deltas = yl.clumped.simulate(plan, 1e-5)[["Sample", "d45", "d46", "d47"]]
    upload(visit(page, server.url, "clumped"), ("run.csv", deltas.to_csv(index=False).encode()))
    says(page, "Used 40 of 40 analyses")
    choose(page, "Unknown", "D")
    says(page, "D has Δ47 = 0.513")  # simulated at 0.5135, with next to no noise
    click(page, "Method", "tab")
    enter(page, "Exclude", "A")
    says(page, "Used 36 of 40 analyses")
    cov = pd.read_csv(io.BytesIO(download(page, "Covariance (CSV)")), index_col=0)
    assert sorted(cov.index) == sorted(cov.columns) == ["B", "C", "D"]


def test_anchors(server, page):
    visit(page, server.url, "anchors")
    handle(page, "ETH-1").press("ArrowRight")
    says(page, "With 41 analyses, 25 of them anchors")
    page.locator(".yl-sample").filter(has_text="MERCK").get_by_role("checkbox").check()
    says(page, "With 41 analyses, 29 of them anchors")
    click(page, "Optimize")
    says(page, "With 40 analyses")
    says(page, "less than with an even split")
