"""Users' files, and what is refused or remarked on."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yorklab import DataWarning
from yorklab.clumped import STANDARDS, crunch, simulate, standardize
from yorklab.clumped.selection import exclusion_file

METHODS = ["pooled", "independent"]
GAS = ["d13Cwg_VPDB", "d18Owg_VSMOW"]
ANCHORS_FILE = """Sample,  d13C_VPDB,  d18O_VPDB,     D47,    D48
ETH-1,        2.02,      -2.19,  0.2052,  0.138
ETH-2,      -10.17,     -18.69,  0.2085,  0.138
ETH-3,        1.71,      -1.78,  0.6132,  0.270
Marble,           ,           ,  0.3200,
Coral,            ,           ,        ,  0.223
"""


@pytest.fixture
def deltas(raw):
    return raw[["UID", "Session", "Sample", "d45", "d46", "d47"]]


def test_the_working_gas_and_standards_come_back(plan):
    table = simulate(plan, bulk_repeatability=0)
    found = crunch(table.drop(columns=GAS))
    assert_allclose(found[GAS], table[GAS], atol=1e-5)
    assert_allclose(found.query("Sample == 'ETH-2'")["d13C_VPDB"], STANDARDS["ETH-2"][0], atol=1e-5)
    given = crunch(table.assign(d13Cwg_VPDB=0.0), working_gas=(-4, 26))
    pd.testing.assert_frame_equal(given, table)


def test_the_working_gas_itself_has_no_anomaly():
    table = pd.DataFrame({"Sample": ["gas"], **{f"d{mass}": 0.0 for mass in range(45, 50)}})
    row = crunch(table, working_gas=(-3, 0)).iloc[0]
    found = row[["d13C_VPDB", "d18O_VSMOW", "D47raw", "D48raw", "D49raw"]].astype(float)
    assert_allclose(found, [-3, 0, 0, 0, 0], atol=1e-9)


def test_the_callers_table_is_untouched(raw):
    before = raw.copy(deep=True)
    crunch(raw, bulk="2pt", working_gas="standards")
    standardize(raw, split="Seep", drift="c", exclude=1)
    pd.testing.assert_frame_equal(raw, before)
    assert raw.attrs == before.attrs


def test_loose_names_in_a_file(deltas, tmp_path):
    names = {"Session": "session", "Sample": " SAMPLE ", "d45": "δ45", "d46": "d 46", "d47": "δ47"}
    deltas.rename(columns=names).assign(**{"Δ47": 9.0}).iloc[:, ::-1].to_csv(tmp_path / "raw.csv")
    crunched = crunch(tmp_path / "raw.csv").rename(columns={"D47raw": "Δ47 raw"})
    assert_allclose(standardize(crunched).cov, standardize(crunch(deltas)).cov)


def test_headings_in_capitals(deltas):
    assert_allclose(crunch(deltas.rename(columns=str.upper))["D47raw"], crunch(deltas)["D47raw"])


def test_exact_names_come_first(raw):
    decoyed = raw.assign(**{"δ47": 0.0, "sample": "x"}).iloc[:, ::-1]
    assert_allclose(standardize(decoyed).cov, standardize(raw).cov)


@pytest.mark.parametrize("drop", [True, False])
@pytest.mark.parametrize("index", ["UID", "Session", ["Session", "Sample"]])
def test_columns_may_be_the_index(raw, index, drop):
    table = raw.assign(UID=raw["UID"] + 100).set_index(index, drop=drop)
    assert_allclose(standardize(table, exclude=101).cov, standardize(raw.iloc[1:]).cov)


def test_an_anchors_file(deltas, eth, tmp_path):
    (path := tmp_path / "anchors.csv").write_text(ANCHORS_FILE)
    expected = standardize(crunch(deltas), eth | {"Marble": 0.32}).samples
    for source in (path, str(path), pd.read_csv(path, skipinitialspace=True)):
        found = standardize(crunch(deltas, standards=source), source).samples
        pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_an_anchors_file_without_a_header(raw, deltas, eth, tmp_path, separator):
    anchors = eth | {"Marble": 0.32}
    (path := tmp_path / "a.csv").write_text(
        "\n".join(f"{k}{separator}{v}" for k, v in anchors.items())
    )
    for source in path, path.read_bytes(), pd.read_csv(path, sep=separator, header=None):
        assert_allclose(standardize(raw, source).cov, standardize(raw, anchors).cov)
    with pytest.warns(DataWarning, match="standards has no δ13C"):
        crunch(deltas, standards=path)


def test_exclusion_files_and_whole_sessions(raw, tmp_path):
    raw["UID"] = [f"A{uid:03}" for uid in raw["UID"]]
    (path := tmp_path / "exclude.csv").write_text("Sample,  UID\n  Seep,\n      , A004\n , A017\n")
    expected = raw.query("Sample != 'Seep' and UID not in ('A004', 'A017')")["UID"].tolist()
    for source in path, str(path), pd.read_csv(path, skipinitialspace=True):
        assert crunch(raw, exclude=source)["UID"].tolist() == expected
        assert standardize(raw, exclude=source).analyses["UID"].tolist() == expected
    for source in "Session02", {"Session": "Session02"}, b"UID,Session\n,Session02\n":
        assert list(standardize(raw, exclude=source).sessions.index) == ["Session01", "Session03"]
    assert len(crunch(raw, exclude=b"Sample,UID\n")) == len(raw)
    with pytest.warns(DataWarning, match="lists A999, which the table lacks"):
        assert len(crunch(raw, exclude=b"UID\nA001\nA999\n")) == len(raw) - 1
    with pytest.warns(DataWarning, match="excludes the whole sample"):
        crunch(raw, exclude=b"UID,Sample\nA001,Seep\n")
    with pytest.raises(ValueError, match="needs a column UID, Sample or Session"):
        crunch(raw, exclude=b"A001\nA002\n")


def test_no_line_of_a_sparse_list_is_lost():
    rng = np.random.default_rng(0)
    for k in range(60):
        samples = rng.choice(["Seep", "FOO 1", "12", "Total", "x.y"], k % 4, replace=False).tolist()
        uids = rng.choice(["4", "007", "A04", "2020-01-05 a", "1e3"], k % 5, replace=False).tolist()
        lines = rng.permutation([f"{name}," for name in samples] + [f",{uid}" for uid in uids])
        file = "\n".join(["Sample,UID", *lines]).replace(",", ",;\t"[k % 3]).encode()
        found = [name for entry in exclusion_file(file, []) for name in entry.values()]
        assert sorted(found) == sorted(samples + uids)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (b"Sample,D48\nETH-1,0.138\nETH-2,0.138\nETH-3,0.27\n", "no column D47"),
        (b"ETH-1,\nETH-2,0.2085\nETH-3,0.6132\n", "no value for ETH-1"),
        (b"ETH-1,about 0.2\nETH-2,0.2085\nETH-3,0.6132\n", "row 1 is 'about 0.2'"),
        (b"Sample,D47\nETH-1,0,2052\n", "Line 2 has more cells"),
    ],
)
def test_a_faulty_anchors_file_is_refused(raw, file, message):
    with pytest.raises(ValueError, match=message):
        standardize(raw, file)


def test_a_number_is_a_uid_before_it_is_a_session(raw):
    table = raw.assign(Session=raw["Session"].str[-1].astype(int))
    assert len(standardize(table, exclude=2).analyses) == 131
    assert len(crunch(table, exclude=b"Sample,UID\nSeep,\n,2.0\n")) == 132 - 15 - 1
    assert len(standardize(table, exclude={"Session": [2]}).analyses) == 88


def test_the_minerals_oxygen(deltas):
    calcite = crunch(deltas, 70)
    assert_allclose(calcite.query("Sample == 'ETH-2'")["d18O_VPDB"].mean(), -18.69, atol=0.02)
    given = crunch(deltas, acid_alpha=np.exp(3.59 / 343.15 - 0.00179))
    assert_allclose(given[["d18O_VSMOW", "d18O_VPDB"]], calcite[["d18O_VSMOW", "d18O_VPDB"]])
    alphas = {"Coral": np.exp(3.39 / 343.15 - 0.00083), "Seep": np.exp(665 / 343.15**2 + 0.00423)}
    kinds = {"Coral": "Aragonite", "Seep": "dolomite"}
    table = deltas.assign(Phase=deltas["Sample"].map(kinds))
    alpha = table["Sample"].map(alphas)
    expected = ((calcite["d18O_VSMOW"] + 1000) / alpha - 1030.92) / 1.03092
    for mineral in kinds, alphas, "Phase":
        found = crunch(table, 70, mineral=mineral)["d18O_VPDB"]
        assert_allclose(found, expected.fillna(calcite["d18O_VPDB"]))
    shifted = crunch(deltas, 70, mineral="aragonite")["d18O_VPDB"] != calcite["d18O_VPDB"]
    assert set(deltas["Sample"][~shifted]) == set(STANDARDS)
    for options in {"mineral": "granite"}, {"acid_alpha": 10.25}, {"mineral": {"X": "calcite"}}:
        with pytest.raises(ValueError, match="must be|no sample"):
            crunch(deltas, **options)


def test_integer_names(raw, eth):
    numbers = {name: k for k, name in enumerate(raw["Sample"].unique(), 1000)}
    table = raw.assign(
        Sample=raw["Sample"].map(numbers), Session=raw["Session"].str[-1].astype(float)
    )
    out = standardize(table, {numbers[k]: v for k, v in eth.items()}, repeatability=[[1, "2"], 3])
    expected = standardize(raw, repeatability=[["Session01", "Session02"], ["Session03"]])
    assert out.samples["SE"][str(numbers["Seep"])] == expected.samples["SE"]["Seep"]
    assert out.error_field(0, 0.5, 3) == expected.error_field(0, 0.5, "Session03")


@pytest.mark.parametrize("function", [crunch, standardize])
def test_missing_values_are_left_out_and_counted(raw, function):
    holed = raw.copy()
    holed.loc[4, "d47"], holed.loc[9, "Sample"] = np.nan, " "
    with pytest.warns(DataWarning, match="2 of 132 rows .*rows 4, 9.*analyses 5, 10") as caught:
        found = function(holed)
    expected = function(raw.drop([4, 9]))
    notes = found.attrs["notes"] if function is crunch else found.notes
    assert notes == (str(caught[0].message),) and caught[0].filename == __file__
    pd.testing.assert_frame_equal(*(getattr(x, "samples", x) for x in (found, expected)))


def test_laboratories_that_share_session_names(deltas):
    other = deltas.assign(Lab="B", d45=deltas["d45"] + 3, d47=deltas["d47"] + 3)
    table = pd.concat([deltas.assign(Lab="A"), other]).drop(columns="UID")
    raw = crunch(table)
    assert_allclose(raw["D47raw"], np.r_[crunch(deltas)["D47raw"], crunch(other)["D47raw"]])
    with pytest.warns(DataWarning, match="values of Lab share"):
        crunch(table, session="Session")
    with pytest.warns(DataWarning, match="values of Lab share the Session names Session01"):
        standardize(raw)
    out = standardize(raw, session=["Lab", "Session"])
    assert len(out.sessions) == 6 and out.session_number(("B", "Session01")) == 3


@pytest.mark.parametrize(
    ("column", "value", "note"),
    [
        ("Sample", "ETH1", "is it the anchor 'ETH-1'"),
        ("Sample", "eth-3", "is it the anchor 'ETH-3'"),
        ("Sample", "ETH_02", "is it the anchor 'ETH-2'"),
        ("UID", 2, "UIDs are repeated: 2"),
        ("D47raw", 0.5, "Outlier: analysis 1 ("),
    ],
)
def test_remarks(raw, column, value, note):
    raw.loc[0, column] = value
    with pytest.warns(DataWarning) as caught:
        out = standardize(raw)
    assert out.notes == tuple(str(warning.message) for warning in caught)
    assert any(note in sentence for sentence in out.notes)


@pytest.mark.parametrize("method", METHODS)
def test_sessions_that_cannot_be_standardized(raw, eth, plan, method):
    def refused(table, message, anchors=eth, **options):
        with pytest.raises(ValueError, match=message):
            standardize(table, anchors, method=method, **options)

    second = raw["Session"] == "Session02"
    strangers = raw.assign(Sample=raw["Sample"].mask(second, "other " + raw["Sample"]))
    refused(strangers, "^analytical session Session02 has no anchors[^;]*$")
    refused(raw[~second | raw["Sample"].isin(["ETH-1", "ETH-3"])], "Session02 has too few anchors")
    refused(raw.replace({"Sample": {"ETH-2": "ETH2"}}), "too few anchors.*is it the anchor 'ETH-2'")
    level = {"ETH-1": 0.2052, "ETH-3": 0.6132, "IAEA-C1": 0.3018}
    refused(simulate(plan, sessions=3, bulk_repeatability=0.1), "Session01 .* in a line", level)
    wandering = raw.assign(d47=raw["d47"] + 6 * (second & (raw["Sample"] == "Seep")))
    refused(wandering, "too few anchors", {"ETH-2": 0.2085, "ETH-3": 0.6132})
    refused(raw.assign(TimeTag=1.0), "Session01 has the same TimeTag", drift="c")
    once = raw[~second | ~raw.duplicated(["Session", "Sample"]) & raw["Sample"].isin(eth)]
    refused(once, "Session02 cannot constrain a drift", drift="c")
    refused(once, "Session02 has no replicates", repeatability="session")
    refused(raw, "Session0.*do not follow", eth | {"ETH-1": 0.6132, "ETH-2": 0.61, "ETH-3": 0.2052})
    refused(raw.assign(D47raw=0.0), "Session0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "joint"}, "method must be"),
        ({"drift": "abd"}, "drift must be"),
        ({"drift": True}, "drift must be"),
        ({"mass": 46}, "mass must be"),
        ({"mass": 49}, "anchors must be given"),
        ({"session": "Run"}, "no column Run"),
        ({"session": []}, "session must name"),
        ({"anchors": {"ETH-1": np.nan}}, "ETH-1.* finite"),
        ({"anchors": ["ETH-1"]}, "anchors must be"),
        ({"anchors": {}}, "has no anchors"),
        ({"repeatability": 0.01}, "repeatability"),
        ({"repeatability": [["Session01"]]}, "Session02, Session03 in no group"),
        ({"repeatability": [["Session01"], ["Session01"]]}, "twice"),
        ({"repeatability": [["Session09"]]}, "no analytical session 'Session09'"),
        ({"exclude": [999]}, "no UID or sample is named 999"),
        ({"exclude": {"Run": 1}}, "keys of a dict"),
        ({"rename": {"Snail": "Slug"}}, "no sample is named Snail"),
        ({"drift": {"Session09": "c"}}, "no analytical session 'Session09'"),
        ({"split": ["ETH-1"]}, "not one of the unknowns"),
    ],
)
def test_bad_arguments_to_standardize(raw, options, message):
    with pytest.raises(ValueError, match=message):
        standardize(raw, **options)


def test_bad_tables(raw, deltas):
    cases = {
        "d46 in row 0 is 'oops'": deltas.assign(d46="oops"),
        "d47 in row 0 is 'inf'": deltas.assign(d47=np.inf),
        "d45 in row 0 is -999": deltas.assign(d45=-999),
        "no column d46": deltas.drop(columns="d46"),
        "no rows": deltas.head(0),
        "needs both": raw.drop(columns=GAS[0]),
        "Session01 has none of the standards": deltas.assign(Sample="X"),
    }
    for message, table in cases.items():
        with pytest.raises(ValueError, match=message):
            crunch(table)
    with pytest.raises(ValueError, match="Session01 lacks two standards"):
        crunch(raw[raw["Sample"] != "ETH-2"], bulk="2pt")
    with pytest.raises(ValueError, match="crunch makes it"):
        standardize(deltas)
    with pytest.warns(DataWarning, match="kelvin"):
        crunch(deltas, 363.15)
    with pytest.warns(DataWarning, match="no Session column"):
        crunch(deltas.drop(columns="Session"))


@pytest.mark.slow
def test_imports_run_one_way():
    code = (
        "import sys, yorklab.clumped as c; c.standardize(c.example_analyses());"
        "print([m for m in ('matplotlib', 'numba', 'scipy.stats', 'yorklab.studies', 'ipywidgets')"
        " if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_default_uids_keep_counting_an_incomplete_row(deltas):
    table = deltas.drop(columns="UID")
    table.loc[2, "d47"] = np.nan
    with pytest.warns(UserWarning) as said:
        raw = crunch(table)
    assert any("counting the rows left out" in str(note.message) for note in said)
    assert standardize(raw, exclude=[5]).analyses["UID"].tolist()[:4] == [1, 2, 4, 6]
