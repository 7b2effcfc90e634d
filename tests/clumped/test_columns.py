"""Which column takes which role. In the made-up files, X is 0.6012 ± 0.0044 from 8 analyses."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yorklab import DataWarning
from yorklab._base import quiet
from yorklab.clumped import crunch, standardize

CASES = Path(__file__).with_name("cases") / "headings"
RIGHT, WITHOUT_THREE = [8, 0.6012, 0.0044], [5, 0.5995, 0.0051]


def X(out):
    return pytest.approx(out.samples.loc["X", ["N", "D47", "SE"]].tolist(), abs=5e-5)


def noted(table, **options):
    with quiet():
        return standardize(table, **options)


@pytest.fixture
def marked():
    """The table without its marks, and the rows that had them."""
    table = pd.read_csv(CASES / "short_exclusion_heading.csv")
    return table, table.pop("Excl.").notna()


@pytest.fixture
def easotope(raw):
    """Two versions of everything, as Easotope exports them. The uncorrected deltas are off."""
    table = raw[["Session", "Sample"]].set_axis(["Corr Interval", "Easotope Name"], axis=1)
    table["Sample_Name"] = raw["UID"].astype(str) + " " + raw["Sample"]
    noise = np.random.default_rng(0).normal(0, 0.03, len(raw))
    for version, error in ("Raw", noise), ("PBL", 0):
        for role in "d45", "d46", "d47", "D47raw":
            name = f"{role[:3].replace('d', 'δ').replace('D', 'Δ')} WG ({version})"
            table[name], table[f"{name} SE"] = raw[role] + error, 0.01
    return table.assign(**{"Δ47 CDES (Final)": raw["D47raw"] + 0.9})


def test_a_short_heading_for_exclusions():
    with pytest.warns(DataWarning, match="flagged in the column 'Excl.': analyses 4, "):
        out = standardize(CASES / "short_exclusion_heading.csv")
    assert X(out) == WITHOUT_THREE and out.columns["Exclude"] == "Excl."
    everything = standardize(CASES / "short_exclusion_heading.csv", columns={"Exclude": None})
    assert everything.samples["D47"]["X"] == pytest.approx(0.6106, abs=5e-5)


def test_two_names_for_a_sample():
    with pytest.warns(DataWarning, match="'Easotope Name' was taken.*could also be 'Sample_Name'"):
        out = standardize(CASES / "two_name_columns.csv")
    assert X(out) == RIGHT and len(out.samples) == 4
    assert "Sample from 'Easotope Name'" in repr(out)
    typed = noted(CASES / "two_name_columns.csv", columns={"Sample": "Sample_Name"})
    assert len(typed.samples) == 28


def test_two_versions_of_the_deltas():
    with pytest.warns(DataWarning, match=r"'Δ47 WG \(PBL\)' was taken") as caught:
        assert X(standardize(CASES / "raw_and_pbl.csv")) == RIGHT
    assert len(caught) == 1
    out = noted(CASES / "raw_and_pbl.csv", columns={"d47": "δ47 WG (Raw)"})
    assert X(out) == [8, 0.5851, 0.0193] and out.columns["D47raw"] == "Δ47 WG (Raw)"


def test_only_corrected_deltas():
    assert X(standardize(CASES / "pbl_only.csv")) == RIGHT


def test_an_unknown_heading_is_refused_with_its_remedy():
    with pytest.raises(ValueError, match=r"no column Sample.*columns=\{'Sample': 'SA/STD'\}"):
        standardize(CASES / "unknown_sample_heading.csv")
    out = standardize(CASES / "unknown_sample_heading.csv", columns={"Sample": "SA/STD"})
    assert X(out) == RIGHT
    assert out.columns == {"Sample": "SA/STD"} | {k: k for k in ("d47", "D47raw", "Session")}


def test_crunch_hands_its_choices_on(easotope, raw):
    with pytest.warns(DataWarning) as caught:
        crunched = crunch(easotope, working_gas=(-4, 26))
        out = standardize(crunched)
    assert len(caught) == 2 and out.notes == tuple(str(warning.message) for warning in caught)
    assert_allclose(out.cov, standardize(raw).cov)
    assert out.columns == crunched.attrs["columns"] and "D47raw" not in out.columns
    assert [out.columns[f"d{mass}"] for mass in (45, 46, 47)] == [
        f"δ{mass} WG (PBL)" for mass in (45, 46, 47)
    ]
    assert json.dumps(crunched.attrs)  # as pandas does for a Parquet file


def test_naming_one_delta_settles_the_others(easotope):
    columns = {"Sample": "Easotope Name", "d46": "δ46 WG (Raw)"}
    with quiet():
        crunched = crunch(easotope, columns=columns)
        out = standardize(crunched, columns=columns)
    assert_allclose(crunched[["d45", "d47"]], easotope[["δ45 WG (Raw)", "δ47 WG (Raw)"]])
    assert not any("could also be" in note for note in out.notes)


def test_tables_side_by_side_stay_apart(marked):
    table = marked[0]
    both = pd.concat([table, (table[["d47", "D47raw"]] * 0.9).add_suffix(".1")], axis=1)
    assert "could also be 'D47raw.1'" in noted(both).notes[0]
    assert standardize(both, columns={"d47": "d47.1"}).columns["D47raw"] == "D47raw.1"


@pytest.mark.parametrize("heading", ["D47 bg-corrected", "Δ47_korrigiert", "cap47 (v2)", "D47pbl"])
def test_another_version_is_known_by_its_values(marked, heading):
    table = marked[0]
    (note,) = noted(table.assign(**{heading: table["D47raw"] + 0.002 * table["d47"]})).notes
    assert f"could also be {heading!r}" in note
    assert standardize(table.assign(**{heading: table["D47raw"]})).notes == ()  # a mere copy


@pytest.mark.parametrize("heading", ["Probe", "Échantillon", "Std/Unk"])
def test_a_column_that_names_more_anchors_is_a_rival(heading):
    table = pd.read_csv(CASES / "two_name_columns.csv").rename(columns={"Easotope Name": heading})
    assert f"columns={{'Sample': {heading!r}}}" in noted(table).notes[0]


@pytest.mark.parametrize(
    ("heading", "mark", "others", "role"),
    [
        ("verworfen", "x", None, "Exclude"),
        ("?", "*", "", "Exclude"),
        ("Bem.", "Leck", None, "Exclude"),
        ("peirce", 1, 0, "Exclude"),
        ("Contaminated", True, False, "Exclude"),
        ("Quality", "poor", "ok", "Exclude"),
        ("Comments", "bad vacuum during the transfer", "", "Exclude"),
        ("Utiliser", "non", "oui", "Include"),
    ],
)
def test_marks_under_any_heading_are_named(marked, heading, mark, others, role):
    table, rows = marked
    table[heading] = [mark if row else others for row in rows]
    out = noted(table)
    (finding,) = (finding for finding in out.findings if finding.check == "marks")
    assert f"columns={ {role: heading} }" in finding.note and len(out.analyses) == len(table)
    assert X(noted(table, exclude=finding.analyses)) == WITHOUT_THREE
    assert X(noted(table, columns={role: heading})) == WITHOUT_THREE
    assert not noted(table, columns={"Exclude": None}).findings


def test_a_second_column_of_marks_adds_to_the_first(marked):
    table, rows = marked
    first = table.index == rows.idxmax()
    table = table.assign(Disabled=first, weg=np.where(rows & ~first, "!", ""))
    assert "columns={'Exclude': ['Disabled', 'weg']}" in noted(table).notes[-1]
    assert X(noted(table, columns={"Exclude": ["Disabled", "weg"]})) == WITHOUT_THREE


def test_reasons_count_as_marks_once_the_column_is_chosen(marked):
    table, rows = marked
    table["Excluded"] = np.where(rows, "leak", "")
    assert "pass columns={'Exclude': 'Excluded'}" in noted(table).notes[0]
    assert X(noted(table, columns={"Exclude": "Excluded"})) == WITHOUT_THREE


def test_a_chosen_column_to_include_keeps_only_what_is_plainly_good(marked):
    table, rows = marked
    table["Use"] = "yes"
    table.loc[rows, "Use"] = ["no", "maybe", ""]
    assert noted(table).samples["N"]["X"] == 7
    assert X(noted(table, columns={"Include": "Use"})) == WITHOUT_THREE


def test_marks_that_are_overruled_stay_so_after_crunch(raw):
    table = raw.assign(Outlier=raw["UID"] == 5)
    assert len(standardize(crunch(table, columns={"Exclude": None})).analyses) == len(raw)


def test_ordinary_extra_columns_draw_no_doubt(raw):
    sample, rng = raw["Sample"], np.random.default_rng(0)
    extras = {
        "Mineral": sample.map({"Coral": "aragonite"}),
        "Primary standard": np.where(sample == "ETH-3", "x", ""),
        "Type": np.where(sample.str.startswith("ETH"), "standard", "sample"),
        "Standard": sample.where(sample.str.startswith("ETH")),
        "Accepted D47": sample.map({"ETH-1": 0.2052}),
        "Operator": rng.choice(["AB", "CD"], len(raw), p=[0.9, 0.1]),
        "Comment": np.where(raw["UID"] == 7, "first run after the new filament", None),
        "Yield": np.where(raw["UID"] < 3, 0.93, np.nan),
        "Name": sample,
        "Session ID": raw["Session"].str[-1],
        "Empty": np.nan,
        "D47": raw["D47raw"] + 0.9,
        "D47 SE": 0.01,
    }
    table = raw.assign(**extras)
    table.attrs = {}
    assert standardize(table).notes == standardize(crunch(table)).notes == ()


def test_an_unreadable_column_keeps_its_role(easotope):
    easotope["Δ47 WG (PBL)"] = easotope["Δ47 WG (PBL)"].astype(object)
    easotope.loc[6, "Δ47 WG (PBL)"] = "#DIV/0!"
    with pytest.raises(ValueError, match=r"Δ47 WG \(PBL\) in row 6 is '#DIV/0!'.*analysis 7"):
        standardize(easotope)
    assert len(noted(easotope, exclude=7).analyses) == len(easotope) - 1
    with pytest.raises(ValueError, match=r"missing in d47.*columns=\{'d47': 'δ47 WG \(Raw\)'\}"):
        crunch(easotope.assign(**{"δ47 WG (PBL)": np.nan}))


def test_an_unreadable_composition_is_named_but_stops_nothing(marked):
    (note,) = noted(marked[0].assign(**{"δ13C": "n.m."})).notes
    assert "δ13C in row 0 is 'n.m.'" in note


def test_a_chosen_column_displaces_the_one_with_the_roles_name(marked):
    table = marked[0].rename(columns={"Sample": "Probe"}).assign(Sample="carbonate", Lauf=1)
    out = standardize(table, columns={"Sample": "Probe", "Session": None})
    assert len(out.samples) == 4 and "Session" not in out.columns


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Probe": "Sample"}, "a key of columns must be one of"),
        ({"Sample": "Probe"}, "no column 'Probe' to use as Sample; its columns are UID"),
        ({"Sample": None}, "has no column Sample"),
        ({"Sample": ["Sample", "Session"]}, "takes one column"),
        ({"Sample": "Session", "Lab": "Session"}, "cannot be both Sample and Lab"),
        (["Sample"], "must be a dict"),
    ],
)
@pytest.mark.parametrize("function", [crunch, standardize])
def test_bad_columns(raw, function, columns, message):
    with pytest.raises(ValueError, match=message):
        function(raw, columns=columns)


@pytest.mark.parametrize(
    "name", ["intercarb", "drifting-lab", "partly-drifting-lab", "cold-acid-lab"]
)
def test_real_files_draw_no_doubt_about_columns(shared_data, name):
    with quiet():
        notes = crunch(pd.read_csv(shared_data / "clumped" / f"{name}.csv")).attrs["notes"]
    assert not [note for note in notes if "column" in note]


@pytest.mark.parametrize(
    ("heading", "bad", "good"),
    [
        ("Flag", "*", None),
        ("Status", "verworfen", "gut"),
        ("Status", 0, 1),
        ("QC", "B", "A"),
        ("Use", None, "yes"),
        ("Use", None, 1),
        ("gültig", None, "x"),
    ],
)
def test_marks_that_are_not_understood_are_named(marked, heading, bad, good):
    table, rows = marked
    out = noted(table.assign(**{heading: [bad if row else good for row in rows]}))
    (note,) = out.notes
    assert repr(heading) in note and "analyses 4, 8, 12" in note and out.samples["N"]["X"] == 8
    assert not noted(table.assign(**{heading: good})).notes
