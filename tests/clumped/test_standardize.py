"""Against brute force, closed forms and Monte Carlo coverage."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import yorklab as yl
from yorklab.clumped import compare_methods, simulate, standardize

METHODS = ["pooled", "independent"]


def brute_pooled(table, anchors):
    """Eq. 18 by a general solver: the unknowns, their values and their covariance."""
    session = pd.factorize(table["Session"])[0]
    unknowns = [name for name in table["Sample"].unique() if name not in anchors]
    first = 3 * (session.max() + 1)

    def residuals(x):
        values = anchors | dict(zip(unknowns, x[first:], strict=True))
        a, b, c = x[:first].reshape(-1, 3)[session].T
        D = np.array([values[name] for name in table["Sample"]])
        return table["D47raw"].to_numpy() - a * D - b * table["d47"].to_numpy() - c

    start = np.r_[np.tile([0.9, 0, -0.9], first // 3), np.linspace(0.3, 0.6, len(unknowns))]
    fit = optimize.least_squares(residuals, start, "cs", xtol=1e-14, ftol=1e-14, gtol=1e-14)
    cov = np.linalg.inv(fit.jac.T @ fit.jac) * 2 * fit.cost / (len(table) - len(start))
    return unknowns, fit.x[first:], cov[first:, first:]


def assert_brute(table, anchors):
    out, (unknowns, values, cov) = standardize(table, anchors), brute_pooled(table, anchors)
    assert_allclose(out.samples.loc[unknowns, "D47"], values, atol=1e-8)
    assert_allclose(out.cov.loc[unknowns, unknowns], cov, rtol=1e-5, atol=1e-12)


def test_pooled_with_more_unknowns_than_parameters(raw, eth):
    raw.loc[raw["Sample"] == "Seep", "Sample"] = [f"Seep{k % 9}" for k in range(15)]
    assert_brute(raw, eth)


def test_a_session_with_no_anchors_is_tied_by_its_unknowns(raw, eth):
    assert_brute(raw[(raw["Session"] != "Session02") | ~raw["Sample"].isin(eth)], eth)


def test_anchors_may_be_spread_over_sessions(raw, eth):
    home = {"ETH-1": "Session01", "ETH-2": "Session02", "ETH-3": "Session03"}
    assert_brute(raw[raw["Sample"].map(home).fillna(raw["Session"]) == raw["Session"]], eth)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("drift", ["", "abc"])
def test_noise_free_data_give_back_the_truth(plan, eth, method, drift):
    rates = {"a": 1e-3, "b": -2e-5, "c": 5e-4} if drift else {}
    table = simulate(plan, 0, sessions=2, a=[0.8, 1], b=2e-3, drift=rates)
    out = standardize(table, eth, method=method, drift=drift)
    assert_allclose(out.samples.loc[plan["Sample"], "D47"], plan["D47"], atol=1e-9)
    expected = [[a, 2e-3, -0.9, *rates.values()] for a in (0.8, 1)]
    assert_allclose(out.sessions[[*"abc", *(f"{k}2" for k in drift)]], expected, atol=1e-9)


@pytest.mark.parametrize("drift", ["", "abc"])
@pytest.mark.slow
def test_independent_errors_by_finite_differences(raw, drift):
    table = raw[raw["Session"] == "Session01"].copy()
    out = standardize(table, method="independent", drift=drift)
    slopes = []
    for row in table.index:
        nudged = table.assign(D47raw=table["D47raw"] + 1e-7 * (table.index == row))
        moved = standardize(nudged, method="independent", drift=drift).averages["D47"]
        slopes.append((moved - out.averages["D47"]) / 1e-7)
    J = np.array(slopes) * (out.sessions["repeatability"] * out.sessions["a"]).item()
    assert_allclose(out.cov, J.T @ J, rtol=1e-4)
    own = np.linalg.norm(J[~out.analyses["anchor"].to_numpy()], axis=0)
    assert_allclose(out.averages["SE_autogenic"], own, rtol=1e-4)


def test_independent_sessions_combine_by_equations_14_to_16_and_33(raw):
    out = standardize(raw, method="independent", repeatability="session")
    names = out.cov.index
    parts = [standardize(rows, method="independent") for _, rows in raw.groupby("Session")]
    values, se = (np.array([p.samples.loc[names, k] for p in parts]) for k in ("D47", "SE"))
    omega = se**-2 / (se**-2).sum(axis=0)
    assert_allclose(out.samples.loc[names, "D47"], (omega * values).sum(axis=0))
    cov = sum(np.outer(w, w) * p.cov.loc[names, names] for w, p in zip(omega, parts, strict=True))
    assert_allclose(out.cov, cov)
    shares = (omega * se) ** 2
    assert_allclose(out.samples.loc[names, "dof"], 37 * shares.sum(0) ** 2 / (shares**2).sum(0))


def test_overall_repeatability_pools_the_sessions(raw):
    apart = standardize(raw, method="independent", repeatability="session").sessions
    together = standardize(raw, method="independent").sessions
    variance = np.average((apart["repeatability"] * apart["a"]) ** 2, weights=apart["dof"])
    assert_allclose(together["repeatability"] * together["a"], np.sqrt(variance))


@pytest.mark.parametrize("method", METHODS)
def test_limits_use_the_freedom_of_the_sessions_a_sample_is_in(plan, eth, method):
    long = simulate(plan.iloc[:4], seed=1)
    short = simulate(plan.iloc[[0, 1, 2, 6]].assign(N=3), 0.02, seed=2).assign(Session="short")
    table = pd.concat([long, short]).drop(columns="UID")
    merck = standardize(table, eth, method=method, repeatability="session").samples.loc["MERCK"]
    assert merck["CL95"] == pytest.approx(stats.t.ppf(0.975, 12 - 4) * merck["SE"])


@pytest.mark.parametrize("method", METHODS)
def test_limits_cover_the_truth(plan, eth, method):
    """120 separate experiments in one table: unknowns of different names do not interact."""
    table = simulate(plan, sessions=360, seed=3)
    experiment = (pd.factorize(table["Session"])[0] // 3).astype(str)
    table["Sample"] = table["Sample"].where(
        table["Sample"].isin(eth), table["Sample"] + ":" + experiment
    )
    found = standardize(table, eth, method=method).samples.query("not anchor")
    error = found["D47"] - [yl.clumped.ANCHORS[name.partition(":")[0]] for name in found.index]
    assert (error / found["SE"]).std() == pytest.approx(1, abs=0.12)
    assert (error.abs() < found["CL95"]).mean() == pytest.approx(0.95, abs=0.035)


def test_the_field_is_least_at_the_barycentre(raw):
    out = standardize(raw[raw["Session"] == "Session01"], method="independent")
    anchors = out.analyses.query("anchor")
    least = out.error_field(anchors["d47"].mean(), anchors["Sample"].map(out.samples["D47"]).mean())
    assert least == pytest.approx(out.repeatability / np.sqrt(len(anchors)))


def test_differences_and_means_by_equations_36_and_39(raw):
    out = standardize(raw[raw["Session"] == "Session01"], method="independent")
    pair, sigma = out.samples.loc[["Coral", "Seep"]], out.repeatability
    mean = out.mean({"Coral": 1, "Seep": 3})
    field = out.error_field(*(np.array([0.25, 0.75]) @ pair[["d47", "D47"]].to_numpy()))
    assert mean.se**2 == pytest.approx(sigma**2 * (0.25**2 + 0.75**2) / 5 + field**2)
    dD, dd = pair[["D47", "d47"]].diff().iloc[1]
    anchors = out.analyses.query("anchor")
    A = np.column_stack([anchors["Sample"].map(out.samples["D47"]), anchors["d47"], np.ones(24)])
    gradient, difference = np.array([dD, dd, 0]), out.difference("Seep", "Coral")
    expected = sigma**2 * (2 / 5 + gradient @ np.linalg.inv(A.T @ A) @ gradient)
    assert (difference.value, difference.se**2) == pytest.approx((dD, expected))
    assert difference.cl95 == pytest.approx(stats.t.ppf(0.975, 37) * difference.se)
    assert out.difference("Seep", "ETH-3").se == pytest.approx(pair["SE"]["Seep"])


def test_levene_against_scipy(raw):
    out = standardize(raw)
    values = dict(list(out.analyses.groupby("Sample")["D47"]))
    for name, p in out.levene("Marble").items():
        assert p == pytest.approx(stats.levene(values["Marble"], values[name]).pvalue)


def test_slow_drift_is_found_and_otherwise_p_is_uniform(plan, eth):
    table = simulate(plan.assign(N=12), sessions=60, seed=4)
    for drift in ("", "abc"):
        p = standardize(table, eth, drift=drift).slow_drift()["p"]
        assert stats.kstest(p, "uniform").pvalue > 0.01
    table["D47raw"] += 0.02 * np.sin(table["TimeTag"] / 84 * 2 * np.pi)
    found = standardize(table, eth).slow_drift(window=10)
    assert (found["p"] < 1e-3).all() and (found["SD_short"] < found["SD_long"]).all()


@pytest.mark.parametrize("method", METHODS)
def test_split_and_exclude_equal_editing_the_table(raw, method):
    out = standardize(raw, method=method, split={"Seep": "session"}, exclude=[3, "7", "Marble"])
    edited = raw[~raw["UID"].isin([3, 7]) & (raw["Sample"] != "Marble")].copy()
    edited.loc[edited["Sample"] == "Seep", "Sample"] = "Seep @ " + edited["Session"]
    pd.testing.assert_frame_equal(out.samples, standardize(edited, method=method).samples)


def test_split_analyses_say_nothing_of_the_others(raw):
    out, others = standardize(raw, split="Seep"), standardize(raw, exclude="Seep")
    assert (out.samples.filter(like="Seep #", axis=0)["N"] == 1).sum() == 15
    names = others.cov.index
    assert_allclose(out.cov.loc[names, names], others.cov)


@pytest.mark.parametrize("method", METHODS)
def test_row_order_and_time_units_do_not_matter(raw, method):
    expected = standardize(raw, method=method, drift="abc").samples[["D47", "SE"]]
    dates = pd.Timestamp("2021-03-29") + pd.to_timedelta(raw["TimeTag"], unit="h")
    tags = (1.6e9 + 3600 * raw["TimeTag"], dates, dates.astype(str))
    tables = [raw.assign(TimeTag=tag).sample(frac=1, random_state=0) for tag in tags]
    for table in [*tables, raw.drop(columns="TimeTag")]:
        found = standardize(table, method=method, drift="cba").samples
        assert_allclose(found.loc[expected.index, ["D47", "SE"]], expected, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_two_gas_anchors_of_varied_composition(method):
    D49 = {"heated": 0.03, "cold": 0.9, "X": 0.5}
    rows = [(name, d, 0.5, D) for name, D in D49.items() for d in (-20, 0, 25)]
    plan = pd.DataFrame(rows, columns=["kind", "d47", "D47", "D49"])
    table = simulate(
        plan.assign(Sample=plan["kind"] + plan["d47"].astype(str), N=2, anchor=False), 0
    )
    table["Sample"] = table["Sample"].str.rstrip("-0123456789")
    out = standardize(table, {"heated": 0.03, "cold": 0.9}, mass=49, method=method)
    assert out.samples["D49"]["X"] == pytest.approx(0.5)
    assert out.dof == 18 - 4


@pytest.mark.parametrize("method", METHODS)
def test_anchors_alone(raw, eth, method):
    out = standardize(raw[raw["Sample"].isin(eth)], method=method)
    assert (out.cov.shape, out.dof, out.samples["D47"].to_dict()) == ((0, 0), 72 - 9, eth)


def test_compare_methods(raw):
    table = compare_methods(raw, drift="c")
    one, other = (standardize(raw, method=method, drift="c").samples for method in METHODS)
    assert_allclose(table["shift"], (one["D47"] - other["D47"])[table.index])
    assert_allclose(table["SE_independent"], other["SE"][table.index])


def test_reports(raw):
    out = standardize(raw.replace({"Sample": {"Seep": "<Seep>"}}))
    assert "119 degrees of freedom" in repr(out) and "&lt;Seep&gt;" in out._repr_html_()
    assert "Coral − Marble" in repr(out.difference("Coral", "Marble"))
