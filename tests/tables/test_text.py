"""Text tables as people save them. Every table here is simulated or made up."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from yorklab import DataWarning
from yorklab.tables import MAX_BYTES, read_table, respell

NAN = np.nan
XY = {"x": [1.5, -2.25, 3.0], "y": [10.0, 20.5, 1234.5]}
CLEAN = "x,y\n1.5,10\n-2.25,20.5\n3,1234.5\n"


def read(text, **options):
    return read_table(text.encode(), warn=False, **options)


def check(table, expected):
    pd.testing.assert_frame_equal(
        table, pd.DataFrame(expected), check_dtype=False, check_exact=True
    )


def notes(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n").replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n") + ",,\n,,\n",
        "\n\n" + CLEAN.replace("\n", "\n \n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Results, first run\nExported in May\n\n" + CLEAN,
        "# a comment, with a comma\n" + CLEAN.replace("3,", "# another\n3,"),
        "```\n" + CLEAN + "```\n",
        "x;y\n1,5;10\n−2,25;20,5\n3;1.234,5\n",
        "x\ty\n1,5\t10\n-2,25\t20,5\n3\t1\u202f234,5\n",
        "x y\n1,5 10\n-2,25 20,5\n3 1234,5\n",
        "x,y\n1.5,10\n2.25-,20.5\n3,1'234.5\n",
        '"x","y"\n"1.5","10"\n"-2.25","20.5"\n"3","1,234.5"\n',
        "    x       y\n  1.5      10\n-2.25    20.5\n    3  1234.5\n",
        "x\t\ty\n1.5\t\t10\n-2.25\t20.5\n3\t\t1234.5\n",
        "# x y\n1.5D+00 1e1\n-2.25 20.5\n3 1234.5\n",
        ",,\n,x,y\n,1.5,10\n,-2.25,20.5\n,3,1234.5\n",
        "| x | y |\n|---|---|\n| 1.5 | 10 |\n| -2.25 | 20.5 |\n| 3 | 1234.5 |\n",
    ],
)
def test_ordinary_forms_need_no_comment(text):
    table = read(text)
    check(table, XY)
    assert table.attrs["notes"] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CLEAN + "\nMeasured on 3 May\n", "line 6"),
        (CLEAN + "Total,1265\n", "line 5"),
        (CLEAN + "Mean,421.7\nSD,704\n", "lines 5, 6"),
        (CLEAN.replace("3,", "x,y\n3,"), "line 4, repeating"),
        (CLEAN.replace("3,", "#9,9\n3,"), "line 4, commented out"),
        (CLEAN.replace("20.5", "20.5,check this"), "line 3"),
        ("x,y,,\n1.5,10,,fitted\n-2.25,20.5,,\n3,1234.5,,\n", "'fitted'"),
        (CLEAN + "\ny,x\n7,8\n9,10\n", "header=6"),
        ("Rows,3\nDate,2024-01-01\n\n" + CLEAN, "lines 1, 2"),
    ],
)
def test_what_is_left_out_is_named(text, said):
    table = read(text)
    check(table, XY)
    assert said in notes(table)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1253", "gbk", "cp932"]
)
def test_encodings_keep_the_two_deltas_apart(encoding):
    table = read_table("δ47,Δ47\n1.5,0.25\n2.5,0.5\n".encode(encoding), warn=False)
    check(table, {"δ47": [1.5, 2.5], "Δ47": [0.25, 0.5]})


def test_a_guessed_code_page_is_noted_and_can_be_named():
    table = read_table("site,d (‰)\nZürich,1\n".encode("cp1252"), warn=False)
    check(table, {"site": ["Zürich"], "d (‰)": [1]})
    assert "encoding=" in notes(table)
    assert read_table("site,d\nPlzeň,1\n".encode("cp1250"), encoding="cp1250").site[0] == "Plzeň"


@pytest.mark.parametrize(
    ("text", "options", "x"),
    [
        ("x,y\n1.234,5.678\n2.345,6.789\n", {}, [1.234, 2.345]),
        ("x;y\n1,234;5,678\n2,345;6,789\n", {}, [1.234, 2.345]),
        ("x;y\n1.234;5,5\n987;6,7\n", {}, [1234, 987]),
        ('x,y\n"1,234",5.5\n987,6.5\n', {}, [1234, 987]),
        ("x\ty\n1,234\t5\n2,345\t6\n", {"decimal": ","}, [1.234, 2.345]),
        ("x\ty\n1,234\t5\n2,345\t6\n", {"thousands": ","}, [1234, 2345]),
        ("x;y\n1.234;5\n987;6\n", {"thousands": "."}, [1234, 987]),
        ("x\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("x;y\n1,5;2\n2.5;3\n3,25;4\n", {}, [1.5, 2.5, 3.25]),
    ],
)
def test_decimal_marks(text, options, x):
    assert read(text, **options).x.tolist() == x


def test_a_guess_at_thousands_is_noted():
    assert 'read as 1234. If that is wrong, pass decimal="."' in notes(
        read("x;y\n1.234;5,5\n9;6\n")
    )
    assert 'decimal=","' in notes(read("x;y\n1.234;5\n987;6\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x\ty\n1,234\t5\n2,345\t6\n", r"'1,234' in column 'x', row 1 .*decimal=\",\""),
        ("x,y\n1,5,2,5\n2,5,3,5\n", "Line 2 has 4 cells for 2 columns"),
        ("x,y,z\n1,2,3\n1,234.5,2,3\n4,5,6\n", "Line 3 has 4 cells"),
        ("site,x\nCrete, west,1.5\nB,2\nC,3\n", "Line 2 has 3 cells"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", "Line 3 has 2 cells"),
        ('n,x\n"a,1\nc,2\n', "Line 2 opens a quotation mark"),
        ('n,x\na,1\n",2\n",3\nb,4\n', "Line 3 opens a quotation mark"),
        ("", "no data"),
        ("x,y\n", "no rows"),
        ('{"x": [1, 2]}', "JSON"),
        ("<html><table>", "HTML"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("row", [1, 2, 4])
def test_a_stray_word_is_reported_and_the_column_stays_usable(row):
    cells = ["oops" if n == row else str(n) for n in (1, 2, 3, 4)]
    text = "x,y\n" + "".join(f"0.5,{cell}\n" for cell in cells)
    with pytest.warns(DataWarning, match=rf"'oops' in row {row} \(line {row + 1}\)"):
        table = read_table(text.encode())
    check(table, {"x": [0.5] * 4, "y": [NAN if n == row else n for n in (1, 2, 3, 4)]})


def test_a_stray_word_far_down_a_long_file():
    x = np.arange(260_000) / 8
    lines = [f"{value},1" for value in x.tolist()]
    lines[255_001], x[255_001] = "failed,1", NAN
    table = read("x,y\n" + "\n".join(lines))
    np.testing.assert_array_equal(table.x, x)
    assert "'failed' in row 255002" in notes(table)


def test_missing_values_and_detection_limits():
    table = read("x,y\n1,NA\n2,n/a\n3,#DIV/0!\n4,\n5,-\n6,7\n")
    check(table, {"x": [1, 2, 3, 4, 5, 6], "y": [NAN] * 5 + [7]})
    assert not notes(table)
    table = read("x,y\n1,<0.1\n2,bdl\n3,4\n")
    check(table, {"x": [1, 2, 3], "y": [NAN, NAN, 4]})
    assert "'<0.1' in row 1" in notes(table)
    assert "'(1.5)' in row 1" in notes(read("x,y\n(1.5),1\n(2.5),2\n"))


def test_a_sentinel_is_kept_with_a_note_until_it_is_named():
    text = "x,y\n1,-9999.0\n2,3\n3,lost\n4,5\n"
    assert read(text).y[0] == -9999
    assert "missing=[-9999]" in notes(read(text))
    table = read(text, missing=[-9999, "lost"])
    check(table, {"x": [1, 2, 3, 4], "y": [NAN, 3, NAN, 5]})
    assert not notes(table)
    assert not notes(read("x,y\n1,9990\n2,9999\n3,10020\n"))


def test_names_stay_as_typed():
    table = read("Sample,session,plot,x\n007,1E5,01,1\nNA,2023.10,02,2\nSTD,2023.1,10,3\n")
    assert table.Sample.tolist() == ["007", "NA", "STD"]
    assert table.session.tolist() == ["1E5", "2023.10", "2023.1"]
    assert table["plot"].tolist() == ["01", "02", "10"]
    assert read("Sample,x\n#1,2\n#2,3\n").Sample.tolist() == ["#1", "#2"]


def test_headers():
    assert list(read("x,sd,y,sd,sd.1\n1,2,3,4,5\n")) == ["x", "sd", "y", "sd.2", "sd.1"]
    assert list(read("EC,,OC,\nmean,sd,mean,sd\n1,2,3,4\n"))[1:3] == ["EC sd", "OC mean"]
    assert list(read("CO2 (ppm) d13C (‰)\n400 -8\n410 -9\n")) == ["CO2 (ppm)", "d13C (‰)"]
    check(read('"x" "y"\n"1" 1.5 2\n"2" 2.5 3\n'), {"row": [1, 2], "x": [1.5, 2.5], "y": [2, 3]})
    check(read("1,2\n3,4\n"), {"column 1": [1, 3], "column 2": [2, 4]})
    check(read("450,550\n3,4\n", header=True), {"450": [3], "550": [4]})
    check(read(CLEAN + "\ny,x\n7,8\n", header=6), {"y": [7], "x": [8]})
    assert "header=1" in notes(read("x,y\nfurlong,stone\n1,2\n"))


def test_units_that_change_an_uncertainty_go_into_its_name():
    table = read("x,sx,y,sy\n(ppm),%,‰,2σ\n1,2,3,4\n")
    check(table, {"x": [1], "sx (%)": [2], "y": [3], "sy (2σ)": [4]})
    assert table.attrs["units"]["x"] == "ppm"
    check(read("x,err\n1,5%\n2,6.5 %\n"), {"x": [1, 2], "err (%)": [5, 6.5]})


def test_aligned_columns_with_gaps_and_spaces():
    table = read(
        "Sample   CO2 dry  d13C\nETH 1    400.1    -8.1\nB                 -8.5\nC c      420.5\n"
    )
    check(
        table,
        {
            "Sample": ["ETH 1", "B", "C c"],
            "CO2 dry": [400.1, NAN, 420.5],
            "d13C": [-8.1, -8.5, NAN],
        },
    )


def test_a_short_row_is_noted():
    table = read("x,y,z\n1,2,3\n4,5\n7,8,9\n")
    check(table, {"x": [1, 4, 7], "y": [2, 5, 8], "z": [3, NAN, 9]})
    assert "Too few cells on line 3" in notes(table)


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        ("2024-02-01T18:30:00Z", "2024-02-03T00:05:00.000Z", {}),
        ("2024/2/1 18:30", "2024/2/3 0:05", {}),
        ("01.02.2024 18:30", "03.02.2024 00:05", {}),
        ("1 Feb 2024 18:30", "03-FEB-24 00:05", {}),
        ("February 1, 2024 6:30 PM", "Feb 3, 2024 12:05 am", {}),
        ("2/1/2024 6:30:00 PM", "2/3/2024 12:05:00 AM", {}),
        ("01/02/2024 18:30", "03/02/2024 00:05", {"dayfirst": True}),
        ("02/01/24 18:30", "02/03/24 00:05", {"dayfirst": False}),
        ("2024-02-01 18:30+01:00", "2024-02-03 00:05+01:00", {}),
        ("2024-02-01 19:30+01:00", "2024-02-02 22:05-02:00", {}),
    ],
)
def test_dates(first, second, options):
    table = read(f"t;x\n{first};1\n{second};2\n", **options)
    assert table.t.tolist() == [pd.Timestamp(2024, 2, 1, 18, 30), pd.Timestamp(2024, 2, 3, 0, 5)]


def test_the_order_of_day_and_month_needs_evidence_or_a_note():
    assert read("d,x\n01/02/2024,1\n13/02/2024,2\n").d[0] == pd.Timestamp(2024, 2, 1)
    assert read("d,x\n01/02/2024,1\n02/13/2024,2\n").d[0] == pd.Timestamp(2024, 1, 2)
    assert "dayfirst=True" in notes(read("d,x\n1/2/2024 6:30 PM,1\n"))
    assert "'2024-02-30' in row 2" in notes(read("d,x\n2024-02-28,1\n2024-02-30,2\n2024-03-01,3\n"))


def test_a_time_of_day_takes_its_date():
    for text in ("Date,Time,x\n13.02.2024,23:00:01.5,1\n", "Time x\n2024-02-13 23:00:01.5 1\n"):
        assert read(text).Time[0] == pd.Timestamp(2024, 2, 13, 23, 0, 1, 500_000)


def test_sources(tmp_path):
    path = tmp_path / "named wrongly.xlsx"
    path.write_text(CLEAN)
    data = CLEAN.encode()
    for source in (path, str(path), bytearray(data), memoryview(data), io.BytesIO(data)):
        check(read_table(source), XY)
    check(read_table(io.StringIO(CLEAN)), XY)
    with pytest.raises(FileNotFoundError, match="no file .*absent.csv"):
        read_table(tmp_path / "absent.csv")
    for source, message in [
        (tmp_path / "absent.csv", "no file"),
        (tmp_path, "Cannot read"),
        (path.as_uri(), "Web addresses"),
        (CLEAN, "encode"),
        (None, "NoneType"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_table(source)


@pytest.mark.parametrize(
    "options",
    [
        {"sep": "ab"},
        {"decimal": ";"},
        {"decimal": ",", "thousands": ","},
        {"encoding": "runes"},
        {"dayfirst": "yes"},
        {"header": 0},
        {"missing": [None]},
        {"sheet": "Data"},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(CLEAN, **options)


def test_limits(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="100 MB"):
        read_table(path)
    with pytest.raises(ValueError, match="5,000 columns"):
        read("1," * 6000)
    with pytest.raises(ValueError, match="5,000,000"):
        read("\n" * 5_000_001)


def test_warn_false_only_takes_notes():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "oops" in notes(read("x,y\n1,2\n2,oops\n3,4\n"))


def test_rows_that_may_be_results_are_kept_with_a_note():
    table = read("Sample,x\nA,1\nB,2\nMean,1.5\nC,3\nD,4\nMean,3.5\n")
    assert len(table) == 6
    assert "subtotal, but was kept as data in row 3, 6" in notes(table)
    assert "line 5 as data" in notes(read("Sample,x,y\nA,1,2\nB,2,3\n\nslope,1.2,0.1\n"))


def test_a_bracketed_number_in_the_first_row_is_not_a_unit():
    table = read_table(b"x,y\n1,(2.5)\n2,3\n3,4\n4,5\n", warn=False)
    assert table["x"].tolist() == [1, 2, 3, 4]
    assert "'(2.5)' in row 1" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        ("01/02/2024", "02/02/2024", "row 1 .*dayfirst=True"),
        ("13/02/2024", "02/14/2024", "day first in row 1 .* month first in row 2"),
        ("1,234", "2,345", 'could be 1234 or 1.234.*decimal=","'),
    ],
)
def test_a_column_that_reads_two_ways_stays_text_and_blocks_no_other(first, second, why):
    table = read(f"d\tx\ty\n{first}\t1\t3\n{second}\t2\t4\n")
    check(table, {"d": [first, second], "x": [1, 2], "y": [3, 4]})
    assert re.search(why, table.attrs["unread"]["d"]) and table.attrs["unread"]["d"] in notes(table)


def test_options_are_respelt_but_a_users_text_is_not():
    def spell(name, value):
        return None if name == "other" else f"<{name} {value!r}>"

    before = """A fit's row 'sep=";"' needs other=1. Pass missing=[-99, 'x'], sep="," or sheet=."""
    after = """A fit's row 'sep=";"' needs other=1. Set <missing """
    after += """[-99, 'x']>, <sep ','> or <sheet None>."""
    assert respell(before, spell, "set") == after
    assert respell("sep must be one of ','", spell) == "<sep None> must be one of ','"
