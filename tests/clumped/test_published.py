"""Against published and reference values, on other people's measurements."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yorklab as yl
from yorklab.clumped import crunch, standardize
from yorklab.studies.clumped import clumped_normality

pytestmark = pytest.mark.filterwarnings("ignore::yorklab.DataWarning")
REFERENCE = Path(__file__).parents[1] / "reference"
BOTH = ["Lab", "Session"]


def test_every_laboratory_pooled(intercarb, reference, eth):
    expected = reference("intercarb-pooled.csv").set_index(["Lab", "Sample"])
    labs = {lab: standardize(rows, eth).samples for lab, rows in intercarb.groupby("Lab")}
    found = pd.concat(labs).query("not anchor")
    assert len(found) == len(expected)
    assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-6, rtol=0)


def test_every_independent_average(intercarb, reference, eth):
    expected = reference("intercarb-independent.csv").set_index([*BOTH, "Sample"])
    out = standardize(intercarb, eth, method="independent", session=BOTH, repeatability="session")
    found = out.averages.join(out.sessions.drop(columns="N"))
    assert len(found) == 226
    assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-6, rtol=0)
    # Their weighted means are the I-CDES values.
    assert out.samples["D47"].round(4).to_dict() == dict(yl.clumped.ANCHORS)


def test_all_laboratories_pooled(intercarb, eth):
    out = standardize(intercarb, eth, session=BOTH)
    expected = {
        "ETH-4": (0.450211, 0.001516),
        "IAEA-C1": (0.301232, 0.001936),
        "IAEA-C2": (0.638298, 0.002152),
        "MERCK": (0.516035, 0.003227),
    }
    assert out.dof == 5094
    found = out.samples.loc[list(expected), ["D47", "SE"]]
    assert_allclose(found, list(expected.values()), atol=1e-6, rtol=0)


def test_raw_values_follow_from_the_deltas(intercarb):
    found = crunch(intercarb.drop(columns="D47raw"))
    assert_allclose(found["D47raw"], intercarb["D47raw"], atol=2e-6, rtol=0)


def test_crunch_keeps_laboratories_apart(intercarb):
    options = {"acid_temperature": "Acid T", "working_gas": "standards", "bulk": "2pt"}
    alone = pd.concat(crunch(rows, **options) for _, rows in intercarb.groupby("Lab"))
    pd.testing.assert_frame_equal(crunch(intercarb, **options), alone.sort_index())


@pytest.mark.parametrize("other", ["ETH-1", "ETH-2"])
def test_real_scatter_in_d47_does_not_pass_for_a_third_anchor(intercarb, eth, other):
    two = {name: eth[name] for name in (other, "ETH-3")}
    for _, rows in intercarb.groupby("Lab"):
        for method in ("pooled", "independent"):
            with pytest.raises(ValueError, match="too few anchors"):
                standardize(rows, two, method=method)


def assert_printed(table, path):
    """Every cell of a published table, to its last digit."""
    printed = pd.read_csv(path, dtype=str, index_col=0).rename(columns={"95% CL": "CL95"})
    for (row, column), cell in printed.stack().dropna().items():
        name = column.removeprefix("1e3 x ").removesuffix(" ± SE")
        numbers = cell.removeprefix("± ").split(" ± ")
        for ours, number in zip((name, f"SE_{name}"), numbers, strict=False):
            digits, kind = len(number.partition(".")[2].partition("e")[0]), "fe"["e" in number]
            value = table.loc[row, ours] * (1000 if column.startswith("1e3") else 1)
            assert f"{value:.{digits}{kind}}" == number, (row, column)


def test_drifting_laboratory_to_the_last_digit(shared_data):
    raw = crunch(shared_data / "clumped" / "drifting-lab.csv", 70)
    out = standardize(raw, {"EG30": 0.8938, "HG1000": 0.0266}, drift="abc")
    assert_printed(out.samples, shared_data / "clumped" / "drifting-lab-published.csv")


def test_partly_drifting_laboratory_to_the_last_digit(shared_data):
    stem = shared_data / "clumped" / "partly-drifting-lab"
    anchors = REFERENCE / "partly-drifting-lab-anchors.csv"
    out = standardize(crunch(f"{stem}.csv", 70), anchors, drift=dict.fromkeys("BCD", "c"))
    assert_printed(out.samples, f"{stem}-published.csv")
    sessions = out.sessions.eval("Na = N_anchors").eval("Nu = N - Na")
    assert_printed(sessions, f"{stem}-published-sessions.csv")


def test_cold_acid_laboratory_to_the_last_digit(shared_data):
    stem = shared_data / "clumped" / "cold-acid-lab"
    raw = crunch(f"{stem}.csv", acid_alpha=1.01025)
    out = standardize(raw, REFERENCE / "cold-acid-lab-anchors.csv")
    assert_printed(out.samples, f"{stem}-published.csv")
    assert out.notes == ()


def test_least_gaussian_average(intercarb, eth):
    rows = intercarb.query("Lab == 'Lab08' and Session == 'Session05'")
    study = clumped_normality(standardize(rows, eth, method="independent"), n_trials=50_000)
    row = study.summary().loc[("Session05", "IAEA-C2")]
    assert (round(row["D47"], 4), round(row["SE"], 4)) == (0.6713, 0.0348)
    noise = 0.0357 / np.sqrt(10_000)  # of the paper's own 10,000 trials
    assert row["mean"] == pytest.approx(0.6734, abs=3 * noise)
    assert row["sd"] == pytest.approx(0.0357, abs=3 * noise / np.sqrt(2))
