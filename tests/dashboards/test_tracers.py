"""The Keeling page for any tracer, in any stretch of time."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yorklab as yl

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")]
CASES = Path(__file__).parents[1] / "tables" / "cases"
AIR = yl.examples.forest_nights(3).assign(inlet=np.resize([1, 2, 3], 99))
GIVEN = {"data": AIR, "eps_value": 0.1, "eta_value": 0.1, "methods": ["york"]}


def everywhere(board):
    """The page, the figures and the methods text."""
    result = board.wait()
    board.picture("png")
    axes = [f"{ax.get_xlabel()} {ax.get_ylabel()}" for ax in board.canvas.axes.values()]
    labels = [board.controls[k].description for k in ("eps_value", "eta_value", "min_dc", "max_se")]
    return " ".join([board.view.sentence, board.view.html, result.methods(), *axes, *labels])


def test_units_are_the_tables_or_the_users_and_never_invented():
    board = yl.dashboards.keeling(data=CASES / "methane_ppb_dD.csv", eps_value=10.0, eta_value=2.0)
    text = everywhere(board)
    assert "10 ppb" in text and "δD of CH₄" in text and "ppm" not in text and "CO₂" not in text
    board.update(c_unit="nmol/mol", delta_name="δ²H", delta_unit="none")
    text = everywhere(board)
    assert "10 nmol/mol" in text and "δ²H of CH₄" in text and "‰" not in text


def test_a_ratio_has_no_unit_in_the_fit_or_in_its_simulation(press):
    columns = {"c_column": "Sr_ppm", "delta_column": "Sr87_Sr86", "n_trials": 100}
    board = yl.dashboards.keeling(data=CASES / "strontium.csv", **columns)
    assert "‰" not in everywhere(board)
    board.update(eps_value=0.5, eta_value=1e-5)
    press(board, "How biased would each method be here?")
    assert "The true source is 0.7075" in everywhere(board) and "‰" not in everywhere(board)


def test_the_simulation_takes_over_the_users_gas(press, html, run_code):
    board = yl.dashboards.keeling(data=CASES / "methane_ppm.csv", n_trials=100)
    press(board, "How biased would each method be here?")
    assert "give ε and η first" in html(board)
    board.update(eps_value=0.001, eta_value=0.3)
    source = board.wait().part.first.source
    press(board, "How biased would each method be here?")
    scenario = board.wait().study.scenario
    assert scenario.source == pytest.approx(source, abs=1e-3) and scenario.eps == 0.001
    assert scenario.background == pytest.approx((2.0, -47.5), abs=0.6)
    assert scenario.labels.tracer == "δ¹³C of CH₄" and board.result.curve[0].scenario.dc == 0.01
    assert run_code(board)["result"].equals(board.result.study.summary())


@pytest.mark.parametrize("name", ["Methane", "Water vapour"])
def test_a_preset_is_the_librarys(name):
    from yorklab.dashboards.pages.keeling.page import STARTS, TRACERS
    from yorklab.studies.mixing_lines import PRESETS

    board = yl.dashboards.keeling(n_trials=100)
    board.update(**TRACERS[name], **STARTS[name])
    expected = yl.studies.mixing(**PRESETS[name], n_points=20, n_trials=100)
    assert board.wait().study.trials.equals(expected.trials)
    assert board.controls["dc"].value == PRESETS[name]["dc"]
    assert yl.dashboards.keeling(board.link).state == board.state


@pytest.mark.parametrize(
    "settings, chosen, rows",
    [
        ({"cut": "run", "gap": "2h"}, "2024-06-02 21:00:00", range(34, 67)),
        ({"cut": "month"}, "2024-06", range(1, 100)),
        ({"cut": "window", "window": "6h"}, "2024-06-02 00:00:00", range(13, 34)),
        ({"cut": "window", "window": "4h", "step": "1h"}, "2024-06-01 22:00:00", range(5, 21)),
        ({"cut": "run", "group": "inlet", "gap": "2h"}, "1, 2024-06-01 21:00:00", range(1, 34, 3)),
    ],
)
def test_a_stretch_of_time_shows_its_own_points(settings, chosen, rows, run_code):
    board = yl.dashboards.keeling(**GIVEN, **settings, masked="16")
    board.update(chosen=chosen)
    result, used = board.wait(), [row for row in rows if row != 16]
    assert list(result.part.used.index) == used and list(result.part.shown.index) == list(rows)
    assert list(run_code(board, data=AIR)["part"].index) == used
    in_table = result.nightly["york"]["source"].iloc[result.names.index(chosen)]
    assert result.part.first.source == pytest.approx(in_table, rel=1e-9)
    assert ("share points" in board.view.html) == ("step" in settings)


def test_a_mistaken_window_is_refused_beside_its_box(html):
    board = yl.dashboards.keeling(**GIVEN, cut="window")
    with pytest.raises(ValueError, match="length of time with its unit"):
        board.update(window="12")
    board.update(step="1s")
    assert "Start them further apart" in html(board)


def test_the_page_says_which_hours_it_used(press):
    board = yl.dashboards.keeling(**GIVEN)
    assert "day and night together, from 12:00 to 12:00" in board.wait().methods()
    board.update(dusk=22, dawn=4)
    board.wait()
    assert "all 99 points" in board.view.sentence
    assert "every hour, not only 22:00 to 04:00" in board.view.sentence
    press(board, "Leave them out there too")
    inside = AIR[(AIR["time"].dt.hour >= 22) | (AIR["time"].dt.hour < 4)]
    assert (
        board.wait().whole.first.source == yl.keeling("CO2", "d13C", 0.1, 0.1, data=inside).source
    )
    assert "This pools only 22:00 to 04:00" in board.view.sentence


def test_serial_errors_follow_the_times_and_not_the_rows(run_code):
    shuffled = AIR.sample(frac=1, random_state=0)
    board = yl.dashboards.keeling(**GIVEN | {"data": shuffled}, serial=True)
    expected = yl.keeling("CO2", "d13C", 0.1, 0.1, data=AIR, errors="serial").source_se
    assert board.wait().whole.first.source_se == pytest.approx(expected, rel=1e-9)
    assert run_code(board, data=shuffled)["fits"][0].source_se == pytest.approx(expected, rel=1e-9)


def test_excess_scatter_is_fitted():
    board = yl.dashboards.keeling(**GIVEN | {"eta_value": 0.02}, scatter=True)
    assert board.wait().whole.line.scatter == pytest.approx(np.sqrt(0.1**2 - 0.02**2), rel=0.25)


def test_a_constant_background_is_typed(html):
    board = yl.dashboards.keeling(**GIVEN, subtract=True)
    assert "Give the background&#x27;s c" in html(board)
    board.update(cb_value=380.0, db_value=-9.0)
    # Taking off a constant moves the Miller/Tans line, and leaves its slope.
    plain = yl.keeling("CO2", "d13C", 0.1, 0.1, data=AIR, form="miller-tans")
    assert board.wait().whole.first.source == pytest.approx(plain.source, rel=1e-9)
    assert board.view.points["all"].x == pytest.approx(AIR["CO2"].to_numpy() - 380)


def test_the_tables_for_a_spreadsheet_have_plain_dates_and_numbers(press):
    saved = press(yl.dashboards.keeling(**GIVEN, group="inlet"), "Table (CSV)")
    assert b",'" not in saved and b"\n'" not in saved and b"night,1,2024-06-01," in saved
    table = pd.read_csv(io.BytesIO(saved))
    assert table["fit_of"].tolist() == ["all points"] + 9 * ["night"]
    assert table["r_squared"][0] == pytest.approx(
        np.corrcoef(1 / AIR["CO2"], AIR["d13C"])[0, 1] ** 2
    )
    assert table["columns"][0].startswith("c = CO2, δ = d13C") and table["c_unit"][0] == "ppm"
    saved = press(yl.dashboards.line(data=AIR, x="CO2", y="d13C", group="inlet"), "Fits (CSV)")
    assert b",'" not in saved and b"\ngroup,1,ols," in saved
