"""Headers, titles, several tables, paired cells and times, each spelt in several ways."""

import pandas as pd
import pytest

from yorklab.tables import guess_columns, read_table, sheet_names

ROWS = "".join(f"{410 + n * 1.5},{-8 - n / 8}\n" for n in range(8))


def read(text, **options):
    return read_table(text.encode(), warn=False, **options)


def notes(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.parametrize(
    ("cell", "value", "sigma"),
    [
        *[(cell, 120, 3.1) for cell in ("120.0±3.1", "120 +/- 3.1", "120 +- 3.1", "120.0(31)")],
        *[(cell, 120, 3.1) for cell in ("120.0 (3.1)", "120 (±3.1)", "120,0 ± 3,1", "120,0(31)")],
        ("−8.50 ± 0.05", -8.5, 0.05),
        ("-0.0801(12)", -0.0801, 0.0012),
        ("0.000(12)", 0, 0.012),
        ("200 ± 2%", 200, 4),
        ("1.234(5)e-3", 1.234e-3, 5e-6),
        ("1.234e-3(5)", 1.234e-3, 5e-6),
        ("(1.2 ± 0.1)E5", 1.2e5, 1e4),
        ("1.2e5 ± 3e3", 1.2e5, 3e3),
        ("1,280.5 ± 1,100", 1280.5, 1100),
    ],
)
def test_a_cell_with_a_value_and_its_uncertainty(cell, value, sigma):
    table = read(f"Sample;a;b\ns1;{cell};1\ns2;{cell};2\ns3;n.d.;3\n")
    assert list(table) == ["Sample", "a", "a ±", "b"]
    assert table.iloc[0, 1:3].tolist() == [value, sigma] and table.iloc[2, 1:3].isna().all()
    assert "counts as 1σ" in notes(table)


@pytest.mark.parametrize("heading", ["Age ± 2σ", "Age (2σ)", "Age (Ma) ± 2SE", "Age_2sd"])
def test_the_heading_of_paired_cells_says_their_size(heading):
    table = read(f"x,{heading}\n1.5,120 ± 3\n2.5,130 ± 4\n")
    guess = guess_columns(table, ["x", "y", "sy"])
    assert table[guess.columns["y"]].tolist() == [120, 130] and guess.kinds == {"sy": "2σ"}


def test_paired_cells_between_spaces():
    table = read("a b\n120.0 ± 3.1  0.80 ± 0.01\n340.0 ± 7.4  0.72 ± 0.02\n")
    assert table.iloc[1].to_dict() == {"a": 340, "a ±": 7.4, "b": 0.72, "b ±": 0.02}


@pytest.mark.parametrize(
    "text",
    [
        "Table 2. All errors are 2 sigma\nx,y,err\n1,2,0.1\n2,3,0.1\n",
        "x,y,err\n1,2,0.1\n2,3,0.1\n\nUncertainties at 95% confidence\n",
        "# err: 2SE\nx y err\n1 2 0.1\n2 3 0.1\n",
    ],
)
def test_a_caption_that_speaks_of_two_sigma_is_noted(text):
    assert "but the name 'err' does not" in notes(read(text))
    assert "counts as" not in notes(read(text.replace("y,err", "y,2se").replace("y err", "y 2s")))


@pytest.mark.parametrize(
    ("top", "wild"),
    [
        ("2031-05-14,06:10:05\n", True),
        ("4025830205,22205.5\n", True),
        ("2,2031\n", True),
        ("20310514,06:10\n", True),
        ("c,d\n1000000,1000000\n", True),
        ("c,d\n-9999,-9999\n", False),
        ("c,d\n2000,-25\n", False),
        ("c,d\n60410,-5008\n", False),  # on the others' line
    ],
)
def test_a_first_row_wildly_unlike_the_rest(top, wild):
    table = read(top + ROWS)
    assert (len(table) == 8) == wild
    if wild:
        assert len(read(top + ROWS, header=1 if top[0] == "c" else False)) == 9
        assert f"header={1 if top[0] == 'c' else False}." in notes(table)


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ('"See "Air", by A, B"\n"CO2, d13C"\n', ["CO2", "d13C"]),
        ('"A title, with a comma"\nCO2,d13C\n', ["CO2", "d13C"]),
        ("CO2,delta\n,13C-CO2\nppm,per-mil\n", ["CO2", "delta 13C-CO2"]),
        ("CO2,d13C\nmean,mean\n", ["CO2 mean", "d13C mean"]),
        ("# data_fields: CO2,d13C\n", ["CO2", "d13C"]),
        ("Operator,Smith\nRun,5\nGain,2.5\n\nCO2,d13C\n", ["CO2", "d13C"]),
        ("Run,5\nCO2,d13C\n", ["CO2", "d13C"]),
    ],
)
def test_headers(top, names):
    table = read(top + ROWS)
    assert (list(table), len(table), table.attrs.get("sheets")) == (names, 8, None)


STATIONS = "Site,Lat,Lon,ID\n" + "".join(f"S{n},50.{n},8.{n},{n}\n" for n in range(30))


@pytest.mark.parametrize("sep", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    ("text", "names"),
    [
        (f"[Stations]\n{STATIONS}[Data]\nc,d\n{ROWS}", ["Stations", "Data"]),
        (f"{STATIONS}\nc,d\nppm,permil\n{ROWS}\nEnd\n", ["table 1", "table 2"]),
        (f"# Data\nc,d\n{ROWS}\n# Stations\n{STATIONS}", ["Data", "Stations"]),
    ],
)
def test_the_table_of_measurements_is_taken_and_another_can_be_chosen(text, names, sep):
    text = text.replace(",", sep)
    table = read(text)
    assert (list(table), len(table)) == (["c", "d"], 8)
    assert table.attrs["sheets"] == sheet_names(text.encode()) == names
    (other,) = set(names) - {table.attrs["sheet"]}
    assert f"sheet={other!r}" in notes(table)
    for sheet in other, names.index(other):
        assert read(text, sheet=sheet).shape == (30, 4)
    with pytest.raises(ValueError, match="no sheet 'Log', only"):
        read(text, sheet="Log")


def test_a_row_of_units_of_which_few_are_known():
    table = read("NDX\tDIAG\tCHK\tCO2\tH2O\nindex\tdiag\tsum\tppm\tppm\n4\t0\t7\t410.5\t1990\n")
    assert len(table) == 1 and table.attrs["units"]["CO2"] == "ppm"


def test_two_wild_rows():
    assert "lines 1, 2, as wildly unlike" in notes(read("1,2031\n2,3e7\n" + ROWS))


def test_hours_that_are_not_understood_are_noted():
    table = read("year,month,day,time,x\n2031,5,14,0.75,1\n2031,5,15,0.25,2\n")
    assert table.datetime[0] == pd.Timestamp(2031, 5, 14) and "holds only days" in notes(table)


def test_a_row_of_words_is_neither_a_table_nor_part_of_a_name():
    assert list(read(f"c,d\n,failed\n{ROWS}")) == ["c", "d"]
    assert not notes(read("By: A B\nOn: 2031-05-14\n\nc d\n" + ROWS.replace(",", " ")))
    assert len(read(f"c,d\n{ROWS}failed,lost\n{ROWS}")) == 17


@pytest.mark.parametrize(
    ("names", "first", "second"),
    [
        ("site_code year month day hour minute second", "A 2031 5 14 18 30 0", "A 2031 5 15 6 0 0"),
        (
            "sample_year sample_month sample_day sample_hour sample_minute",
            "2031 05 14 18 30",
            "2031 05 15 06 00",
        ),
        ("YY MM DD hh mm", "31 05 14 18 30", "31 05 15 06 00"),
        ("Tag Monat Jahr Stunde Minute", "14 5 2031 18 30", "15 5 2031 6 0"),
        ("Year DoY Hour", "2031 134 18.5", "2031 135 6"),
        ("Year DOY HHMM", "2031 134 1830", "2031 135 0600"),
        ("Year DOY", "2031 134.770833", "2031 135.25"),
        ("Year Month Day Time", "2031 5 14 18:30", "2031 5 15 06:00"),
        ("Date Hour Min", "2031-05-14 18 30", "2031-05-15 6 0"),
        ("TIMESTAMP_START TIMESTAMP_END", "203105141830 203105141900", "203105150600 203105150630"),
        ("start", "20310514183000", "20310515060000"),
        ("date time", "20310514 1830", "20310515 0600"),
        ("date time", "20310514 18:30:00", "20310515 06:00:00"),
        ("date time", "140531 183000", "150531 060000"),
        ("unix_time", "1936549800", "1936591200"),
    ],
)
def test_times_in_parts_or_packed(names, first, second):
    table = read(f"{names} CO2\n{first} 410.5\n{second} 420.5\n")
    assert list(table) == [*names.split(), "CO2", "datetime"]
    assert table.datetime.tolist() == [
        pd.Timestamp(2031, 5, 14, 18, 30),
        pd.Timestamp(2031, 5, 15, 6),
    ]
    assert guess_columns(table, ["time"]).columns == {"time": "datetime"}


@pytest.mark.parametrize(
    "text",
    [
        "year,month,x\n2031,5,1\n2031,6,2\n",
        "time,x\n1936549800,1\n1936591200,2\n",
        "barcode,x\n203105141830,1\n203155141830,2\n",
        "date,time (min),x\n2031-05-14,5,1\n2031-05-14,130,2\n",
        "date,hours,x\n2031-05-14,5,1\n2031-05-14,96,2\n",
        "date,h,x\n2031-05-14,5.2,1\n2031-05-14,7.9,2\n",
    ],
)
def test_no_times_are_made_of_other_numbers(text):
    assert "datetime" not in read(text)


@pytest.mark.parametrize("sign", ["±", "+/-"])
@pytest.mark.parametrize("names", ["A,,,B,,", "A,±,,B,±,", "A,,sd,B,,sd", ""])
def test_a_sign_in_a_column_of_its_own(names, sign):
    rows = "".join(f"{n}.5,{sign},0.1{n},{n * n}.2,{sign},0.2{n}\n" for n in range(6))
    table = read(f"{names}\n{rows}")
    guess = guess_columns(table, ["x", "sx", "y", "sy"])
    assert list(guess.columns.values()) == list(table.columns[[0, 2, 3, 5]])
    assert guess.kinds == {"sx": "1σ", "sy": "1σ"}


@pytest.mark.parametrize(
    ("line", "sep", "name", "note"),
    [
        ("LI-7000 2019 07 5581", " ", "column 1", "Left out line 1"),
        ("Calibration run no 7", " ", "Calibration", "although it holds numbers"),
        ("nm,400,500,600", ",", "nm", None),
    ],
)
def test_a_first_line_of_words_and_whole_numbers(line, sep, name, note):
    rows = "".join(f"{n}.5 0.1{n} {n * n}.2 0.2{n}\n" for n in range(8))
    table = read(f"{line}\n{rows.replace(' ', sep)}")
    assert (table.columns[0], len(table)) == (name, 8)
    assert note in notes(table) if note else not notes(table)


@pytest.mark.parametrize("text", ["Errors are given in percent", "# relative errors", ",%"])
def test_a_caption_on_percent_is_noted(text):
    assert "counts as absolute" in notes(read(f"{text}\ny,y_err\n{ROWS}"))
    assert "absolute" not in notes(read(f"{text}\ny,y_err %\n{ROWS}"))


@pytest.mark.parametrize(
    "text",
    [
        "Year,Month,Day,Hour,Half\n2031,5,14,6,PM\n2031,5,15,12,AM\n",
        "Year,Month,Day,Time,Half\n2031,5,14,6:00,pm\n2031,5,15,12:00,am\n",
        "Year,Month,Day,Hour,Half\n2031,5,14,18,PM\n2031,5,15,0,AM\n",
        "TIME_END,TIME_START\n203105141830,203105141800\n203105150030,203105150000\n",
    ],
)
def test_times_follow_am_and_pm_and_the_start_of_a_period(text):
    assert list(map(str, read(text)["datetime"])) == ["2031-05-14 18:00:00", "2031-05-15 00:00:00"]
