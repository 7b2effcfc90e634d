"""The made-up files in cases/, each in the shape of a laboratory's, and their right answers."""

import io
import re
import shlex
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


@pytest.fixture
def shell(capsys):
    """Runs a command on a case, and gives its exit status, its one row and all that it said."""

    def run(command):
        name, file, *options = shlex.split(command)
        status = main([name, str(CASES / file), *options, "--csv"])
        out, err = capsys.readouterr()
        return status, pd.read_csv(io.StringIO(out)).iloc[0] if out else None, err

    return run


def as_printed(value, like):
    return f"{value:.{len(like.partition('.')[2])}f}"


BACKGROUND = "--background CO2_background d13C_background"


@pytest.mark.parametrize(
    ("command", "right", "column"),
    [
        ("two_gases.dat -c HP_12CH4_dry --eps 0.001 --eta 1", "-61.0 2.3", "HP_Delta_iCH4_Raw"),
        ("n2o.csv --delta d15N", "-20.50 0.79", "eps = [N2O]_ppm_sd"),
        ("n2o.csv", "-20.50 0.79", "c = [N2O]_ppm"),
        ("side_by_side.csv --delta d13C", "-60.17 0.38", "c = [CH4] 13C"),
        ("side_by_side.csv -c '[CH4] 13C' --delta d13C", "-60.17 0.38", "eps = sd [CH4] (1σ)"),
        ("methane_ppm.csv", "-64.3", "delta = d13C_CH4"),
        ("methane_ppb_dD.csv", "-279", "c = x(CH4) [ppb]"),
        ("water_vapour.csv --delta d18O_permil", "-7.7", "c = h2o_ppmv"),
        ("strontium.csv -c Sr_ppm --delta Sr87_Sr86", "0.70750", "c = Sr_ppm"),
        ("zero_errors.csv --skip-bad-rows", "-58", "eta = sd d13C"),
        (f"moving_background.csv --eps 0.1 --eta 0.02 {BACKGROUND}", "-33.95 0.31", "c_background"),
    ],
)
def test_mixing_lines(shell, command, right, column):
    status, row, said = shell(f"keeling {command}")
    found = map(as_printed, row[["source", "source_se"]], right.split())
    assert (status, " ".join(found)) == (0, right)
    assert column in row["columns"] and column in said and "ASSUMED" not in said


@pytest.mark.parametrize(
    ("command", "right"),
    [
        ("bare_r.csv -x 'CH4 (ppm)' -y 'C2H6 (ppb)' --sx 0.02 --sy 0.6", "30.1 2.3"),
        ("joined_correlation.txt -x logA -y logB --r corAB", "0.817 0.038"),
    ],
)
def test_lines(shell, command, right):
    row = shell(f"fit {command}")[1]
    assert " ".join(map(as_printed, row[["slope", "slope_se"]], right.split())) == right


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("keeling side_by_side.csv", 1, '--c "[CH4] 2H" --delta d2H'),
        ("keeling unreadable_delta.csv", 1, "'d13C_mean' cannot be read as numbers: row 1 holds"),
        ("keeling water_vapour.csv", 1, "--c h2o_ppmv --delta dD_permil"),
        ("keeling zero_errors.csv", 1, "zero in row 5"),
        ("keeling zero_errors.csv", 1, "add --skip-bad-rows"),
        ("keeling zero_errors.csv --skip-bad-rows", 0, "left out 1 of 12"),
        ("keeling methane_ppm.csv", 0, "ordinary least squares"),
        ("keeling methane_ppb_dD.csv", 0, "δD of CH₄ (‰). dc is the range of CH₄ (ppb)"),
        ("keeling strontium.csv -c Sr_ppm --delta Sr87_Sr86", 0, "Source: ⁸⁷Sr/⁸⁶Sr. "),
        ("keeling moving_background.csv", 0, BACKGROUND),
        ("keeling two_gases.dat", 0, "--c HP_12CH4_dry --delta HP_Delta_iCH4_Raw"),
        ("keeling two_gases.dat -c HP_12CH4_dry --delta Delta_Raw_iCO2", 0, "not of the same gas"),
        ("keeling side_by_side.csv -c [CH4] --delta d13C", 0, "two tables that stand side by"),
        ("fit bare_r.csv -x 'CH4 (ppm)' -y 'C2H6 (ppb)' --sx 0.02 --sy 0.6", 0, "add: --r R"),
        ("fit joined_correlation.txt -x logA -y logB", 0, "add: --r corAB"),
        ("fit unknown_error_mark.csv -x DOC_F14C -y CO2_F14C", 1, "DOC_F14C_un --sy CO2_F14C_un"),
        ("fit unknown_error_mark.csv", 1, "x = DOC_F14C, y = CO2_F14C"),
        ("fit mean_and_2se.csv", 0, "sy = StdCorr_Sr87s_Sr86s_2SE(int) (2σ)"),
        ("fit byte_by_byte.mrt", 1, "is a CDS table"),
    ],
)
def test_what_is_asked_or_said(shell, command, status, words):
    result = shell(command)
    assert result[0] == status and words in result[2]


def test_every_answer_that_is_offered_can_be_typed_and_ends_its_question(shell):
    for command in "keeling water_vapour.csv", "keeling two_gases.dat", "fit counter_as_x.csv":
        said = shell(f"{command} --method ols")[2]
        answers = re.findall(r"(?m)(?:^  |add: )(--.*)$", said)
        assert answers
        for flags in answers:
            status, _, said = shell(f"{command} --method ols {flags}")
            assert status == 0 and "CHECK" not in said


def test_a_plain_fit_of_air_points_to_the_keeling_plot(capsys):
    main(["fit", str(CASES / "keeling_cli.csv")])
    assert "yorklab keeling" in capsys.readouterr().out
    main(["keeling", str(CASES / "keeling_cli.csv"), "--csv"])
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table["source"].item() == pytest.approx(-26.005, abs=5e-4)
