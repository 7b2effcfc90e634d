"""Workbooks and the field's formats, on simulated files and on the shared measurements."""

import io
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import table as odf
from odf.number import TimeStyle
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style

from yorklab.tables import guess_columns, read_table, to_csv
from yorklab.tables.formats.workbooks import archives

NAN = np.nan
ROWS = [
    ["Simulated run"],
    [],
    ["Sample", "time", "x", "y"],
    ["007", datetime(2024, 2, 1, 18, 30), 1.234, 0.1234567890123],
    [12, datetime(2024, 2, 2), 987, "failed"],
    ["NA", datetime(2024, 2, 3, 6), 2.345, -1e-12],
]


def workbook(kind, sheets):
    file = io.BytesIO()
    if kind == "xls":
        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell, *[dated] * isinstance(cell, datetime))
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                frame = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
                frame.to_excel(writer, sheet_name=name, header=False, index=False)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(kind):
    more = [["a", "b"], ["1,5", 1.234], ["2,5", 7]]
    data = workbook(kind, {"Read me": [["Notes only"]], "Data": ROWS, "More": more})
    table = read_table(data, warn=False)
    assert table.Sample.tolist() == ["007", "12", "NA"]
    assert table.time.tolist() == [row[1] for row in ROWS[3:]]
    assert table.x.tolist() == [1.234, 987, 2.345]
    np.testing.assert_array_equal(table.y, [0.1234567890123, NAN, -1e-12])
    assert table.attrs["sheets"] == ["Read me", "Data", "More"]
    chosen, stray = table.attrs["notes"]
    assert "sheet 'Data'" in chosen
    assert "'failed' in row 2 (line 5)" in stray
    for sheet in ("More", 2):
        assert read_table(data, sheet=sheet).to_dict("list") == {"a": [1.5, 2.5], "b": [1.234, 7]}
    with pytest.raises(ValueError, match="no sheet 'data', only 'Read me', 'Data', 'More'"):
        read_table(data, sheet="data")
    with pytest.raises(ValueError, match="damaged"):
        read_table(data[: len(data) // 3])


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def formatted(kind, names, rows, formats):
    """A workbook whose columns have these Excel formats."""
    if kind == "ods":
        book, sheet = OpenDocumentSpreadsheet(), odf.Table(name="Data")
        book.automaticstyles.addElement(TimeStyle(name="hours", truncateonoverflow="false"))
        book.automaticstyles.addElement(Style(name="a", family="table-cell", datastylename="hours"))
        for row in [names, *rows]:
            sheet.addElement(line := odf.TableRow())
            for cell, code in zip(row, formats, strict=True):
                if isinstance(cell, str):
                    held = {"valuetype": "string", "stringvalue": cell}
                elif "[h]" in code:
                    held = {
                        "valuetype": "time",
                        "timevalue": f"PT{round(cell * 24)}H00M00S",
                        "stylename": "a",
                    }
                elif "yy" in code:
                    day = datetime(1899, 12, 30) + timedelta(cell)
                    held = {"valuetype": "date", "datevalue": day.isoformat()}
                else:
                    held = {
                        "valuetype": "percentage" if code[-1] == "%" else "float",
                        "value": cell,
                    }
                line.addElement(odf.TableCell(**held))
        book.spreadsheet.addElement(sheet)
        return saved(book)
    book = xlwt.Workbook() if kind == "xls" else openpyxl.Workbook()
    sheet = book.add_sheet("Data") if kind == "xls" else book.active
    for i, row in enumerate([names, *rows]):
        for j, (cell, code) in enumerate(zip(row, formats, strict=True)):
            if kind == "xls":
                sheet.write(i, j, cell, xlwt.easyxf(num_format_str=code))
            else:
                sheet.cell(i + 1, j + 1, cell).number_format = code
    return saved(book)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_cells_are_read_by_their_format(kind):
    names = ["x", "x err", "y err %", "signed", "yield", "yield sd", "day", "span"]
    formats = ["General", "0%", "0.00%", '0.0"%"', "0%", "0.0%", "d mmm yyyy hh:mm", "[h]:mm:ss"]
    rows = [
        [10, 0.07, 0.05, 5, 0.5, 0.01, 47982.75, 0.5],
        [20, 0.29, 1.5, 6, 0.6, 0.02, 47983, 2.25],
    ]
    table = read_table(formatted(kind, names, rows, formats), warn=False)
    assert table.to_dict("list") == {
        "x": [10, 20],
        "x err (%)": [7, 29],
        "y err %": [5, 150],
        "signed": [5, 6],
        "yield": [0.5, 0.6],
        "yield sd": [0.01, 0.02],
        "day": [datetime(2031, 5, 14, 18), datetime(2031, 5, 15)],
        "span": [timedelta(hours=12), timedelta(hours=54)],
    }
    assert "5% as 0.05, in 'yield', 'yield sd'" in table.attrs["notes"][0]
    assert read_table(to_csv(table)).span.tolist() == table.span.tolist()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_repeated_text_counts_each_time_it_is_shown(kind, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED", 1_000_000)
    data = workbook(kind, {"Data": [["n", "text"], *[[n, "a" * 30_000] for n in range(40)]]})
    with pytest.raises(ValueError, match="unpacks to"):
        read_table(data)


def test_the_measurements_are_found_among_sheets_and_on_one():
    sites = [["Site", "Lat", "Lon"], ["A", 50.1, 8.2], ["B", 51.3, 9.4]]
    values = [["x", "y"], *[[n / 3, n / 7] for n in range(1, 9)]]
    data = workbook("xlsx", {"Sites": sites, "Run": [*sites, [], ["Results"], *values]})
    table = read_table(data, warn=False)
    assert (list(table), table.attrs["sheet"]) == (["x", "y"], "Run")
    assert table.attrs["sheets"] == ["Sites", "Run", "Run / table 1", "Run / Results"]
    assert read_table(data, sheet="Run / table 1").Lat.tolist() == [50.1, 51.3]


def test_workbooks_that_would_fill_the_memory_are_refused(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ1000000"] = 1
    with pytest.raises(ValueError, match="1,000,000 rows and 702 columns"):
        read_table(saved(book))

    original, file = zipfile.ZipFile(io.BytesIO(workbook("ods", {"Data": ROWS}))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as repeated:
        for name in original.namelist():
            many = b'<table:table-row table:number-rows-repeated="9000000">'
            repeated.writestr(name, original.read(name).replace(b"<table:table-row>", many))
    with pytest.raises(ValueError, match="9,000,000 rows"):
        read_table(file.getvalue())

    monkeypatch.setattr(archives, "MAX_UNPACKED", 1000)
    with pytest.raises(ValueError, match="unpacks to"):
        read_table(workbook("xlsx", {"Data": ROWS}))


ICARTT = """19, 1001, V02_2016
Simulated
Simulated
Simulated
Simulated
1, 1
2024, 02, 01, 2024, 03, 01
1
Time_Start, s
2
0.1, 1000
-9999, -99
CO2, ppm, carbon dioxide
CO, ppt
0
3
ULOD_FLAG: -7777
LLOD_FLAG: -8888, -88
Time_Start, CO2, CO
0, 4003, -99
1, -9999, 0.25
2, -8888, -7777
3, -99, -88
"""
AMES = """18 1001
Simulated
Simulated
Simulated
Simulated
1 1
2024 02 01 2024 03 01
0
Altitude (m)
3
1 0.01
1
999 9999 99.9
Ozone (ppb)
Pressure (hPa)
Wind speed (m/s)
0
0
10 31 7
  99.9
20 999 9999
  5.5
"""


def test_icartt_codes_are_matched_by_column_before_scaling():
    table = read_table(ICARTT.encode(), warn=False)
    np.testing.assert_array_equal(table.CO2, [400.3, NAN, NAN, -9.9])
    np.testing.assert_array_equal(table.CO, [NAN, 250, NAN, NAN])
    assert table.attrs["units"]["CO2"] == "ppm"
    below, above = table.attrs["notes"]
    assert "2 values below" in below
    assert "1 value above" in above


@pytest.mark.parametrize("first", ["19, 1001", "19, 1001, V02.2016", "19,1001,V02_2016 ; ICARTT"])
def test_icartt_offsets_become_times(first):
    table = read_table(ICARTT.replace("19, 1001, V02_2016", first).encode(), warn=False)
    assert list(table) == ["Time_Start", "CO2", "CO", "datetime"]
    assert table.datetime.tolist() == [datetime(2024, 2, 1, 0, 0, n) for n in range(4)]
    assert table.attrs["units"]["datetime"] == "UTC"


@pytest.mark.parametrize(
    ("variable", "time"),
    [
        ("Time (UT hours)", datetime(2024, 2, 1, 10)),
        ("days from file reference point", datetime(2024, 2, 11)),
        ("Time in minutes since 2024-01-05 12:00", datetime(2024, 1, 5, 12, 10)),
        ("Time after launch (s)", None),
        ("Time, day of year", None),
        ("Speed (m/s)", None),
    ],
)
def test_ames_offsets_become_times_where_their_origin_is_known(variable, time):
    table = read_table(AMES.replace("Altitude (m)", variable).encode())
    assert table.get("datetime", [None])[0] == time


@pytest.mark.parametrize(
    ("about", "kind"), [("%", "1σ %"), ("ppm, 2-sigma precision", "2σ"), ("ppm, 3 sigma", None)]
)
def test_an_icartt_description_says_what_an_uncertainty_holds(about, kind):
    text = ICARTT.replace("CO, ppt", f"CO2_unc, {about}").replace("CO2, CO\n", "CO2, CO2_unc\n")
    assert guess_columns(read_table(text.encode(), warn=False), ["eps"]).kinds.get("eps") == kind


def test_words_in_one_ames_column_leave_the_others_usable():
    text = ICARTT.partition("0, 4003")[0] + "0, 4003, cal\n1, 4004, zero\n"
    table = read_table(text.encode(), warn=False)
    assert table.CO2.tolist() == [400.3, 400.4] and table.CO.isna().all()
    assert "'CO' should hold numbers only" in table.attrs["notes"][0]


def test_ames_records_and_scale_factors_may_run_over_lines():
    table = read_table(AMES.encode())
    assert list(table) == ["Altitude", "Ozone", "Pressure", "Wind speed"]
    np.testing.assert_array_equal(table, [[10, 31, 0.07, NAN], [20, NAN, NAN, 5.5]])
    assert table.attrs["units"]["Wind speed"] == "m/s"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ICARTT.replace("19, 1001", "19, 2110"), "format 2110"),
        (ICARTT.replace("19, 1001", "18, 1001"), "header of 18 lines"),
        (ICARTT.replace("0.1, 1000", "scales"), "Line 11"),
        (ICARTT.replace("0.25", "0,25"), "Line 21 has 4 cells"),
        (AMES.replace("  99.9\n", ""), "starts on line 19"),
    ],
)
def test_damaged_ames_files(text, message):
    with pytest.raises(ValueError, match=message):
        read_table(text.encode())


def test_picarro_repeats():
    readings = [(400, -8.0)] * 3 + [(410, -8.0), (410, -9.0), (410, -9.0)]
    text = "EPOCH_TIME ALARM_STATUS CavityTemp 12CO2_dry Delta_Raw_iCO2\n" + "".join(
        f"{n} 0 45.{n} {c} {delta}\n" for n, (c, delta) in enumerate(readings)
    )
    assert "4 of 6 rows repeat" in read_table(text.encode(), warn=False).attrs["notes"][0]
    table = read_table(text.encode(), drop_repeats=True, warn=False)
    assert table.EPOCH_TIME.tolist() == [0, 4]
    plain = read_table(b"time,x\n1,5\n2,5\n3,6\n4,5\n", drop_repeats=True, warn=False)
    assert plain.time.tolist() == [1, 3, 4]


LINE = {"x": "x", "sx": "err_x", "y": "y", "sy": "err_y", "r": "rho"}
SUNSET = "{} ugC/m^3 (Thermal/Optical)"


@pytest.mark.parametrize(
    ("name", "shape", "roles"),
    [
        ("lines/arsenate.csv", (30, 4), {"x": "aas", "sx": "se.aas", "y": "aes", "sy": "se.aes"}),
        ("lines/ceresfit-set1.csv", (8, 12), LINE),
        ("lines/ceresfit-set2.csv", (10, 12), LINE),
        ("lines/ceresfit-set3.csv", (11, 12), LINE),
        ("lines/act-america.ict", (200, 99), {"c": "CO2_MixingRatio_PICARRO"}),
        (
            "mixing/neon-onaq-2019-05.csv",
            (1079, 8),
            {"c": "co2_mean", "delta": "d13C_mean", "time": "timeBgn", "eps": None, "eta": None},
        ),
        (
            "mixing/picarro-g2201i.dat",
            (300, 59),
            {"c": "12CO2_dry", "delta": "Delta_Raw_iCO2", "time": "TIME"},
        ),
        (
            "ocec/kosetice-2018.nas",
            (444, 15),
            {"x": "EC", "sx": "EC uncertainty", "y": "OC", "sy": "OC uncertainty"},
        ),
        (
            "ocec/sunset-export.csv",
            (23, 45),
            {"x": SUNSET.format("EC"), "y": SUNSET.format("OC"), "sx": None, "sy": None},
        ),
        ("clumped/intercarb.csv", (5329, 16), {n: n for n in ("Lab", "d47", "D47", "D47raw")}),
        ("clumped/drifting-lab.csv", (280, 7), {"d47": "d47", "TimeTag": "TimeTag", "D47": None}),
        ("clumped/drifting-lab-published.csv", (9, 9), {"Sample": "Sample", "D47": "D47"}),
    ],
)
def test_shared_files(shared_data, name, shape, roles):
    table = read_table(shared_data / name, warn=False)
    assert table.shape == shape
    assert guess_columns(table, roles).columns == {role: n for role, n in roles.items() if n}
    pd.testing.assert_frame_equal(read_table(to_csv(table), warn=False), table, check_exact=True)


def test_shared_values(shared_data):
    def read(name):
        return read_table(shared_data / name, warn=False)

    assert len(read("mixing/neon-onaq-2019-05.csv").dropna()) == 802
    raw = np.loadtxt(shared_data / "lines/act-america.ict", delimiter=",", skiprows=136)
    raw[np.isin(raw, [-999999, -777777, -888888])] = NAN
    np.testing.assert_array_equal(read("lines/act-america.ict").iloc[:, :98], raw)
    raw = np.loadtxt(shared_data / "ocec/kosetice-2018.nas", skiprows=98)
    table = read("ocec/kosetice-2018.nas")
    np.testing.assert_array_equal(table.OC, np.where(raw[:, 6] == 999.999, NAN, raw[:, 6]))
    assert "drop_repeats=True" in read("mixing/picarro-g2201i.dat").attrs["notes"][0]
    assert read("clumped/intercarb.csv").groupby(["Lab", "Session"]).ngroups == 77
