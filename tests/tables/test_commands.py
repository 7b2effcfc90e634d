"""`yorklab fit` and `yorklab keeling`."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab.commands.main import main

PEARSON = yl.examples.pearson_york()


@pytest.fixture
def fit(tmp_path, capsys):
    def run(table, *options, command="fit", **writing):
        table.to_csv(tmp_path / "data.csv", index=False, **writing)
        return main([command, str(tmp_path / "data.csv"), *options]), *capsys.readouterr()

    return run


def test_columns_are_guessed_and_named(fit):
    code, out, _ = fit(PEARSON, sep=";", decimal=",")
    assert code == 0 and "x = x, y = y, sx = sx (1σ), sy = sy (1σ)" in out
    assert "-0.481 ± 0.058" in out and "5.48 ± 0.29" in out


def test_all_methods_at_full_precision(fit):
    table = PEARSON.assign(sx=2 * PEARSON["sx"]).set_axis(list("abcd"), axis=1)
    columns = ["--x", "a", "--sx", "b", "--sx-kind", "2s", "--y", "c", "--sy", "d"]
    _, out, _ = fit(table, *columns, "--method", "all", "--csv")
    slopes = pd.read_csv(io.StringIO(out.lstrip("\ufeff")), index_col="method")["slope"]
    assert slopes["york"] == pytest.approx(-0.48053340745, abs=1e-11)
    assert set(slopes.index) == set(yl.METHODS) - {"spine"}


def test_groups_and_constant_errors(fit):
    table = pd.DataFrame({"x": [0, 1, 2] * 2, "y": [0, 2, 4, 1, 4, 7], "site": list("aaabbb")})
    _, out, _ = fit(table, "--sx", "0.1", "--sy", "0.2", "--by", "site", "--csv")
    assert pd.read_csv(io.StringIO(out))["slope"].tolist() == pytest.approx([2, 3])


@pytest.mark.parametrize(
    "table, options, message",
    [
        (PEARSON, ["--x", "z"], "--x: there is no column 'z'"),
        (PEARSON, ["--method", "rma"], "method must be one of"),
        (PEARSON[["x", "y"]], [], "needs the uncertainties sx and sy"),
        (PEARSON.assign(sy=[1, 1, -1, *[1] * 7]), [], "sy is negative in row 3"),
    ],
)
def test_errors_are_one_line(fit, table, options, message):
    code, _, err = fit(table, *options)
    assert code == 1 and message in err and "Traceback" not in err


def test_a_missing_file(tmp_path, capsys):
    assert main(["fit", str(tmp_path / "absent.csv")]) == 1
    assert "absent.csv" in capsys.readouterr().err


def test_arsenate(shared_data, capsys):
    main(["fit", str(shared_data / "lines" / "arsenate.csv")])
    assert "0.973 ± 0.077" in capsys.readouterr().out


def rows(out):
    return pd.read_csv(io.StringIO(out.lstrip("\ufeff")))


def test_it_asks_which_of_several_columns(fit):
    table = pd.DataFrame({"a": [1.5, 2, 4], "b": [2.5, 3, 7], "e": [5.5, 1, 2]})
    code, out, err = fit(table, "--method", "ols")
    assert code == 1 and not out and "'a', 'b', 'e'" in err and "--x and --y" in err
    code, out, _ = fit(table, "--method", "ols", "--x", "a", "--y", "e")
    assert code == 0 and "CHECK" not in out
    assert "CHECK: x = 'a' and y = 'b': this is only a guess" in fit(table[["a", "b"]])[1]


def test_it_asks_what_an_uncertainty_holds(fit):
    table = PEARSON.assign(sy=3 * PEARSON["sy"]).rename(columns={"sy": "y_3sd"})
    code, out, _ = fit(table)
    assert code == 1 and "'y_3sd' is not understood" in out
    assert "--sy-kind" in fit(table, "--sy", "y_3sd")[2]
    _, out, _ = fit(table, "--sy", "y_3sd", "--sy-kind", "3s")
    assert "-0.481 ± 0.058" in out and "CHECK" not in out
    assert fit(table, "--sy", "y_3sd", "--sy-kind", "3sd")[1] == out


def test_only_a_column_in_use_blocks_the_fit_and_options_are_flags(fit):
    table = (PEARSON[["x", "y", "sx", "sy"]] * 1e6).round().astype(int)
    table = table.assign(day="06/07/2031", z=[f"{n},234" for n in range(1, 11)], code=-9999)
    code, _, err = fit(table, sep="\t")
    assert code == 0 and "Pass --dayfirst or --no-dayfirst" in err and "--missing -9999" in err
    code, _, err = fit(table, "--y", "z", sep="\t")
    assert code == 1 and "yorklab: '1,234'" in err and "--decimal , for the second" in err


def test_limits_spine_and_robust_errors(fit):
    line = yl.fit("x", "y", "sx", "sy", data=PEARSON, errors="robust")
    assert "95%" in fit(PEARSON)[1] and "pine" in fit(PEARSON, "--method", "spine")[1]
    (row,) = rows(fit(PEARSON, "--errors", "robust", "--csv")[1]).itertuples()
    assert row.slope_se == pytest.approx(line.slope_se)


def air(**columns):
    """Two nights at each of two sites, on exact mixing lines."""
    c = np.tile([420.0, 440, 470, 500], 4)
    source = np.repeat([-26.0, -24, -28, -22], 4)
    hours = np.tile([20, 22, 26, 28, 44, 46, 50, 52], 2)
    times = pd.Timestamp(2031, 5, 14) + pd.to_timedelta(hours, "h")
    return pd.DataFrame(
        {
            "site": np.repeat(["a", "b"], 8),
            "TIMESTAMP": times.strftime("%Y%m%d%H%M"),
            "CO2": c,
            "d13C": source + 420 * (-8.5 - source) / c,
        }
    ).assign(**columns)


def test_keeling_says_which_errors_it_assumes(fit):
    _, out, _ = fit(air(d13C_2sd=0.1)[:4], command="keeling")
    assert "ASSUMED: ε = 0.1" in out and "ASSUMED: η" not in out and "d13C_2sd (2σ)" in out
    _, out, err = fit(air()[:4], "--eps", "0", "--eta", "0.05", "--csv", command="keeling")
    x = 1 / air()["CO2"][:4]
    se = 0.05 * np.sqrt((x**2).mean() / ((x - x.mean()) ** 2).sum())
    assert rows(out).loc[0, ["source", "source_se"]].tolist() == pytest.approx([-26, se])
    assert "ASSUMED" not in err


@pytest.mark.parametrize("nights", [["--night"], ["--night", "datetime"], ["--hours", "18", "6"]])
def test_keeling_by_night_and_group(fit, nights):
    _, out, _ = fit(air(), "--by", "site", "--min-dc", "50", *nights, "--csv", command="keeling")
    table = rows(out)
    assert table["source"].tolist() == pytest.approx([-26, -24, -28, -22])
    assert table["night"].tolist() == ["2031-05-14", "2031-05-15"] * 2 and not table["poor"].any()


@pytest.mark.filterwarnings("ignore:There are no 95% limits")
def test_keeling_takes_the_fits_options(fit):
    table = air()[:4].assign(d13C=lambda t: t["d13C"] + [0, 0.1, -0.1, 0])
    assert "95%" in fit(table, command="keeling")[1]
    for name, value in ("errors", "robust"), ("method", "spine"), ("form", "miller-tans"):
        mix = yl.keeling("CO2", "d13C", 0.1, 0.1, data=table, **{name: value})
        row = rows(fit(table, f"--{name}", value, "--csv", command="keeling")[1]).iloc[0]
        expected = [mix.source_se, *mix.interval().iloc[0]]
        assert row[["source_se", "source_low", "source_high"]].tolist() == pytest.approx(expected)


def test_keeling_needs_times_only_for_nights(fit):
    table = air(TIMESTAMP="06/07/2031 22:00")[:4]
    assert fit(table, command="keeling")[0] == 0
    code, _, err = fit(table, "--night", command="keeling")
    assert code == 1 and "--dayfirst" in err.splitlines()[-1]
    assert "2031-07-06" in fit(table, "--night", "--dayfirst", command="keeling")[1]
    assert "no nights" in fit(table[["CO2", "d13C"]], "--night", command="keeling")[2]


def test_neon(shared_data, capsys):
    main(["keeling", str(shared_data / "mixing" / "neon-onaq-2019-05.csv")])
    assert "-28.68 ± 0.19" in capsys.readouterr().out


def test_neons_own_errors_are_offered(shared_data, capsys):
    file = str(shared_data / "mixing" / "neon-onaq-2019-05.csv")
    main(["keeling", file])
    (flags,) = re.findall("To change this, add: (.*)", capsys.readouterr().out)
    main(["keeling", file, *flags.split()])
    out = capsys.readouterr().out
    assert "-28.894 ± 0.085" in out and "8.13" in out
    assert "ASSUMED" not in out and "CHECK" not in out


def test_a_count_divides_the_scatter(fit):
    plain = rows(fit(PEARSON, "--csv")[1])
    table = PEARSON.assign(sx=3 * PEARSON["sx"], sy=PEARSON["sy"] ** 2 * 16, readings=16)
    options = "--sx-n", "9", "--sy-kind", "variance", "--sy-n", "readings", "--csv"
    assert rows(fit(table, *options)[1])["mswd"].item() == pytest.approx(plain["mswd"].item())
    assert "give --sx" in fit(table[["x", "y"]], "--sx-n", "9")[2]


@pytest.mark.parametrize(
    ("c", "factor", "assumed"),
    [("CO2", 1, True), ("CO2 (µmol/mol)", 1, True), ("CO2", 1e-4, False), ("CO2_ppb", 1, False)],
)
def test_errors_are_assumed_for_co2_in_ppm_only(fit, c, factor, assumed):
    table = pd.DataFrame({c: air()["CO2"][:4] * factor, "d13C": air()["d13C"][:4] + [0, 0.1, 0, 0]})
    _, out, err = fit(table, "--csv", command="keeling")
    assert ("ASSUMED" in err, "NO ERRORS" in err) == (assumed, not assumed)
    if not assumed:
        ols = np.polyfit(1 / table[c], table["d13C"], 1)[1]
        assert rows(out)["source"].item() == pytest.approx(ols)


def test_names_and_units_from_the_user(fit):
    table = air()[["CO2", "d13C"]][:4].set_axis(["a", "b"], axis=1)
    columns = "-c", "a", "--delta", "b"
    assert not re.search("ppm|‰|CO₂", fit(table, *columns, command="keeling")[1])
    out = fit(table, *columns, "--names", "CH₄", "δD", "--units", "ppb", "‰", command="keeling")[1]
    assert "δD of CH₄" in out and "ppb" in out


@pytest.mark.parametrize(
    ("cut", "n", "words"),
    [
        ("--night", [4, 4], "day and night together"),
        ("--hours 21 3", [2, 2], "21:00 to 03:00"),
        ("--gap 10h", [4, 4], "pauses of more than 10 hours"),
        ("--window month", [8], "months"),
        ("--window 24h", [2, 4, 2], "side by side"),
        ("--window 24h --utc-offset -12", [4, 4], "less 12 h"),
        ("--window 48h --step 24h", [6, 6], "share"),
    ],
)
@pytest.mark.parametrize("command", ["fit", "keeling"])
def test_stretches_of_time(fit, command, cut, n, words):
    options = "--where", "site = a", "--method", "gmr", "--csv"
    _, out, err = fit(air(), *cut.split(), *options, command=command)
    table = rows(out)
    assert [k for k in table["n"] if k > 2] == [k for k in n if k > 2] and len(table) >= len(n)
    assert words in err and "time = datetime" in err and "r_squared" in table and "'" not in out


def test_a_single_fit_says_which_times_it_pools(fit):
    out = fit(air()[:4].replace(500, np.nan), command="keeling")[1]
    assert "from 2031-05-14 20:00 to 2031-05-15 02:00, whatever the hour" in out


@pytest.mark.parametrize(
    ("conditions", "n"),
    [(["x (m)<=4.4"], 6), (["x (m) > 1", "site != b"], 4), (["site contains 'A'"], 5)],
)
def test_rows_are_filtered(fit, conditions, n):
    table = PEARSON.rename(columns={"x": "x (m)"}).assign(site=list("ab") * 5)
    options = [word for condition in conditions for word in ("--where", condition)]
    assert rows(fit(table, *options, "--csv")[1])["n"].item() == n


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--where", "z > 1"], "is not a column, then"),
        (["--where", "x => 1"], "is not a column, then"),
        (["--where", "x > 99"], "none of the 10 rows"),
        (["--sx", "0,1"], "decimal point"),
        (["--night", "--gap", "1h"], "leave out --window"),
        (["--window", "1h"], "no column holds dates"),
    ],
)
def test_mistakes_in_options(fit, options, message):
    code, _, err = fit(PEARSON, *options)
    assert code == 1 and message in err


@pytest.mark.parametrize("options", [[], ["--by", "site"], ["--method", "all"]])
def test_a_row_without_errors_is_named_and_can_be_left_out(fit, options):
    table = pd.concat([PEARSON, pd.DataFrame({"x": [9], "y": 9, "sx": 0, "sy": 0}), PEARSON])
    table = table[["x", "y", "sx", "sy"]].assign(site=["a"] * 11 + ["b"] * 10)
    said = "".join(fit(table, *options)[1:])
    assert "row 11" in said and "--skip-bad-rows" in said
    slopes = rows(fit(table, *options, "--skip-bad-rows", "--csv")[1])["slope"]
    assert slopes[0] == pytest.approx(-0.48053340745)


def test_several_files(tmp_path, capsys):
    PEARSON[:4].to_csv(tmp_path / "a.csv", index=False)
    PEARSON[4:].iloc[:, ::-1].to_csv(tmp_path / "b.csv", index=False, sep=";", decimal=",")
    for files in [tmp_path / "a.csv", tmp_path / "b.csv"], [tmp_path / "*.csv"]:
        assert main(["fit", *map(str, files)]) == 0
        assert "-0.481 ± 0.058" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("command", ["fit", "keeling"])
def test_serial_errors_take_the_rows_in_order_of_time(fit, command):
    rng = np.random.default_rng(0)
    c = np.linspace(420, 480, 200)
    noise = np.convolve(rng.normal(0, 0.1, 209), np.ones(10), "valid") / np.sqrt(10)
    times = pd.date_range("2031-05-14", periods=200, freq="min")
    table = pd.DataFrame({"time": times, "CO2": c, "d13C": -26 + 7350 / c + noise})
    table = table.assign(CO2_sd=0.01, d13C_sd=0.1)
    se = "slope_se" if command == "fit" else "source_se"
    plain, ordered, shuffled = (
        rows(fit(data, "--errors", errors, "--csv", command=command)[1])[se].item()
        for data, errors in (
            (table, "adjusted"),
            (table, "serial"),
            (table.sample(frac=1, random_state=0), "serial"),
        )
    )
    assert shuffled == pytest.approx(ordered) and ordered > 2 * plain


def test_repeats_are_those_of_the_gas_that_is_fitted(fit):
    """The analyser reads CO₂ in every fourth row, and methane in every second."""
    co2, ch4 = np.repeat(np.linspace(420, 520, 6), 4), np.repeat(np.linspace(2, 4, 12), 2)
    log = pd.DataFrame({"FRAC_DAYS_SINCE_JAN1": np.arange(24) / 100, "ALARM_STATUS": 0})
    log["12CO2_dry"], log["Delta_Raw_iCO2"] = co2, -26 + 7000 / co2
    log["HP_12CH4_dry"], log["HP_Delta_iCH4_Raw"] = ch4, -60 + 25 / ch4
    options = "--drop-repeats", "--eps", "0.01", "--eta", "0.1", "--csv"
    _, out, err = fit(log, *options, "-c", "HP_12CH4_dry", command="keeling")
    assert rows(out)["n"].item() == 12 and "New readings" not in err
    _, out, err = fit(log, *options, command="keeling")
    assert rows(out)["n"].item() == 6 and "pass its column as --delta" in err
    assert (
        len(yl.read_table(log.to_csv(index=False).encode(), drop_repeats="CH4", warn=False)) == 12
    )


def test_an_unknown_kind_of_errors_is_a_mistake_of_usage(fit):
    with pytest.raises(SystemExit, match="2"):
        fit(PEARSON, "--errors", "rough")
