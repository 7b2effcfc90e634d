"""The checks find what is planted in simulated runs, and say little of sound ones."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yorklab.clumped import pooled, simulate, standardize
from yorklab.clumped.checks.spelling import skeleton

pytestmark = pytest.mark.filterwarnings("ignore::yorklab.DataWarning")


def named(out, check):
    return {uid for finding in out.findings if finding.check == check for uid in finding.analyses}


def spoil(table, offsets):
    return table.assign(D47raw=table["D47raw"] + table["UID"].map(offsets).fillna(0))


@pytest.mark.parametrize("n_unknowns", [4, 15])  # fewer and more than the parameters
def test_leverages_against_the_hat_matrix(raw, n_unknowns):
    raw.loc[raw["Sample"] == "Seep", "Sample"] = [f"S{k % (n_unknowns - 3)}x" for k in range(15)]
    out = standardize(raw, drift={"Session02": "c"})
    normal, residual = pooled.linearize(out.design, out.solution)
    J = normal.jacobian().toarray()
    H = J @ np.linalg.pinv(J)
    assert_allclose(normal.leverage(), np.diag(H), atol=1e-9)
    assert_allclose(normal.fitted(out.design.raw), H @ out.design.raw, atol=1e-9)


@pytest.mark.parametrize("method", ["pooled", "independent"])
@pytest.mark.parametrize("repeatability", ["overall", "session"])
def test_outliers_do_not_hide_one_another(raw, method, repeatability):
    offsets = dict.fromkeys([2, 9, 17, 30, 41], 0.3) | {100: -0.09}
    out = standardize(spoil(raw, offsets), method=method, repeatability=repeatability)
    assert named(out, "outlier") == set(map(str, offsets)) and not named(out, "scatter")


def test_an_outlier_among_two_replicates_names_both(plan, eth):
    table = simulate(plan.assign(N=[8, 8, 8, 4, 4, 4, 2]))
    pair = table["UID"][table["Sample"] == "MERCK"]
    out = standardize(spoil(table, {pair.iloc[0]: 0.2}), eth)
    assert named(out, "outlier") == set(map(str, pair)) and "at fault instead" in out.notes[0]


@pytest.mark.slow
def test_a_refusal_names_the_outlier_behind_it(plan, eth):
    table = simulate(plan.assign(N=4))
    uid = table["UID"][table["Sample"] == "ETH-3"].iloc[0]
    with pytest.raises(ValueError, match=f"Outlier: analysis {uid} "):
        standardize(spoil(table, {uid: -3}), eth)


def test_a_repeated_uid_is_told_apart_by_its_session(raw):
    table = spoil(raw, {50: 0.2}).assign(UID=raw.groupby("Session").cumcount() + 1)
    assert named(standardize(table), "outlier") == {"6 @ Session02"}
    assert len(standardize(table, exclude="6 @ Session02").analyses) == len(raw) - 1


@pytest.mark.parametrize("pair", [("ETH-1", "ETH-3"), ("Coral", "Marble"), ("ETH-2", "Seep")])
def test_swaps_among_sessions_with_other_working_gases(raw, pair):
    raw["d18O_VSMOW"] += 0.8 * (raw["Session"] == "Session03")
    rows = [raw.index[raw["Sample"] == name][-1] for name in pair]
    raw.loc[rows, "Sample"] = pair[::-1]
    assert named(standardize(raw), "label") == set(map(str, raw["UID"][rows]))


def test_a_sample_of_many_compositions_is_no_mislabelling(raw):
    seep = raw["Sample"] == "Seep"
    raw.loc[seep, "d13C_VPDB"] += np.tile([0, 0, 0, -8, 5], 3)
    assert standardize(raw).findings == ()


def test_standards_swapped_throughout_a_session(raw):
    second = raw["Session"] == "Session02"
    raw.loc[second, "Sample"] = raw["Sample"].replace({"ETH-1": "ETH-2", "ETH-2": "ETH-1"})
    wrong = raw["UID"][second & raw["Sample"].isin(["ETH-1", "ETH-2"])]
    out = standardize(raw)
    assert named(out, "label") | named(out, "standards") == set(map(str, wrong))


def test_spellings():
    for same in [("ETH-1", "eth 01"), ("IAEA-C1", "IAEAC1"), ("Shell_7a", "SHELL 7 A")]:
        assert skeleton(same[0]) == skeleton(same[1])
    for other in [("S1-11", "S11-1"), ("1.5", "15"), ("1.05", "1.5"), ("-5", "5"), ("X+", "X-")]:
        assert skeleton(other[0]) != skeleton(other[1])


def test_a_session_three_times_noisier_is_named(plan, eth):
    hits = 0
    for seed in range(10):
        table = simulate(plan.assign(N=3), [0.01, 0.01, 0.03, 0.01], sessions=4, seed=seed)
        noisy = set(map(str, table["UID"][table["Session"] == "Session03"]))
        hits += named(standardize(table, eth), "scatter") == noisy
    assert hits >= 9


@pytest.mark.parametrize(("sessions", "N"), [(1, 2), (6, 3)])
@pytest.mark.slow
def test_sound_runs_seldom_carry_a_note(plan, eth, sessions, N):
    exact = simulate(plan.assign(N=N), 0, sessions=sessions, bulk_repeatability=0)
    rng, noise = np.random.default_rng(0), {"D47raw": 0.01, "d13C_VPDB": 0.05, "d18O_VSMOW": 0.1}
    tables = (
        exact.assign(**{name: rng.normal(exact[name], sd) for name, sd in noise.items()})
        for _ in range(80)
    )
    assert np.mean([bool(standardize(table, eth).notes) for table in tables]) <= 0.05


def test_the_independent_methods_bias_is_foreseen(plan, eth):
    """Over 1,500 small analytical sessions it is several standard errors, so can be measured."""
    table = simulate(plan.iloc[[0, 1, 2, 5]].assign(N=2), 0.03, sessions=1500)
    out = standardize(table, eth, method="independent")
    value, se = out.samples.loc["IAEA-C2", ["D47", "SE"]]
    assert value < 0.6409 - 2 * se
    assert value - out.solution.bias.item() == pytest.approx(0.6409, abs=2 * se)
    sixty = table.head(480)
    assert "too low" in standardize(sixty, eth, method="independent").notes[-1]
    assert not any("biased" in note for note in standardize(sixty, eth).notes)


def test_drift_by_session_against_least_squares(raw, eth):
    out = standardize(raw, method="independent", drift={"Session01": "ac", "Session03": "b"})
    anchors = out.analyses.query("anchor and Session == 'Session03'")
    columns = anchors["Sample"].map(eth), anchors["d47"], 1 + 0 * anchors["t"]
    A = pd.concat([*columns, anchors["d47"] * anchors["t"]], axis=1)
    expected = np.linalg.lstsq(A, anchors["D47raw"])[0]
    assert_allclose(out.sessions.loc["Session03", ["a", "b", "c", "b2"]], expected)
    assert (out.sessions[["a2", "b2", "c2"]] != 0).sum().tolist() == [1, 1, 1]
    assert out.dof == 3 * 37 - 3
