"""From a user's file to its results, on the workbench and the Keeling page under Voilà."""

import io

import numpy as np
import pandas as pd
from driving import choose, control, download, enter, new_page, upload, visit
from playwright.sync_api import expect

import yorklab as yl

PEARSON = yl.examples.pearson_york().to_csv(index=False)


def says(page, text, where=".yl-results"):
    expect(page.locator(where)).to_contain_text(text)


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def test_keeling_upload(server, page):
    c = np.linspace(400, 500, 11)
    text = pd.DataFrame({"CO2 (ppm)": c, "δ13C (‰)": -27.5 + 7600 / c}).to_csv(index=False)
    click(visit(page, server.url, "keeling"), "Own data")
    upload(page, ("air.csv", text.encode()))
    says(page, "From all 11 points, York gives a source of -27.50")
    says(page, "Assumed, not read from your table: ε = 0.1 ppm and η = 0.1 ‰", ".yl-questions")
    click(page, "These are right")
    says(page, "MSWD is")
    click(page, "Axes and figure…")
    enter(page, "Title", "Chamber 4")
    figure = download(page, "SVG").decode()
    assert ">Chamber 4</text>" in figure and "27.50" in figure


def test_neon_from_upload_to_one_nights_simulation(server, page, shared_data):
    click(visit(page, server.url, "keeling"), "Own data")
    upload(page, shared_data / "mixing" / "neon-onaq-2019-05.csv")
    says(page, "From all 802 points, York gives a source of -28.68 ± 0.19 ‰")
    choose(page, "Show", "2019-05-03")
    says(page, "points of the night of 2019-05-03")
    click(page, "How biased would each method be here?")
    says(page, "ε, η, Δc and n are those of the night of 2019-05-03")
    says(page, "The true source is −27.2")  # that night's own


def test_a_methane_log_in_two_files_from_upload_to_reload(server, page):
    air = yl.examples.city_methane()[["time", "CH4", "d13C"]]
    halves = {"part10.csv": air[180:], "part9.csv": air[:180]}
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": half.to_csv(index=False).encode()}
        for name, half in halves.items()
    ]
    visit(page, server.url, "keeling")
    choose(page, "Tracer", "Methane")
    says(page, "The true source is −60 ‰")
    click(page, "Show the code")
    says(page, "eps=2.0, eta=0.2, dc=100.0")  # the sliders' new ranges clip none of these
    click(page, "Show the code")
    click(page, "Own data")
    page.locator("input[type=file]").first.set_input_files(files)
    says(page, "part9.csv, part10.csv: 365 rows", ".yl-controls")
    says(page, "so this is OLS instead")
    for box, text in zip(page.locator(".yl-questions input").all(), ["1", "0,05"], strict=True):
        box.fill(text)
        box.press("Enter")
    source = yl.keeling("CH4", "d13C", 1, 0.05, data=air).source
    says(page, f"York gives a source of {source:.2f}")
    click(page, "Time, groups", "tab")
    choose(page, "Cut into", "Months")
    says(page, "2023-12")
    page.wait_for_function("sessionStorage.getItem('yorklab:keeling:table')")
    page.reload()
    says(page, "2023-12")
    page.get_by_text("Reading options", exact=True).click()
    enter(page, "missing", str(air["CH4"][0]))
    says(page, "From all 364 points, York")


def test_the_workbench_from_paste_to_saved_analysis(server, browser, page):
    visit(page, server.url, "line")
    other = visit(new_page(browser), server.url, "line")
    click(page, "Paste cells")
    page.get_by_label("Pasted cells").fill(PEARSON.replace(",", "\t"))
    click(page, "Use these cells")
    says(page, "slope of -0.481 ± 0.058")
    says(other, "Fitted 40 of 40 rows")  # one visitor's data is no other's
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


def test_the_table_sorts_and_masks(server, page):
    visit(page, server.url, "line", "?v=1")
    says(page, "MSWD is 35.2")  # the example that such a link has always meant
    choose(page, "Table", "Pearson's points, York's weights")
    says(page, "Fitted 10 of 10 rows")
    page.get_by_text("Show the table").click()
    click(page, "y")
    expect(page.locator(".yl-sheet tbody tr").first).to_contain_text("7.4")
    page.get_by_label("Mask row 10").check()
    says(page, "Fitted 9 of 10 rows")
    page.get_by_label("Mask row 7").click(modifiers=["Shift"])  # sorted: 10, 9, 7, 8
    says(page, "Fitted 7 of 10 rows")
    click(page, "Undo")
    says(page, "Fitted 9 of 10 rows")
    click(page, "Redo")
    says(page, "Fitted 7 of 10 rows")
    click(page, "Select", "tab")
    expect(control(page, "Masked rows").locator("input")).to_have_value("7, 9-10")


def test_an_ambiguous_file_is_settled_by_a_reading_option(server, page):
    visit(page, server.url, "line")
    upload(page, ("a.txt", b"<b>x</b>\t$y_{$\n1,000\t2,000\n2,000\t4,100\n3,000\t5,900\n"))
    says(page, "decimal", ".yl-error")
    page.get_by_text("Reading options", exact=True).click()
    choose(page, "decimal", '"," (1,5)')
    says(page, "OLS gives a slope of 1.950")
    expect(control(page, "x").locator("select")).to_have_value("<b>x</b>")
    page.get_by_text("Show the table").click()
    says(page, "<b>x</b>", ".yl-sheet thead")
    expect(page.locator(".yorklab b")).to_have_count(0)


def test_a_workbooks_sheet_is_chosen(server, page, tmp_path):
    with pd.ExcelWriter(tmp_path / "runs.xlsx") as book:
        for name, slope in ("May", 2), ("June", 3):
            table = pd.DataFrame({"x": [1, 2, 3], "y": [slope, 2 * slope + 0.1, 3 * slope]})
            table.to_excel(book, sheet_name=name, index=False)
    upload(visit(page, server.url, "line"), tmp_path / "runs.xlsx")
    says(page, "slope of 2.000")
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
