"""Made-up files of the kinds that laboratories have. Shell is 0.620 ‰ and Vein 0.400 ‰."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from yorklab import DataWarning
from yorklab.clumped import crunch, standardize

CASES = Path(__file__).with_name("cases")
pytestmark = pytest.mark.filterwarnings("ignore::yorklab.DataWarning")


@pytest.fixture(params=["path", "pandas"])
def case(request):
    """A file by its path, and as pandas reads it."""
    read = pd.read_csv if request.param == "pandas" else str
    return lambda name: read(CASES / f"{name}.csv")


def found(out):
    return {finding.check: finding.analyses for finding in out.findings}


def assert_true(out):
    for name, truth in {"Shell": 0.62, "Vein": 0.4}.items():
        assert out.samples["D47"][name] == pytest.approx(truth, abs=0.012)


def test_drift_follows_the_dates(case):
    out = standardize(crunch(case("drift_rows_sorted_by_sample")), drift="c")
    assert out.samples.loc["Vein", ["D47", "SE"]].tolist() == pytest.approx(
        [0.3934, 0.0038], abs=5e-5
    )
    assert out.notes == ()


@pytest.mark.parametrize(
    "dates",
    [
        lambda t: {"Run date": t.dt.strftime("%d.%m.%Y %H:%M")},
        lambda t: {"Date": t.dt.strftime("%Y-%m-%d"), "Time": t.dt.strftime("%H:%M:%S")},
        lambda t: {"Time (h)": (t - t.min()) / pd.Timedelta(hours=1)},
        lambda t: {"Collected": pd.Timestamp("1999") + (t - t.min()) // 7, "Analysis time": t},
        lambda t: {"ID": t},
    ],
)
def test_dates_in_other_forms(dates):
    table = pd.read_csv(CASES / "drift_rows_sorted_by_sample.csv", parse_dates=["Date"])
    out = standardize(crunch(table.assign(**dates(table.pop("Date")))), drift="c")
    assert out.samples["D47"]["Vein"] == pytest.approx(0.3934, abs=5e-5)


def test_sorted_rows_are_not_the_order_of_the_run():
    table = pd.read_csv(CASES / "drift_rows_sorted_by_sample.csv").drop(columns="Date")
    sampled = pd.Timestamp("2020") + pd.to_timedelta(pd.factorize(table["Sample"])[0], unit="D")
    for raw in crunch(table), crunch(table.assign(Sampled=sampled)):
        out = standardize(raw, drift="c")
        assert "look sorted by sample" in out.notes[0]
        pd.testing.assert_frame_equal(out.samples, standardize(raw).samples)


@pytest.mark.parametrize("method", ["pooled", "independent"])
def test_one_outlier(case, method):
    out = standardize(crunch(case("one_outlier")), method=method)
    assert found(out) == {"outlier": ("14",)} and len(out.analyses) == 30
    assert_true(standardize(crunch(case("one_outlier"), exclude=out.findings[0].analyses)))


@pytest.mark.parametrize(
    ("name", "rows"), [("swapped_labels", ("5", "6")), ("eth1_eth2_swapped", ("6", "7"))]
)
def test_swapped_labels(case, name, rows):
    raw = crunch(case(name))
    out = standardize(raw)
    assert {*found(out).values()} == {rows} and "label" in found(out)
    assert raw.attrs["notes"] == out.notes[:1] and f"{rows[0]} looks like" in out.notes[0]


def test_a_disabled_row(case):
    raw = crunch(case("disabled_row_is_used"))
    out = standardize(raw)
    assert out.notes == raw.attrs["notes"] and "'Disabled': analysis 9." in out.notes[0]
    assert set(range(1, 21)) - set(out.analyses["UID"]) == {9}
    assert_true(out)


@pytest.mark.parametrize(
    ("heading", "flag", "others"),
    [
        ("Use", "no", "yes"),
        ("include", 0, 1),
        ("Exclude?", "x", None),
        ("Status", "Rejected", "OK"),
    ],
)
def test_flags_in_other_forms(heading, flag, others):
    table = pd.read_csv(CASES / "disabled_row_is_used.csv", dtype={"d45": object})
    table[heading] = [flag if disabled else others for disabled in table.pop("Disabled")]
    table.loc[8, "d45"] = "failed"
    assert len(crunch(table)) == 19


def test_a_flag_that_is_not_understood_drops_nothing():
    table = pd.read_csv(CASES / "disabled_row_is_used.csv")
    raw = crunch(table.assign(Disabled=np.where(table["Disabled"], "maybe", "")))
    assert len(raw) == 20 and "'maybe', which is neither" in raw.attrs["notes"][0]


def test_an_unknown_spelt_two_ways(case):
    raw = crunch(case("unknown_spelt_two_ways"))
    out = standardize(raw)
    assert found(out) == {"spelling": ("14", "19")}
    assert "rename={'Shell 7A': 'Shell-7A'}" in out.notes[0]
    merged = standardize(raw, rename={"Shell 7A": "Shell-7A"})
    assert merged.samples["N"]["Shell-7A"] == 4 and merged.notes == ()


def test_one_noisy_session(case):
    raw = crunch(case("one_noisy_session"))
    assert found(standardize(raw)) == {"scatter": tuple(map(str, range(61, 81)))}
    out = standardize(raw, repeatability="session")
    assert out.samples["SE"]["Shell"] == pytest.approx(0.025, abs=1e-3) and out.notes == ()


@pytest.mark.slow
def test_limits_hold_in_eight_small_sessions():
    """The file's design with new noise. Student's limits alone hold about 86% of the time."""
    raw, rng = crunch(CASES / "eight_small_equal_sessions.csv"), np.random.default_rng(0)
    truth = pd.Series({"Shell": 0.62, "Vein": 0.4})
    D47 = raw["Sample"].map({"ETH-1": 0.2052, "ETH-2": 0.2085, "ETH-3": 0.6132, **truth})
    raw, held, student = raw[["Session", "Sample", "d47"]], [], []
    for _ in range(200):
        table = raw.assign(D47raw=rng.normal(D47, 0.012) - 0.9)
        rows = standardize(table, method="independent", repeatability="session").samples
        miss, rows = (rows["D47"] - truth).dropna().abs(), rows.loc[truth.index]
        held += list(miss < rows["CL95"])
        student += list(miss < stats.t.ppf(0.975, rows["dof"]) * rows["SE"])
    assert np.mean(student) < 0.9 and 0.92 <= np.mean(held) <= 0.98


def test_a_working_gas_typed_on_vpdb(case):
    for bulk in None, "2pt":
        raw = crunch(case("working_gas_typed_on_vpdb"), working_gas=(-3.7, -5.74), bulk=bulk)
        assert "on VPDB; it must be on VSMOW, where -5.74 becomes 25.00" in raw.attrs["notes"][0]
    assert crunch(case("working_gas_typed_on_vpdb"), working_gas=(-3.7, 25)).attrs["notes"] == ()
    wrong_acid = crunch(case("working_gas_typed_on_vpdb"), 25, working_gas=(-3.7, 25))
    assert "acid's temperature" in wrong_acid.attrs["notes"][0]


@pytest.mark.parametrize("method", ["pooled", "independent"])
def test_drift_in_one_session(case, method):
    raw = crunch(case("drift_in_one_session"))
    out = standardize(raw, method=method, drift={"A": "c"})
    assert out.notes == () and out.sessions.loc["B", ["c2", "SE_c2"]].tolist() == [0, 0]
    assert out.sessions["c2"]["A"] > 10 * out.sessions["SE_c2"]["A"]
    assert_true(out)
    everywhere = standardize(raw, method=method, drift="c")
    assert "No drift was fitted in analytical session B" in everywhere.notes[0]
    assert_allclose(everywhere.cov, out.cov)
    with pytest.raises(ValueError, match="B has the same TimeTag"):
        standardize(raw, method=method, drift={"B": "c"})


@pytest.mark.parametrize(
    "name",
    [
        "easotope_headings",
        "analysis_taken_as_uid",
        "blank_session_column",
        "unused_mixed_date_column",
    ],
)
def test_files_that_standardize(case, name):
    out = standardize(crunch(case(name)))
    assert out.notes == () and out.analyses["UID"].tolist() == list(range(1, 16))
    assert_true(out)


def test_blank_uids_are_row_numbers(case):
    assert found(standardize(crunch(case("blank_uid_column")))) == {"outlier": ("14",)}


def test_row_numbers_are_the_files_after_rows_are_left_out():
    table = pd.read_csv(CASES / "one_outlier.csv")
    table.loc[2, "d45"] = np.nan
    assert found(standardize(crunch(table))) == {"outlier": ("14",)}
    table["UID"] = ["first", *29 * [None]]
    assert found(standardize(crunch(table))) == {"outlier": ("row 14",)}


def test_standards_spelt_with_a_space(case):
    with pytest.raises(
        ValueError, match=r"none of the standards.*rename=\{'ETH 1': 'ETH-1', 'ETH 2'"
    ):
        crunch(case("eth_with_space"))
    rename = {f"ETH {k}": f"ETH-{k}" for k in (1, 2, 3)}
    assert_true(standardize(crunch(case("eth_with_space"), rename=rename), rename=rename))


def test_a_note_is_a_warning_once():
    with pytest.warns(DataWarning) as caught:
        standardize(crunch(CASES / "eth1_eth2_swapped.csv"))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("heading", "form", "note"),
    [
        ("Date", "%d/%m/%Y %H:%M", "day first"),
        ("Date", "%m/%d/%y %H:%M", "month first"),
        ("Acquired", "%d-%b-%Y %H:%M", ""),
        ("Datum", "%d.%m.%Y %H:%M", ""),
        ("TimeTag", "%d.%m.%Y %H:%M", ""),
        ("Run order", None, "follows the column"),
    ],
)
def test_other_ways_to_give_the_order_of_the_run(heading, form, note):
    raw = crunch(CASES / "drift_rows_sorted_by_sample.csv")
    time = raw.pop("Date")
    raw[heading] = time.dt.strftime(form) if form else time.rank()
    out = standardize(raw, drift="c")
    assert out.samples["D47"]["Vein"] == pytest.approx(0.3934, abs=5e-5)
    assert len(out.notes) == bool(note) and note in "".join(out.notes)


def test_times_that_cannot_be_read_are_noted():
    raw = crunch(CASES / "one_outlier.csv").assign(Time="early on Monday")
    assert "'Time' does not hold dates" in standardize(raw, drift="c").notes[0]


@pytest.mark.parametrize(
    ("heading", "marked", "others", "dropped"),
    [
        ("Analysis Disabled", "TRUE", "FALSE", True),
        ("Do not use", "x", "", True),
        ("outlier_D47", "oui", "non", True),
        ("Active", "no", "yes", True),
        ("QC", "fail", "pass", True),
        ("Status", "Excluded (leak)", "ok", True),
        ("Flag", "1", "0", False),
        ("Use", "", "x", False),
    ],
)
def test_other_flags(heading, marked, others, dropped):
    table = pd.read_csv(CASES / "disabled_row_is_used.csv")
    table[heading] = np.where(table.pop("Disabled"), marked, others)
    raw = crunch(table)
    (note,) = raw.attrs["notes"]
    assert len(raw) == 20 - dropped and heading in note and re.search(r"analysis 9\b", note)
