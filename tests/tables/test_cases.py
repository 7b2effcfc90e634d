"""The made-up files in cases/, each in the shape of a laboratory's, and their right answers."""

import io
from pathlib import Path

import pandas as pd
import pytest

from yorklab.commands.main import main
from yorklab.tables import guess_columns, read_table

CASES = Path(__file__).parent / "cases"


def read(name, **options):
    return read_table(CASES / name, warn=False, **options)


@pytest.mark.parametrize(
    ("command", "mswd"),
    [
        ("sigma_int2se.csv", 0.829),
        ("sigma_err2pct.csv", 0.830),
        ("rho_not_found.csv", 3.878),
        ("rho_not_found_typo.csv", 3.878),
        ("rho_other_pair.csv --x C --y D", 0.969),
        ("rho_xz.csv --x A --y C", 3.878),
        ("cells_plus_minus.csv", 0.207),
        ("cells_parentheses.csv", 0.207),
        ("cells_plus_minus_others.csv", 0.207),
        ("ambiguous_date_blocks_fit.csv", 0.207),
    ],
)
def test_fits(command, mswd, capsys):
    name, *options = command.split()
    assert main(["fit", str(CASES / name), *options, "--csv"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table["mswd"].item() == pytest.approx(mswd, abs=5e-4)


OLD_NEW = {"x": "old", "y": "new"}
AIR = {"c": "CO2", "delta": "13C-CO2", "time": "Sample Time"}
SUNSET = "Thermal/Optical {} (ugC/LCm^3)"


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [
        ("error_without_suffix.csv", 6, {"x": "d18O_gas", "sx": "d18O_error", "sy": "d17O_error"}),
        ("error_without_suffix.tab", 6, {"eps": "CO2 std dev [±]", "eta": "δ13C std dev [±]"}),
        ("cells_plus_minus_others.csv", 6, {"x": "RatioA", "y": "RatioB"}),
        ("row_names_as_x.csv", 6, OLD_NEW),
        ("counter_as_x.csv", 6, OLD_NEW),
        ("obs_as_x.csv", 6, OLD_NEW),
        ("ocec_thermal_optical.csv", 6, {"x": SUNSET.format("EC"), "y": SUNSET.format("OC")}),
        ("ocec_fine_val.csv", 6, {"x": "ECf_Val", "y": "OCf_Val"}),
        ("two_row_names.dat", 7, {"c": "co2 C", "eps": "co2 stdev"}),
        ("two_row_names.dat", 7, {"x": "ch4 C", "y": "co2 C", "sy": "co2 stdev"}),
        ("picarro_delta_raw.dat", 24, {"c": "12CO2_dry", "delta": "Delta_Raw"}),
        ("prose_as_names.csv", 12, AIR),
        ("quoted_header.csv", 12, AIR),
        ("report_sections.txt", 8, {"x": "EC", "sx": "EC_unc", "y": "OC", "sy": "OC_unc"}),
    ],
)
def test_columns(name, rows, columns):
    table = read(name)
    guess = guess_columns(table, columns)
    assert (len(table), guess.columns, guess.candidates) == (rows, columns, ())


@pytest.mark.parametrize(
    ("name", "rows", "names"),
    [
        ("title_as_data.str", 40, [f"column {n}" for n in range(1, 6)]),
        ("three_row_header.csv", 12, ["Yr", "Mn", "conc", "smooth values", "iso"]),
        ("ames_annotated.na", 3, ["Time", "Speed", "Height", "datetime"]),
        (
            "ames_units_as_names.na",
            3,
            ["Time in seconds", "Speed", "Height", "Pressure", "datetime"],
        ),
        ("ebas_double_name.nas", 3, ["start_time", "end_time", "EC", "EC_uncert", "datetime"]),
    ],
)
def test_shapes(name, rows, names):
    table = read(name)
    assert (len(table), list(table)) == (rows, names) and table.notna().all(axis=None)


@pytest.mark.parametrize("name", ["time_packed.csv", "time_in_parts.csv"])
def test_times(name):
    table = read(name)
    assert table.pop("datetime").tolist() == list(pd.date_range("2031-05-14 18:00", None, 6, "h"))
    pd.testing.assert_frame_equal(table, pd.read_csv(CASES / name, sep="[,;]", engine="python"))


def test_percent_cells():
    table = read("percent_cells.xls")
    assert table["y err %"][0] == 5 and guess_columns(table, ["sy"]).kinds == {"sy": "1σ %"}


def test_repeated_readings():
    assert "16 new readings" in read("picarro_delta_raw.dat").attrs["notes"][0]
    assert len(read("picarro_delta_raw.dat", drop_repeats=True)) == 16


def test_another_table_of_a_report():
    assert read("report_sections.txt").attrs["sheets"] == ["Networks", "Stations", "Log", "Data"]
    assert read("report_sections.txt", sheet="Stations")["Station"].tolist() == ["Hilltop"]


def test_dates_that_the_fit_does_not_use_stay_text():
    table = read("ambiguous_date_blocks_fit.csv")
    assert table["Time"][0] == "06/07/2031 09:15:00.250" and "dayfirst" in table.attrs["notes"][0]


def test_a_plain_fit_of_air_points_to_the_keeling_plot(capsys):
    main(["fit", str(CASES / "keeling_cli.csv")])
    assert "yorklab keeling" in capsys.readouterr().out
    main(["keeling", str(CASES / "keeling_cli.csv"), "--csv"])
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table["source"].item() == pytest.approx(-26.005, abs=5e-4)
