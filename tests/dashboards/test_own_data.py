"""A user's table on the workbench and the Keeling page, without a browser."""

import io
import json
import re
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import yorklab as yl

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")]
HERE = Path(__file__).parent
CASES = HERE.parent / "tables" / "cases"
PEARSON = yl.examples.pearson_york()
AIR = yl.examples.forest_nights(4).assign(inlet=np.resize(["low", "high", "top"], 132))


def sheet(board, **request):
    """The table view's cells by heading, and all else that the browser gets."""
    board.wait()
    board.sheet.request = {"open": True, **request}
    content = board.sheet.content
    return {column["name"]: column["cells"] for column in content["columns"]}, content


def uploaded(board, content, name="a.csv"):
    """As the page's button does it, which reads on a thread."""
    board._loader._take(content, name)
    return read(board)


def read(board):
    for thread in threading.enumerate():
        if thread.name == "yorklab-reader":
            thread.join()
    return board.wait()


# Examples, and what the release stored


@pytest.mark.parametrize("stored", json.loads((HERE / "results-v1.json").read_text("utf-8")))
def test_a_link_gives_the_numbers_that_it_gave_in_the_release(stored):
    name = stored["dashboard"]
    direct, served = getattr(yl.dashboards, name)(stored["link"]), getattr(yl.dashboards, name)()
    served.open_link(stored["link"])  # as under Voilà, where the page is there before its address
    value = "slope" if name == "line" else "source"
    for board in direct, served:
        table = board.wait().table()[[value, f"{value}_se", "mswd", "n"]]
        assert len(table) == stored["rows"]
        assert table.iloc[[0, -1]].to_numpy() == pytest.approx(
            np.array([stored["first"], stored["last"]]), rel=1e-9
        )


def test_a_keeling_analysis_of_version_1_opens(html):
    board = yl.dashboards.keeling()
    board.load((HERE / "keeling-analysis-v1.json").read_bytes())
    assert "From all 66 points, York gives a source of -25.0 ± 1.1" in html(board)
    assert board.state.eta_value == 0.2 and not board.doubts()


def test_the_workbench_opens_on_a_line_that_fits(html):
    board = yl.dashboards.line()
    assert 0.05 < board.wait().first.p_value < 0.95 and "yl-warning" not in html(board)
    assert yl.dashboards.line(board.link).wait().first.slope == board.result.first.slope
    assert yl.dashboards.line(origin=True).source.table.shape == yl.examples.aerosol().shape


def test_an_example_does_not_cost_the_user_their_table(html):
    board = yl.dashboards.line(data=PEARSON * 2, masked="3", sy_kind="2σ")
    own = board.state, board.wait().first.slope
    board.update(example="pearson")
    assert "slope of -0.481 ± 0.058" in html(board) and "example=pearson" in board.link
    board.update(example="")
    assert (board.state, board.wait().first.slope) == own


# The table view


def test_the_table_shows_roles_and_what_became_of_each_row():
    table = PEARSON.assign(site=list("aaaaaaaaab"), sy=PEARSON["sy"].mask(PEARSON.index == 1))
    board = yl.dashboards.line(data=table, masked="4", filter="site", operand="a")
    cells, content = sheet(board)
    roles = {column["name"]: column["role"] for column in content["columns"] if column["role"]}
    assert roles == {"x": "x", "y": "y", "sx": "σx", "sy": "σy", "site": "filter"}
    assert cells["Status"][:4] == ["fitted", "missing value", "fitted", "masked"]
    assert cells["Status"][9] == "filtered out" and cells["sy"][1] == cells["Residual"][1] == ""
    line = yl.fit("x", "y", "sx", "sy", data=PEARSON.drop([1, 3, 9]))
    assert float(cells["Residual"][4]) == pytest.approx(3.5 - line.predict(3.3), rel=5e-3)


def test_the_table_sorts_and_masks_and_keeps_its_order_meanwhile():
    board = yl.dashboards.line(data=PEARSON.assign(y=PEARSON["y"] + 9 * (PEARSON.index == 4)))
    before = sheet(board, sort="made Residual / σ", descending=True)[0]["Row"]
    assert before[0] == "5"
    board.sheet._tick(None, {"rows": [5], "on": True}, [])
    cells, content = sheet(board, sort="made Residual / σ", descending=True)
    assert board.state.masked == "5" and cells["Row"] == before and content["masked"][0]


def test_the_table_is_there_when_the_fit_fails():
    board = yl.dashboards.line(data=PEARSON.assign(sy=PEARSON["sy"].mask(PEARSON.index == 6, -1)))
    assert board.wait() is None and sheet(board, sort="read sy")[0]["Row"][0] == "7"
    board.sheet._tick(None, {"rows": [7], "on": True}, [])
    assert board.wait().first.n == 9


@pytest.mark.slow
def test_only_one_page_of_a_large_table_travels():
    values = np.random.default_rng(0).normal(size=(100_000, 98))
    board = yl.dashboards.line(data=pd.DataFrame(values).add_prefix("v"), methods=["ols"])
    cells, content = sheet(board, sort="read v97", start=10**9)
    assert int(cells["Row"][-1]) == values[:, 97].argmax() + 1
    assert len(json.dumps(content)) < 150_000


# Guesses and doubts


def test_columns_taken_by_position_are_called_a_guess_until_confirmed(html, press):
    board = yl.dashboards.line(data=PEARSON[["x", "y"]].set_axis(["foo", "bar"], axis=1))
    assert "this is only a guess" in html(board)
    board.update(masked="1")
    assert "x = 'foo' and y = 'bar'" in board.cautions()[0]
    press(board, "These are right")
    assert not board.doubts() and not yl.dashboards.line(data=PEARSON).doubts()


def test_a_pair_given_by_name_gets_its_own_errors():
    board = yl.dashboards.line(data=CASES / "rho_other_pair.csv", x="C", y="D")
    assert board.wait().first.mswd == pytest.approx(0.969, abs=5e-4)


def test_an_uncertainty_whose_name_is_unclear_is_asked_about(html):
    board = yl.dashboards.line(data=PEARSON.rename(columns={"sy": "y err 3s"}))
    assert "y err 3s" in " ".join(board.doubts())
    board.update(sy="y err 3s")
    assert "Choose what the column y err 3s holds" in html(board) and board.result is None
    board.update(sy_kind="1σ")
    assert "slope of -0.481 ± 0.058" in html(board) and not board.doubts()


def test_a_masked_row_cannot_block_the_fit(html):
    weights = PEARSON.assign(sy=(PEARSON["sy"] ** -2).mask(PEARSON.index == 6, 0))
    board = yl.dashboards.line(data=weights, sy_kind="weight", masked="2")
    assert "row 7" in html(board)
    board.update(masked="2, 7")
    assert board.wait().first.n == 8


def test_messages_name_the_pages_controls_and_those_work(html):
    board = yl.dashboards.line()
    uploaded(board, b"x,y\n1,2\n2,4.1\n3,5.9\n4,-9999\n5,10\n6,-9999\n")
    assert "“missing: -9999” under Reading options" in html(board)
    board._loader._codes.value = "-9999"
    assert read(board).first.n == 4 and "missing=[-9999]" in board.code


def test_another_table_of_a_text_file_is_chosen_as_a_sheet_is(html):
    board = yl.dashboards.line()
    assert uploaded(board, (CASES / "report_sections.txt").read_bytes()).first.n == 8
    menu = board._loader._menus["sheet"]
    assert menu.layout.display is None and len(menu.options) > 2
    menu.value = "Log"
    assert read(board).first.n == 8 and "fewer than two columns of numbers" in html(board)
    menu.value = "Stations"
    read(board)
    assert "Lat" in board.source.table and "sheet='Stations'" in board.source.code


# The Keeling page


@pytest.mark.slow
def test_assumed_errors_are_said_and_get_no_verdict(html, press):
    board = yl.dashboards.keeling(data=AIR, methods=["york", "spine"])
    assert "Assumed, not read from your table: ε = 0.1 ppm and η = 0.1 ‰" in html(board)
    assert "scatter" not in html(board) and "assumed" in board.result.methods()
    other = yl.dashboards.keeling()
    other.load(board.save())
    assert other.doubts() == board.doubts()
    board.update(eta_value=0.2)
    assert "assumed ε = 0.1 ppm." in html(board)
    press(board, "These are right")
    assert "the points scatter less than" in html(board) and "ssumed" not in html(board)
    assert not yl.dashboards.keeling(data=AIR, eps_value=0.1, eta_value=0.1).doubts()


def test_giving_up_a_column_of_errors_asks_again():
    board = yl.dashboards.keeling(data=AIR.assign(CO2_sd=0.2), eta_value=0.1, guessed=())
    assert board.state.eps_column == "CO2_sd" and not board.doubts()
    board.update(eps_column="")
    assert "Assumed, not read from your table: ε = 0.1 ppm." in board.doubts()[-1]


@pytest.mark.parametrize(
    "labels",
    [
        np.float32([0.1, 0.7]),
        [True, False],
        pd.array([1, None], "Int64"),
        pd.Categorical(["b", "a"], ["b", "unused", "a"]),
        [1, "a"],
        pd.to_datetime(["2024-01-31 23:00", "2024-02-01"], format="ISO8601", utc=True),
    ],
)
@pytest.mark.slow
def test_groups_of_any_type(labels, run_code):
    table = AIR.convert_dtypes().assign(kind=pd.Series(labels).take(np.arange(132) % 2).array)
    table.loc[[2, 6], "d13C"] = None
    both = {"data": table, "group": "kind", "masked": "3, 5"}
    line = yl.dashboards.line(**both, x="CO2", y="d13C")
    assert len(run_code(line, data=table)["groups"]) == table["kind"].nunique()
    board = yl.dashboards.keeling(**both, time="")
    board.update(chosen=board.wait().names[0])
    assert list(run_code(board, data=table)["part"].index) == list(board.result.part.used.index)
    assert len(board.result.part.used) + len(board.result.part.others) == 66


@pytest.mark.slow
def test_a_chosen_night_of_one_inlet(html, run_code):
    board = yl.dashboards.keeling(data=AIR, group="inlet", masked="1, 34", scale=True)
    board.pick(board.wait(), "nights", np.array(board.result.names) == "low, 2024-06-02")
    mine = AIR[33:66].query("inlet == 'low'").drop(33)
    expected = yl.keeling("CO2", "d13C", 0.1, 0.1, data=mine, scale=True)
    assert "the 10 points of inlet low on the night of 2024-06-02" in html(board)
    assert "In all: Fitted 130 of 132 rows" in html(board)
    assert "that of the 10 points of inlet low on the night" in board.result.methods()
    assert board.result.part.first.to_dict() == expected.to_dict()
    assert list(board.view.points["all"].about["Row"]) == list(range(34, 67, 3))
    assert board.view.points["residuals"].y == pytest.approx(expected.line.weighted_residuals)
    assert run_code(board, data=AIR)["part"]["CO2"].tolist() == mine["CO2"].tolist()
    assert sheet(board)[0]["Status"][:2] == ["masked", "other night"]


@pytest.mark.slow
def test_a_pdf_has_a_page_for_each_night_with_a_fit():
    board = yl.dashboards.keeling(data=AIR[:99], masked="2, 34-65", methods=["york"])
    board.wait()
    pages = {page.label: page.fit.line.n for page in board.view.plots["all"].pages}
    assert pages == {"night of 2024-06-01": 32, "night of 2024-06-03": 33}
    assert len(re.findall(rb"/Type /Page\b", board.figure("pdf"))) == 3


def test_thresholds_and_a_filter(html, press):
    board = yl.dashboards.keeling(data=AIR, filter="inlet", operator="≠", operand="top", min_dc=5)
    kept = AIR[AIR["inlet"] != "top"]
    small = kept.groupby(kept.index // 33)["CO2"].agg(np.ptp) < 5
    assert 0 < small.sum() < 4 and f"{small.sum()} of the 4 nights with a fit" in html(board)
    table = pd.read_csv(io.BytesIO(press(board, "Table (CSV)")))
    assert table.query("method == 'york'")["poor"].tolist()[1:] == small.tolist()


def test_a_night_is_carried_to_the_simulation(html, press):
    table = AIR.assign(CO2=380 + (AIR["CO2"] - 380) / 10)
    board = yl.dashboards.keeling(data=table, eps_value=0.02, eta_value=2.0, chosen="2024-06-03")
    board.update(n_trials=100)
    press(board, "How biased would each method be here?")
    scenario = board.wait().study.scenario
    assert (scenario.eps, scenario.eta, scenario.n_points) == (0.02, 2, 33)
    assert scenario.dc == pytest.approx(np.ptp(table["CO2"][66:99]), rel=5e-3) and scenario.dc < 1
    assert board.controls["dc"].value == scenario.dc and "night of 2024-06-03" in html(board)


@pytest.mark.parametrize("file", ["time_packed.csv", "time_in_parts.csv"])
def test_times_in_parts_give_nights(file):
    assert yl.dashboards.keeling(data=CASES / file).wait().names[0] == "2031-05-14"


# Limits, robust fits, figures and methods


def test_score_limits_are_shown_or_their_lack_is_said(html):
    assert "The slope&#x27;s 95% limits are -0.602 to -0.378" in html(
        yl.dashboards.line(data=PEARSON)
    )
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2)), columns=["x", "y"])
    page = html(yl.dashboards.line(data=noise.assign(sx=3.0, sy=3.0)))
    assert "There are no 95% limits on the slope" in page and "inf " not in page.replace("<", " ")


def test_the_spine_fit_names_the_points_that_it_weighs_down(html):
    table = PEARSON.assign(y=PEARSON["y"] + 3 * (PEARSON.index == 5))
    board = yl.dashboards.line(data=table, methods=["york", "spine"], masked="1", excess="scale")
    line = yl.fit("x", "y", "sx", "sy", data=table[1:], method="spine")
    assert f"weighs down {line.outliers.sum()} of 9" in html(board) and "pine width" in html(board)
    assert sheet(board)[0]["Status"][5] == "fitted, weighed down"
    assert "Powell et al. (2020)" in board.result.methods()


def test_the_methods_text_says_what_was_done():
    board = yl.dashboards.line(masked="1-3", excess="scale", origin=True, sy_kind="2σ")
    text = board.wait().methods()
    for words in "through the origin", "597 points", "York et al. (2004)", "OC_err, read as 2σ":
        assert words in text
    assert "3 rows were left out by hand" in text and "were multiplied by √MSWD" in text
    board.update(methods=["ols"])
    assert "limits are the classical ones" in board.wait().methods()
    board.update(robust=True)
    assert "jackknife. The 95% confidence limits were found by inverting" in board.wait().methods()


def test_rows_without_a_ratio_are_not_called_high(html):
    table = yl.examples.aerosol(105)
    table.loc[:2, "OC"], table.loc[3:4, "EC"] = np.nan, -0.1
    board = yl.dashboards.line(data=table, percentile=20.0, group="true_SOC")
    left_out = "80 not among the lowest 20% of y/x, 2 without a ratio (x ≤ 0), 3 with a missing"
    assert f"Fitted 20 of 105 rows; left out: {left_out}" in html(board)
    assert sheet(board)[0]["Status"][2:4] == ["missing value", "without a ratio (x ≤ 0)"]
    assert "3 rows were left out for a missing value" in board.result.methods()
    assert "MSWD is no test" in html(board) and "not within each group" in html(board)


def test_secondary_carbon_is_given_only_above_the_line_shown(html):
    table = yl.examples.aerosol(100)
    assert "above this line" in html(yl.dashboards.line(data=table, percentile=20.0))
    table.loc[(table["OC"] / table["EC"]).nsmallest(5).index, "OC_err"] = np.nan
    assert "above this line" not in html(yl.dashboards.line(data=table, percentile=20.0))


def drawn(ax):
    lines = [(line.get_xydata().tolist(), line.get_color(), line.get_label()) for line in ax.lines]
    areas = [path.vertices.tolist() for area in ax.collections for path in area.get_paths()]
    return repr((lines, areas, ax.get_xlabel(), ax.get_ylabel()))


@pytest.mark.parametrize(
    "name, settings",
    [
        ("line", {"masked": "3, 9", "colour": "true_SOC", "percentile": 40.0, "sy_kind": "2σ"}),
        ("line", {"group": "EC", "filter": "season", "operand": "winter", "one_to_one": True}),
        ("line", {"example": "pearson", "methods": ["york", "spine"], "check": True}),
        ("keeling", {"data": AIR, "group": "inlet", "masked": "5", "max_se": 1.0}),
        (
            "keeling",
            {"data": AIR, "chosen": "2024-06-01", "masked": "5, 99", "form": "miller-tans"},
        ),
        ("keeling", {"data": AIR, "time": "", "group": "inlet", "chosen": "top"}),
        (
            "keeling",
            {"data": AIR, "subtract": True, "cb_value": 379, "db_value": -9, "masked": "5"},
        ),
        ("keeling", {"n_trials": 100, "background_c": 2000.0, "simulated_c_unit": "ppb"}),
    ],
)
def test_the_code_draws_each_figure(name, settings, run_code):
    board = getattr(yl.dashboards, name)(**settings)
    names = run_code(board, data=AIR)
    for plot in board.view.plots.values():
        ours, theirs = Figure().subplots(2)
        plot.draw(ours)
        exec(plot.code, names | {"ax": theirs})
        assert drawn(ours) == drawn(theirs), plot.label


@pytest.mark.slow
def test_a_large_table_is_drawn_before_its_limits_are_found():
    table = yl.examples.aerosol(21_000)
    board = yl.dashboards.line(data=table, methods=["york"])
    final, draft = board.wait(), next(board._job()())
    assert draft.progress < 1 == final.progress and draft.first.slope == final.first.slope
    assert "…" in draft.view().html and "…" not in board.view.html
    assert len(board.canvas.axes["points"].collections) == 1  # the band
