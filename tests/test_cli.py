import io

import pandas as pd
import pytest

import yorklab as yl
from yorklab.commands.main import main

PEARSON = yl.examples.pearson_york()


@pytest.fixture
def fit(tmp_path, capsys):
    def run(table, *options, **writing):
        table.to_csv(tmp_path / "data.csv", index=False, **writing)
        return main(["fit", str(tmp_path / "data.csv"), *options]), *capsys.readouterr()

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
    assert list(slopes.index) == list(yl.METHODS)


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
