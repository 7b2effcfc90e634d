"""Temperatures against D47calib, plain arithmetic, exhaustive search and simulation."""

import importlib
from itertools import product

import matplotlib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import yorklab as yl
from yorklab import DataWarning
from yorklab._base import quiet
from yorklab.clumped import analyses_for, forecast, predict, simulate, standardize, temperature

VALUES = [0.65, 0.6, 0.35]


@pytest.fixture(scope="module")
def d47calib():
    importlib.import_module("typer.rich_utils")  # D47calib uses it without importing it
    with matplotlib.rc_context():  # its import changes the fonts of every later figure
        return importlib.import_module("D47calib")


@pytest.mark.parametrize(
    ("ours", "theirs"), [("OGLS23", "OGLS23"), ("devils-laghetto", "devils_laghetto_2023")]
)
def test_against_d47calib(d47calib, raw, ours, theirs):
    out = standardize(raw, exclude="Marble" if ours != "OGLS23" else ())
    with quiet():
        found = temperature(out, ours)
    D47 = found.samples["D47"].to_numpy()
    for source, cov in {
        "sD47": "cov_measurement",
        "calib": "cov_calibration",
        "both": "cov",
    }.items():
        T, expected = getattr(d47calib, theirs).T47(
            D47=D47, sD47=out.cov.to_numpy(), error_from=source, return_covar=True
        )
        assert_allclose(found.samples["T"], T, atol=2e-3)
        assert_allclose(getattr(found, cov), expected, rtol=0.01, atol=1e-3)
    gap = found.difference("Coral", "Seep")
    signs = (found.samples.index == "Coral") * 1.0 - (found.samples.index == "Seep")
    assert (gap.value, gap.se**2) == pytest.approx((signs @ T, signs @ expected @ signs), rel=0.01)


def test_d47calib_reads_our_table(d47calib, raw, tmp_path):
    from typer.testing import CliRunner

    out = standardize(raw.replace({"Sample": {"Seep": "=Seep, deep"}}))
    assert "\n'=Seep; deep," in out.to_d47calib(tmp_path / "ours.csv")
    arguments = [str(tmp_path / "ours.csv"), "-o", str(tmp_path / "theirs.csv"), "-p", "4"]
    assert CliRunner().invoke(d47calib.app, arguments).exit_code == 0
    theirs, ours = pd.read_csv(tmp_path / "theirs.csv"), temperature(out)
    assert_allclose(theirs["T"], ours.samples["T"], atol=2e-3)
    assert_allclose(theirs["T_SE_from_both"], ours.samples["SE"], rtol=0.005)
    se = ours.samples["SE"].to_numpy()
    assert_allclose(theirs.iloc[:, -4:], ours.cov / np.outer(se, se), atol=2e-3)


@pytest.mark.parametrize(
    ("name", "T", "se"),
    [
        ("anderson-2021", [7.618, 22.938, 173.493], [2.830, 3.319, 11.394]),
        ("fiebig-2021", [6.761, 23.331, 162.916], [3.163, 3.487, 9.937]),
    ],
)
def test_calibrations_of_unknown_error(name, T, se):
    with pytest.warns(DataWarning) as caught:
        found = temperature(VALUES, name, se=0.01)
    assert "is unknown" in str(caught[-1].message)
    assert_allclose(found.samples[["T", "SE_measurement", "SE"]].T, [T, se, se], atol=6e-4)
    assert found.samples["SE_calibration"].isna().all()
    assert found.difference(0, 1).se == pytest.approx(np.hypot(*se[:2]), abs=1e-3)


def test_correlated_values():
    cov = 1e-4 * np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
    found = temperature(VALUES, cov=cov).cov.to_numpy()
    assert_allclose(found[np.triu_indices(3, 1)], [4.6021, -0.1964, 0.1604], rtol=0.005)
    names = list("abc")
    shuffled = pd.DataFrame(cov, names, names).iloc[::-1, ::-1]
    assert_allclose(temperature(dict(zip(names, VALUES, strict=True)), cov=shuffled).cov, found)


def test_limits_follow_the_curve():
    with quiet():
        row = temperature(0.3, "anderson-2021", se=0.02, dof=5).samples.iloc[0]
    D47 = 0.3 + np.array([1, -1]) * stats.t.ppf(0.975, 5) * 0.02
    assert_allclose([row["low"], row["high"]], np.sqrt(0.0391e6 / (D47 - 0.154)) - 273.15)


def test_values_out_of_range():
    with pytest.warns(DataWarning) as caught:
        found = temperature({"hot": 0.17, "cold": 0.75, "fine": 0.6, "wild": -2}, se=0.01)
    none, extrapolated = (str(warning.message) for warning in caught)
    assert "hot, wild is out of range" in none and "cold is out of range" in extrapolated
    hot, cold, fine, wild = (row for _, row in found.samples.iterrows())
    assert np.isnan(hot["T"]) and hot["low"] > 500 and hot["high"] == np.inf
    assert cold["T"] < -1.8 and not cold["in_range"] and fine["in_range"]
    assert wild[["T", "SE", "low", "high"]].isna().all()
    assert found.difference("fine", "cold").se > 0 and "none" in repr(found)
    with pytest.raises(ValueError, match="hot has no temperature"):
        found.difference("hot", "fine")


@pytest.mark.parametrize(
    ("anchors", "note"),
    [
        ({"ETH-1": 0.258, "ETH-2": 0.256, "ETH-3": 0.691}, "not on I-CDES"),
        ({"Marble": 0.32, "ETH-2": 0.2085, "ETH-3": 0.6132}, "Marble are not those of I-CDES"),
    ],
)
def test_anchors_on_another_scale(raw, anchors, note):
    with quiet():
        assert note in temperature(standardize(raw, anchors)).notes[0]


@pytest.mark.parametrize("unit", [1, 1e6])
@pytest.mark.slow
def test_ones_own_calibration_holds_its_limits(unit):
    """Six standards, so the line's errors are as large as the sample's, and are estimated."""
    rng, x = np.random.default_rng(0), 1 / (np.linspace(0, 80, 6) + 273.15) ** 2
    truth, hits = 0.154 + 39100 / 343.15**2, []
    for _ in range(300):
        with quiet():
            fit = yl.fit(unit * x, rng.normal(0.154 + 39100 * x, 0.01), method="ols")
            row = temperature(rng.normal(truth, 0.004), fit, se=0.004).samples.iloc[0]
        hits.append(row["low"] < 70 < row["high"])
    assert np.mean(hits) == pytest.approx(0.95, abs=0.035)
    at = (row["D47"] - fit.intercept) / fit.slope
    assert row["T"] == pytest.approx((at / unit) ** -0.5 - 273.15)
    slope = 2 * fit.slope * at / (row["T"] + 273.15)
    assert row["SE_calibration"] == pytest.approx(fit.predict_se(at) / slope)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (0.6, {"calibration": "ghosh"}, "calibration.*must be one of"),
        ([0.6, np.nan], {"se": 0.01}, "missing or infinite for 1"),
        ([0.6, 0.5], {"se": [1, 2, 3]}, "se must have the shape"),
        ([0.6, 0.5], {"se": -1}, "negative"),
        ([0.6, 0.5], {"cov": [[1, 2], [2, 1]]}, "semidefinite"),
        ({"a": 0.6}, {"se": {"b": 0.01}}, "se is missing or infinite for a"),
        ("warm", {}, "must be numbers"),
        ([], {}, "at least one"),
    ],
)
def test_bad_values(values, options, message):
    with pytest.raises(ValueError, match=message):
        temperature(values, **options)


def test_what_is_no_thermometer(plan):
    with pytest.raises(ValueError, match="against 1/T²"):
        temperature(0.6, yl.fit([10, 20, 30], [0.64, 0.61, 0.57], method="ols"))
    table = simulate(plan.assign(D48=[0.138, 0.138, 0.27, 0.223, 0.15, 0.25, 0.24]))
    with pytest.raises(ValueError, match="are Δ48"):
        temperature(standardize(table, mass=48))


def test_a_plan_in_degrees(plan):
    errors, expected = predict(plan, calibration="OGLS23"), temperature(forecast(plan)).samples
    assert_allclose(errors[["T", "SE", "SE_calibration"]], expected[["T", "SE", "SE_calibration"]])
    assert_allclose(np.linalg.norm(errors.iloc[:, 2:], axis=1), errors["SE"])


@pytest.mark.parametrize("seed", range(8))
def test_the_fewest_analyses_by_exhaustive_search(plan, seed):
    rng, n = np.random.default_rng(seed), 1 + seed % 4
    unknowns = {"d47": rng.uniform(-25, 20, n), "D47": rng.uniform(0.55, 0.67, n)}
    unknowns = pd.DataFrame({"Sample": list("ABCD")[:n], **unknowns, "anchor": False})
    plan = pd.concat([plan.head(3), unknowns])
    found = analyses_for(plan, 2.0)
    assert predict(found, calibration="OGLS23")["SE"].max() <= 2

    exact = temperature(unknowns["D47"], se=0.01).samples
    F = np.column_stack([plan["D47"], plan["d47"], np.ones(len(plan))])
    N = np.array(list(product(range(1, 31), repeat=3)))
    s = (1 / N) @ np.linalg.solve(F[:3].T, F[3:].T) ** 2  # three anchors interpolate
    room = ((4 - exact["SE_calibration"] ** 2) / exact["SE_measurement"] ** 2).to_numpy() - s
    totals = N.sum(axis=1) + np.ceil(1 / np.maximum(room, 1e-9)).sum(axis=1)
    assert found["N"].sum() == totals.min()


def test_an_error_out_of_reach(plan):
    with pytest.raises(ValueError, match="IAEA-C1: the calibration alone"):
        analyses_for(plan, 2.0)
    shell = plan.iloc[[0, 1, 2, 5]]
    with pytest.raises(ValueError, match="more than 10,000"):
        analyses_for(shell, 0.4, 0.04)
    strict = analyses_for(shell, 2.0, level=0.95, minimum=3)
    assert 1.96 * predict(strict, calibration="OGLS23")["SE"].item() <= 2 and strict["N"].min() >= 3
