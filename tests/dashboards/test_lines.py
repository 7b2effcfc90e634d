"""The Keeling, workbench and weighting dashboards, without a browser."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab import tables

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")]
PEARSON = yl.examples.pearson_york()
HOSTILE = ["<b>x</b>", "$x_{$", "=1+1", "a'b\"c\\"]


@pytest.mark.parametrize(
    "name, settings",
    [
        ("keeling", {"form": "miller-tans", "methods": ["york", "fitexy"], "seed": 3}),
        ("weighting", {"n_trials": 200}),
        ("weighting", {"scheme": "lognormal", "assumed": "linear", "own_lambda": True}),
        ("weighting", {"actual": "linear", "generator": "mersenne", "n_trials": 500}),
    ],
)
@pytest.mark.slow
def test_the_code_repeats_a_study(name, settings, run_code):
    board = getattr(yl.dashboards, name)(**settings)
    assert run_code(board)["result"].equals(board.result.study.summary())


def test_keeling_shows_the_papers_bias(html, reference):
    board = yl.dashboards.keeling(eps=0.15, eta=0.01, dc=1.0, n_points=5000, n_trials=500)
    table = reference("wehr-bias.csv").query("form == 'keeling' and eps == 0.15 and dc == 1")
    table = table[table["eta"] == 0.01]
    expected = table.set_index("method").loc["ols", "published"]
    assert f"OLS is {expected:.2g} ‰ too high" in html(board)
    assert "York is unbiased" in html(board)


def test_the_plot_shown_is_the_studys_first_trial():
    result = yl.dashboards.keeling().wait()
    assert result.fits[0].intercept == pytest.approx(result.study.trials["source"].iloc[0])


def test_the_curve_is_kept_while_only_the_range_moves():
    board = yl.dashboards.keeling(n_trials=100)
    before = board.wait().curve
    board.update(dc=30.0)
    assert all(a is b for a, b in zip(board.wait().curve, before, strict=True))
    board.update(eps=0.3)
    expected = yl.studies.mixing(0.3, 0.01, 1, n_points=20, n_trials=100)
    assert board.wait().curve[0].trials.equals(expected.trials)


@pytest.mark.parametrize("case", [3, 7, 14])
@pytest.mark.slow
def test_presets_are_wu_and_yus_cases(case):
    from yorklab.dashboards.pages.weighting import _presets

    board = yl.dashboards.weighting(**list(_presets().values())[case - 1], n_trials=100)
    expected = yl.studies.weighting(case, 100, methods=board.state.methods).summary()
    pd.testing.assert_frame_equal(board.wait().study.summary(), expected)


def test_neon_signatures(shared_data, html, press, run_code, monkeypatch):
    monkeypatch.chdir(shared_data / "mixing")
    board, file = yl.dashboards.keeling(), Path("neon-onaq-2019-05.csv")
    board.load(file.read_bytes(), file.name)
    assert "From all 802 points, York gives a source of -28.68 ± 0.19 ‰" in html(board)
    table = yl.read_table(press(board, "Table (CSV)"), warn=False)
    assert table["source"][0] == pytest.approx(-28.6815, abs=5e-5) and len(table) > 30
    assert "-28.68 ± 0.19" in run_code(board)["printed"]


def test_the_workbench_fits_pearson_york_from_weights(html):
    weights = PEARSON.assign(sx=PEARSON["sx"] ** -2, sy=PEARSON["sy"] ** -2)
    board = yl.dashboards.line()
    board.load(weights.set_axis(["x", "wx", "y", "wy"], axis=1).to_csv(index=False).encode())
    assert "slope of -0.481 ± 0.058 and an intercept of 5.48 ± 0.29" in html(board)
    board.update(sx_kind="2σ", sy_kind="2σ", sx="wx", sy="wy")
    assert board.wait().first.errors[0] == pytest.approx(weights["sx"] / 2)


@pytest.mark.parametrize(
    "settings",
    [
        {"masked": "3, 10-12", "filter": "season", "operand": "winter", "percentile": 20.0},
        {"sx_from": "linear", "sx_absolute": 0.1, "model_sigma": "2σ", "weights_at": "fitted"},
        {"sy_kind": "2σ %", "masked": "1-5", "origin": True, "excess": "scale"},
        {"sy_from": "detection", "sy_lod": 1.0, "excess": "fit", "methods": ["york", "wls", "gmr"]},
        {"sx_from": "none", "group": "true_SOC", "one_to_one": True},
        {"group": "season", "check": True},
        {"example": "pearson", "robust": True, "excess": "scale", "methods": ["york", "spine"]},
    ],
)
def test_the_code_repeats_the_workbench(settings, run_code):
    board = yl.dashboards.line(**settings)
    ran = run_code(board)
    ours = board.result.table().set_index(["group", "method"])
    pd.testing.assert_frame_equal(ran["result"], ours.loc["(all)"])
    for slope in ours["slope"]:
        assert f"{slope:.6f}" in ran["printed"]


def test_pointing_masks_and_unmasks():
    board = yl.dashboards.line(data=PEARSON)

    def point_at(*rows):
        board.pick(board.wait(), "points", np.isin(range(1, 11), rows))

    point_at(4)
    rest = PEARSON.drop(3)
    assert board.wait().first.slope == yl.fit("x", "y", "sx", "sy", data=rest).slope
    point_at(4, 8, 9, 10)
    assert board.state.masked == "4, 8-10"
    point_at(4)
    assert board.state.masked == "8-10"
    board.pick(board.wait(), "residuals", np.arange(7) == 6)  # which has only the fitted rows
    assert board.state.masked == "7-10"


def test_an_analysis_is_saved_and_opened_again(press):
    first = yl.dashboards.line(data=PEARSON, masked="2", methods=["gmr"], sy_kind="2σ")
    second = yl.dashboards.line(origin=True)
    second.load(press(first, "Save analysis"))
    assert second.state == first.state and second.source.table.equals(first.source.table)
    with pytest.raises(ValueError, match="saved from the 'line' dashboard"):
        yl.dashboards.keeling().load(first.save())


def test_a_saved_analysis_of_version_1_opens(html):
    board = yl.dashboards.line()
    board.load(Path(__file__).with_name("line-analysis-v1.json").read_bytes())
    assert "slope of -0.481 ± 0.058" in html(board) and "1 masked" in html(board)


@pytest.mark.parametrize("name", ["line", "keeling", "clumped"])
@pytest.mark.parametrize("content", [b"", b"\x89PNG\0\0\0", b"only\n1\n2\n", b"a,b\nx,y\nz,w\n"])
def test_a_failed_upload_changes_nothing(name, content):
    board = getattr(yl.dashboards, name)()
    before = board.state, board.source, board.wait()
    with pytest.raises(ValueError):
        board.load(content)
    assert (board.state, board.source, board.wait()) == before


@pytest.mark.slow
def test_users_text_stays_text(html, press, run_code):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(dict(zip(HOSTILE, rng.normal(size=(3, 24)), strict=False)))
    table[HOSTILE[3]] = HOSTILE * 6
    names = {"x": HOSTILE[0], "y": HOSTILE[1], "group": HOSTILE[3], "filter": HOSTILE[3]}
    board = yl.dashboards.line(data=table, operator="≠", operand="exit()", **names)
    assert "<b>x" not in html(board) and "&lt;b&gt;x&lt;/b&gt;" in html(board)
    assert run_code(board, data=table)["result"]["n"].tolist() == [24]
    fits = press(board, "Fits (CSV)")
    assert b"'=1+1" in fits and re.search(rb",-0\.\d", fits)
    assert set(HOSTILE) < set(tables.read_table(fits, warn=False)["group"])
    assert ">$x_{$</text>" in board.figure("svg").decode()
    assert board.figure("png").startswith(b"\x89PNG")
    assert len(re.findall(rb"/Type /Page\b", board.figure("pdf"))) == 1 + len(HOSTILE)
