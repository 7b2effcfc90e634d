"""Exports, filters and saved analyses."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from yorklab.tables import (
    filter_rows,
    is_analysis,
    load_analysis,
    read_table,
    save_analysis,
    to_csv,
)

TIMES = pd.to_datetime(["2024-02-01 18:30", None, "2024-02-02 06:00"])


def same(left, right):
    pd.testing.assert_frame_equal(left, right, check_exact=True)


def test_formulas_are_neutralised_and_negative_numbers_are_not():
    texts = ["=1+1", "+cmd", "-x", "@SUM(A1)", "<b>x</b>"]
    table = pd.DataFrame({"=name": texts, "x": [-1.5, -2e-300, 0.1 + 0.2, 4, 5]})
    data = to_csv(table)
    assert data.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(data.decode("utf-8-sig")))) == [
        ["'=name", "x"],
        ["'=1+1", "-1.5"],
        ["'+cmd", "-2e-300"],
        ["'-x", "0.30000000000000004"],
        ["'@SUM(A1)", "4.0"],
        ["<b>x</b>", "5.0"],
    ]
    same(read_table(data), table)


@pytest.mark.parametrize(
    "columns",
    [
        {"code": ["1", "2", "1E5"], "x": [1, 2, 3]},
        {"450": [1.0, 2.0, 3.0], "550": [4.0, 5.0, 6.0]},
        {"Sample": ["a", "b", "Mean"], "x": [1.5, 2.5, 2.0]},
        {"#": [1, 2, 3], "t": TIMES, "ok": [True, False, True]},
        {"x": [1.234, np.nan, 5.0]},
        {"n": ["a;b", " c", "d\ne"], "q": ['"', "'", "#1"], "x": [np.inf, -np.inf, 0.0]},
    ],
)
def test_exports_read_back(columns):
    table = pd.DataFrame(columns)
    back = read_table(to_csv(table), warn=False)
    same(back, table.astype({"t": back.t.dtype}) if "t" in table else table)


def test_export_with_the_index():
    table = pd.DataFrame({"slope": [1.5]}, index=pd.Index(["=york"], name="method"))
    assert to_csv(table, index=True).decode("utf-8-sig") == "method,slope\r\n'=york,1.5\r\n"


@pytest.mark.parametrize(
    ("column", "op", "text", "rows"),
    [
        ("x", "=", "−1,5", [0]),
        ("x", "≠", "10", [0]),
        ("x", "<", "9", [0]),
        ("x", "≥", " 1e1 ", [2]),
        ("t", "=", "2024-02-01", [0]),
        ("t", "≤", "2024-02-02", [0, 2]),
        ("t", ">", "2024-02-01 18:00", [0, 2]),
        ("name", "=", "007", [2]),
        ("name", "=", "7", []),
        ("name", "contains", "A.*(", [0]),
        ("name", "contains", ".", [0]),
        ("name", "contains", "nan", []),
    ],
)
def test_filters(column, op, text, rows):
    table = pd.DataFrame({"x": [-1.5, np.nan, 10], "t": TIMES, "name": ["a.*(b", None, "007"]})
    assert np.flatnonzero(filter_rows(table, column, op, text)).tolist() == rows


@pytest.mark.parametrize(
    ("column", "op", "text", "message"),
    [
        ("x", "=", "1+1", "holds numbers"),
        ("x", "=", "1,234", "two numbers"),
        ("t", "<", "01/02/2024", "holds dates"),
        ("x", "==", "1", "op must be"),
        ("z", "=", "1", "no column"),
    ],
)
def test_bad_filters(column, op, text, message):
    with pytest.raises(ValueError, match=message):
        filter_rows(pd.DataFrame({"x": [1, 2, 3], "t": TIMES}), column, op, text)


def test_an_analysis_comes_back_exactly():
    table = pd.DataFrame(
        {
            "δ13C": [0.1 + 0.2, np.nan, -np.inf],
            "single": np.array([0.1, 2, 3], dtype=np.float32),
            "big": [2**62 + 1, 0, -1],
            "maybe": pd.array([2**62 + 1, None, 3], dtype="Int64"),
            "ok": [True, False, True],
            "Sample": ["007", np.nan, "NA"],
            "mixed": pd.Series([1, "1", np.nan], dtype=object),
            "t": TIMES.as_unit("ns") + pd.Timedelta(1, "ns"),
            "local": TIMES.tz_localize("UTC"),
            "span": TIMES - TIMES[0],
            "kind": pd.Categorical(["b", None, "a"], ["b", "a"], ordered=True),
        }
    )
    table.attrs = {"notes": ["A note."], "units": {"δ13C": "‰"}}
    settings = {"masked": [0, 2], "x": "δ13C", "level": 0.1, "through": None}
    for frame in (table, table.iloc[[2, 0]], table.iloc[:0], table.set_index(["big", "ok"])):
        data = save_analysis("line", settings, frame)
        assert is_analysis(data)
        json.loads(data, parse_constant=pytest.fail)
        dashboard, loaded, back = load_analysis(data)
        assert (dashboard, loaded, back.attrs) == ("line", settings, table.attrs)
        same(back, frame)


VERSION_1 = (Path(__file__).parent / "analysis-v1.json").read_bytes()


def test_a_version_1_file_opens():
    dashboard, settings, table = load_analysis(VERSION_1)
    assert (dashboard, settings) == ("line", {"x": "x", "masked": [1]})
    np.testing.assert_array_equal(table.x, [0.1, np.nan, np.inf])
    assert table.Sample.tolist() == ["007", "NA", "ETH-1"]
    assert table.time.tolist() == TIMES.tolist()
    assert table.attrs["units"] == {"x": "‰"}
    assert read_table(VERSION_1).equals(table)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"x,y\n1,2\n", "not an analysis"),
        (VERSION_1[:200], "damaged"),
        (VERSION_1.replace(b'"version": 1', b'"version": 2'), "version 2 by a newer"),
        (VERSION_1.replace(b'"settings"', b'"other"'), "'settings' is missing"),
        (VERSION_1.replace(b"0.1, ", b""), "2 values for 3 rows"),
        (VERSION_1.replace(b"float64", b"int64"), "not int64"),
        (VERSION_1.replace(b"float64", b"V9"), "known type"),
    ],
)
def test_files_that_do_not_open(data, message):
    with pytest.raises(ValueError, match=message):
        load_analysis(data)


def report(analysis=None, version=1):
    page = f'<!doctype html>\n<meta name="yorklab-report" content="{version}">\n<p>1,2</p>'.encode()
    if analysis:
        page += b'<script type="application/json" id="yorklab-analysis">%s</script><p>End</p>' % (
            analysis.replace(b"<", rb"\u003c")
        )
    return page


def test_a_report_opens_as_the_analysis_in_it():
    table = pd.DataFrame({"x": [1.5, 2.5], "<b>": ["</script>", "<!--"]})
    page = report(save_analysis("line", {"title": "a < b"}, table))
    assert is_analysis(page) and not is_analysis(b"<!doctype html><p>yorklab-report</p>")
    assert load_analysis(page)[:2] == ("line", {"title": "a < b"})
    pd.testing.assert_frame_equal(read_table(page), table)
    for data, message in [
        (report(), "without its data"),
        (report(version=2), "report was saved in format version 2 by a newer"),
        (report(version="one"), "report is damaged"),
        (page[:-60], "damaged"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_table(data)
