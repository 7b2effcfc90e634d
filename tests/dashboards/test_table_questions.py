"""What the workbench and the Keeling page ask about a table, and what follows from each answer."""

import json
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yorklab as yl

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")]
CASES = Path(__file__).parents[1] / "tables" / "cases"
PEARSON = yl.examples.pearson_york()


def keeling(file, **settings):
    return yl.dashboards.keeling(data=CASES / file, **settings)


def headline(board):
    assert board.wait() is not None
    return board.view.sentence


def asked(board):
    board.wait()
    return " ".join(board.doubts())


def read(board):
    """Wait for the page's own reader, which runs on a thread."""
    for thread in threading.enumerate():
        if thread.name == "yorklab-reader":
            thread.join()
    return board.wait()


# The files that go wrong, with the answers that came with them


@pytest.mark.parametrize(
    "file, settings, answer",
    [
        (
            "two_gases.dat",
            {"c_column": "HP_12CH4_dry", "eps_value": 0.001, "eta_value": 1.0},
            "York gives a source of -61.0 ± 2.3 ‰",
        ),
        ("n2o.csv", {"delta_column": "d15N"}, "-20.50 ± 0.79 ‰ for δ¹⁵N of N₂O"),
        ("side_by_side.csv", {}, "-60.17 ± 0.38 ‰ for δ¹³C of CH₄"),
        ("methane_ppm.csv", {}, "OLS gives a source of -64.3"),
        ("methane_ppb_dD.csv", {}, "OLS gives a source of -279."),
        ("water_vapour.csv", {}, "OLS gives a source of -7.68"),
        ("strontium.csv", {"c_column": "Sr_ppm", "delta_column": "Sr87_Sr86"}, "of 0.70750"),
    ],
)
def test_each_mixing_case_gives_its_answer(file, settings, answer):
    assert answer in headline(keeling(file, **settings))


def test_an_unreadable_delta_stops_the_page_and_its_cell_is_named():
    board = keeling("unreadable_delta.csv")
    assert board.wait() is None and "row 1 holds '(8.62)'" in asked(board)


def test_a_background_is_offered_and_then_subtracted(press):
    board = keeling("moving_background.csv", eps_value=0.1, eta_value=0.02)
    assert "-24.89 ± 0.18" in headline(board) and "look like the background" in asked(board)
    press(board, "Use CO2_background and d13C_background")
    assert "-33.95 ± 0.31" in headline(board) and "MSWD is 0.78" in headline(board)
    assert not asked(board) and "δb (d13C_background) were taken as exact" in board.result.methods()


def test_a_row_without_errors_is_named_and_can_be_left_out(press, html):
    board = keeling("zero_errors.csv")
    assert headline(board).startswith("York could not be fitted, so this is OLS instead.")
    assert "ε and η are both zero in row 5" in asked(board) and "inf " not in html(board)
    board.update(methods=["york"])  # now there is no result at all
    assert board.wait() is None
    press(board, "Leave out row 5")
    assert board.wait().part.first.source == pytest.approx(-58, abs=0.5) and not asked(board)


def test_the_workbench_leaves_out_a_row_without_errors_too(press):
    table = PEARSON.copy()
    table.loc[3, ["sx", "sy"]] = 0
    board = yl.dashboards.line(data=table, methods=["york"], masked="1")
    assert "σx and σy are both zero in row 4" in asked(board)
    press(board, "Leave out row 4")
    assert board.state.masked == "1, 4" and board.wait().first.n == 8


def test_a_bare_r_is_not_taken_for_the_correlation():
    errors = {"sx_absolute": 0.02, "sy_absolute": 0.6, "sx_relative": 0.0, "sy_relative": 0.0}
    errors |= {"sx_from": "linear", "sy_from": "linear"}
    board = yl.dashboards.line(data=CASES / "bare_r.csv", x="CH4 (ppm)", y="C2H6 (ppb)", **errors)
    assert "slope of 30.1 ± 2.3" in headline(board)


def test_unused_columns_are_offered_by_name(press):
    board = yl.dashboards.line(data=CASES / "joined_correlation.txt", x="logA", y="logB")
    press(board, "Use corAB")
    assert "slope of 0.817 ± 0.038" in headline(board) and not asked(board)
    board = yl.dashboards.line(data=CASES / "unknown_error_mark.csv", x="DOC_F14C", y="CO2_F14C")
    press(board, "Use DOC_F14C_un and CO2_F14C_un")
    board.update(sx_kind="1σ", sy_kind="1σ")
    assert headline(board).startswith("York gives")


def test_ratios_come_with_their_two_standard_errors(html):
    board = yl.dashboards.line(data=CASES / "mean_and_2se.csv")
    assert "σx = StdCorr_Rb87_Sr86s_2SE(int) (2σ)" in html(board)
    assert b"StdCorr_Sr87s_Sr86s_2SE(int) (2" in board.report()
    with pytest.raises(ValueError, match="CDS table"):
        board.load((CASES / "byte_by_byte.mrt").read_bytes())


def test_neons_own_errors_are_offered(shared_data, press):
    board = yl.dashboards.keeling(data=shared_data / "mixing" / "neon-onaq-2019-05.csv")
    assert "-28.68 ± 0.19" in headline(board) and len(board.doubts()) == 2
    press(board, "Use these columns")
    assert "-28.894 ± 0.085" in headline(board) and not asked(board)
    nights = board.result.nightly["york"].query("p_value < 0.01")
    assert len(nights) == 25 and board.view.html.count("are too narrow") >= 25


# Columns that belong together


def test_changing_one_menu_brings_the_rest_of_that_tracer():
    board = keeling("side_by_side.csv")
    for field, column, expected in [
        ("delta_column", "d2H", ("[CH4] 2H", "d2H", "sd [CH4].1", "sd d2H", "time.1")),
        ("delta_column", "d13C", ("[CH4] 13C", "d13C", "sd [CH4]", "sd d13C", "time")),
    ]:
        board.controls[field].value = column
        s = board.state
        assert (s.c_column, s.delta_column, s.eps_column, s.eta_column, s.time) == expected


def test_columns_still_follow_once_they_were_confirmed():
    board = keeling("two_gases.dat", guessed=())
    board.update(c_column="HP_12CH4_dry")
    assert board.state.delta_column == "HP_Delta_iCH4_Raw"


def test_the_user_can_overrule_a_pairing_and_is_told_of_it():
    board = keeling("two_gases.dat", c_column="HP_12CH4_dry")
    board.update(delta_column="Delta_Raw_iCO2")
    assert board.state.c_column == "HP_12CH4_dry" and "but δ is of CO₂" in asked(board)


def test_errors_and_units_never_pass_from_one_gas_to_another():
    board = keeling("two_gases.dat", eps_value=0.2, eta_value=0.3, c_unit="ppm")
    board.update(c_column="HP_12CH4_dry")
    assert (board.state.eps_value, board.state.eta_value, board.state.c_unit) == (None, None, "")
    assert "so this is OLS" in headline(board) and "1σ errors for HP_12CH4_dry" in asked(board)
    board.update(eps_value=0.001, eta_value=1.0)
    board.update(c_column="12CO2_dry")
    assert "assumed ε = 0.1 and η = 0.1 ‰" in headline(board)


def test_a_typed_unit_other_than_ppm_ends_the_assumption():
    board = keeling("two_gases.dat")
    board.update(c_unit="ppb")
    assert "so this is OLS" in headline(board)


def test_a_links_starting_errors_are_not_taken_for_methane():
    link = yl.dashboards.keeling(mode="data").link
    assert "so this is OLS" in headline(yl.dashboards.keeling(link, data=CASES / "methane_ppm.csv"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, file",
    [("keeling", f) for f in ("two_gases.dat", "water_vapour.csv", "moving_background.csv")]
    + [("line", f) for f in ("bare_r.csv", "joined_correlation.txt", "unknown_error_mark.csv")],
)
def test_every_answer_ends_its_question(name, file):
    board = getattr(yl.dashboards, name)(data=CASES / file)
    start = vars(board.state)
    for question in board.questions():
        for settings in question.buttons.values():
            board.update(**settings)
            board.wait()
            assert question.text not in board.doubts(), settings
            board.update(**start)


# Errors that nobody gave


def test_the_workbenchs_starting_errors_are_assumed(press, html):
    board = yl.dashboards.line(data=PEARSON[["x", "y"]][1:])
    assert headline(board).startswith("York needs the errors of the points, so this is OLS")
    board.update(sx_from="linear", sy_from="quadrature")
    assert "5% in x and y are only assumed" in headline(board)
    assert "the points scatter" not in html(board) and "assumed" in board.result.methods()
    board.update(sx_relative=2.0)
    assert "5% in y are only assumed" in headline(board)
    press(board, "5% is right")
    assert "MSWD is" in headline(board) and "ssumed" not in html(board)


def test_deming_asks_for_its_lambda():
    board = yl.dashboards.line(data=PEARSON[["x", "y"]], methods=["deming"])
    assert "Deming needs λ" in asked(board)
    board.update(lam=4.0)
    (sxx, sxy), (_, syy) = np.cov(PEARSON["x"], PEARSON["y"])
    slope = (syy - 4 * sxx + np.hypot(syy - 4 * sxx, 4 * sxy)) / (2 * sxy)
    assert board.wait().first.slope == pytest.approx(slope) and not asked(board)


# Remedies


def test_a_remarks_remedy_is_a_button_and_names_no_argument(press):
    rng = np.random.default_rng(0)
    x = np.linspace(1, 9, 120)
    y = x + np.convolve(rng.normal(size=129), np.ones(10) / 10, "valid")
    table = pd.DataFrame({"x": x, "y": y, "sx": 0.01, "sy": 0.1})
    board = yl.dashboards.line(data=table, methods=["york"])
    board.wait()
    assert not any('="' in text or "=True" in text for text in board.cautions())
    press(board, "Use “Fit excess scatter”")
    assert board.wait().first.scatter > 0.1
    press(board, "Use “Serial (time series)”")
    serial = yl.fit("x", "y", "sx", "sy", data=table, errors="serial")
    assert board.wait().first.slope_se == serial.slope_se and board.state.excess == "ignore"


def test_a_refusal_names_the_pages_control(html):
    board = yl.dashboards.line(data=PEARSON[:2], robust=True)
    assert "“Robust (uneven scatter)”" in html(board) and "errors=" not in html(board)


def test_an_outlier_is_left_out_by_its_button_and_can_then_be_unmasked(press):
    table = yl.examples.primary_aerosol()
    table.loc[6, "OC"] += 40
    board = yl.dashboards.line(data=table)
    press(board, "Leave out row 7")
    board.wait()
    assert list(np.flatnonzero(np.asarray(board.view.points["points"].verbs) == "unmask")) == [6]


def test_each_group_of_the_workbench_shows_its_doubts(html):
    board = yl.dashboards.line(group="season", methods=["york"])
    board.wait()
    assert board.view.html.count("leave that scatter out") == 2
    assert board.result.spreadsheet()["note"].str.contains("MSWD is").all()


def test_a_readers_advice_is_a_button_that_keeps_the_columns(press):
    board = yl.dashboards.line()
    board._loader._take(b"a,b,c\n1,2,2\n2,4.1,3\n3,5.9,4\n4,-9999,5\n5,10,6\n6,-9999,8\n", "a.csv")
    read(board)
    board.update(x="c", y="b")
    press(board, "Read with “missing: -9999”")
    assert read(board).first.n == 4 and (board.state.x, board.state.y) == ("c", "b")


# Several files, and a reload


def test_several_files_are_joined(tmp_path, monkeypatch, run_code):
    monkeypatch.chdir(tmp_path)
    files = {"a.csv": PEARSON[:4], "b.csv": PEARSON[4:]}
    for name, part in files.items():
        part.to_csv(name, index=False)
    board = yl.dashboards.line()
    board.load({name: Path(name).read_bytes() for name in files})
    assert "slope of -0.481 ± 0.058" in headline(board)
    assert "-0.481 ± 0.058" in run_code(board)["printed"]
    with pytest.raises(ValueError, match="in 'b.csv'"):
        board.load({"a.csv": Path("a.csv").read_bytes(), "b.csv": b"\x89PNG\0\0\0"})


def reloaded(board):
    """A new page, with what the old one would have left in the browser's tab."""
    tab, packed = {}, threading.Event()

    def keep(message):
        tab.update(json.loads(json.dumps(message)))
        if message.get("table"):
            packed.set()

    board._lifeline.send = keep
    board._lifeline._receive({"event": "resume"})
    assert packed.wait(60)
    fresh = getattr(yl.dashboards, board.name)()
    fresh._lifeline._receive({"event": "resume", **tab})
    return fresh


def test_a_reload_keeps_the_users_table_behind_an_example():
    board = yl.dashboards.line(data=PEARSON * 2, masked="3")
    own = board.state
    board.update(example="instruments")
    board.update(masked="7")
    again = reloaded(board)
    assert again.state == board.state and again.wait().first.n == 99
    again.update(example="")
    assert again.state == own and again.source.table.equals(board._own.table)


@pytest.mark.parametrize("room", [1_000_000, 0])
def test_reading_options_survive_a_reload(room, monkeypatch, html):
    monkeypatch.setattr("yorklab.dashboards.frame.export.lifeline.MAX_FILES", room)
    board = yl.dashboards.line()
    board.load(b"x,y\n1,2\n2,4.1\n3,5.9\n4,-99\n5,10\n6,-88\n", "a.csv", missing=[-99])
    again = reloaded(board)
    loader = again._loader
    assert loader._options.layout.display is None and loader._codes.value == "-99"
    loader._codes.value = "-99; -88"
    assert read(again).first.n == (4 if room else 5)
    assert room or "please upload it again" in html(again)
