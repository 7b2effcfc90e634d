"""`yorklab fit` and `yorklab keeling`."""

import io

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


@pytest.mark.filterwarnings("ignore:The data set no 95% limits")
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
