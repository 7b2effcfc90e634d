"""The dashboards under Voilà, as a visitor uses them."""

import io

import pandas as pd
from driving import choose, control, download, enter, handle, new_page, redrawing, upload, visit
from playwright.sync_api import expect

import yorklab as yl


def says(page, text, where=".yl-results"):
    expect(page.locator(where)).to_contain_text(text)


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def test_keeling_sliders_link_and_code(server, browser, page):
    visit(page, server.url, "keeling")
    with redrawing(page):
        handle(page, "ε, error in c (ppm)").press("ArrowRight")
    enter(page, "ε, error in c (ppm)", "0,15")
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
    colleague.goto(page.evaluate("navigator.clipboard.readText()") + "&eta=-1")
    says(colleague, "Using the default for eta")
    says(colleague, expected)


def test_a_long_study_shows_early_and_stops(server, page):
    visit(page, server.url, "weighting", "?v=1&scheme=lognormal&n_points=7000&n_trials=5000")
    says(page, "of 5,000 trials")
    click(page, "Stop")
    expect(page.get_by_role("button", name="Stop")).to_be_hidden()
    says(page, "of 5,000 trials")


def test_weighting(server, page):
    visit(page, server.url, "weighting")
    choose(page, "Wu & Yu's case", "13: lognormal, linear")
    says(page, "3.47")  # OLS; 3.48 in the paper
    enter(page, "True slope", "2")
    says(page, "(true 2)")
    expect(control(page, "Wu & Yu's case").locator("select")).to_have_value("custom")


def test_a_decimal_comma_is_read_or_refused_beside_its_control(server, page):
    visit(page, server.url, "weighting", "?v=1&n_trials=100")
    for text, meant in ("0,9", "0.9"), ("2,5", "2.5"):
        enter(page, "True slope", text)
        says(page, f"(true {meant})")
    enter(page, "True slope", "1,500")
    says(page, "1,500 could mean 1.5 or 1500", ".yl-controls")
    expect(control(page, "True slope").locator(".widget-readout")).to_have_text("2.5")
    choose(page, "Actual errors", "±γ × value")
    enter(page, "γ of x (%)", "2,5")
    says(page, "must be a whole number, not 2.5", ".yl-controls")
    enter(page, "Trials", "5,000")
    click(page, "Axes and figure…")
    enter(page, "Width (mm)", "90,5")
    enter(page, "x to", "7,25")
    click(page, "Show the code")
    for code in "n_trials=5000", "size=(90.5, ", "xlim=(None, 7.25)", "uniform_within(0.3)":
        says(page, code)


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
