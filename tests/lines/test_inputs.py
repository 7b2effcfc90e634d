"""Bad input is refused by name and row; results show as text."""

import io
import sys

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab._display import between, plus_minus

GOOD = {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9], "sx": 0.1, "sy": 0.2}
RELATIVE = yl.errors.Linear(relative=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": [1, 2, 3]}, "y has 3 values but x has 4"),
        ({"sy": [1]}, "sy has 1 values but x has 4"),
        ({"sx": [0.1, 0.1, -0.2, 0.1]}, r"sx is negative in row 2 \(-0.2\)"),
        ({"r": [0, 1.5, 0, 0]}, "r is outside −1 to 1 in row 1"),
        ({"y": [1, 2, 3, np.inf]}, "y is infinite in row 3"),
        ({"x": pd.Series([1, 2, "oops", 4], [*"abcd"])}, "x is not a number in row c: 'oops'"),
        ({"x": [1], "y": [1]}, "too few points"),
        ({"x": [], "y": []}, "too few points"),
        ({"x": 1, "y": 1}, "too few points"),
        ({"x": [2, 2, 2, 2]}, "x is constant"),
        ({"x": 2}, "x is constant"),
        ({"sy": None}, "needs the uncertainties sy"),
        ({"sx": np.nan}, "sx is missing in every row"),
        ({"sx": 0, "sy": [1, 0, 1, 1]}, "sx and sy are both zero in row 1. A point with no error"),
        ({"x": np.ones((4, 2))}, "x must be one column"),
        ({"x": pd.date_range("2020", periods=4)}, "x holds dates"),
        ({"x": "time"}, "pass the table as data="),
        ({"x": "time", "data": {"t": [1]}}, "no column 'time'; the columns are 't'"),
        ({"method": "best"}, "method must be one of 'york'"),
        ({"through": 0}, "through must be a point"),
        ({"lam": 2}, "lam belongs to"),
        ({"weights_at": "fitted"}, "error model"),
        ({"method": "ols", "scatter": True}, "weighs by sy"),
        ({"sy": lambda y: y - 3}, "sy's model gives no valid σ in row 0"),
        ({"x": [1, 2], "y": [1, 2], "scale": True}, "at least 3"),
        ({"cov": np.eye(8)}, "cov replaces"),
        ({"cov": np.eye(4), "sx": None, "sy": None}, "cov must be 8 × 8"),
        ({"cov": -np.eye(8), "sx": None, "sy": None}, "negative eigenvalue"),
        ({"x": [-1, 1, -1, 1], "y": [-9, -9, 9, 9]}, "vertical"),
        ({"x": [-1, 1, -1, 1], "y": [-2, -2, 2, 2]}, "all directions"),
        ({"scale": 2}, "scale must be True or False, not 2"),
        ({"scatter": 0.5}, "scatter must be True or False"),
        ({"scale": "no"}, "scale must be True or False"),
        ({"errors": "robust", "scale": True}, "give only one"),
        ({"errors": "serial", "scatter": True}, "give only one"),
        ({"x": [1, 2], "y": [1, 2], "errors": "serial", "through": (0, 0)}, "at least 3"),
        ({"method": "spine", "scatter": True}, "combines with none"),
        *(
            (
                {"x": x, "y": [-4, -2, 1, 5], "sx": RELATIVE, "sy": RELATIVE, "method": "deming"},
                "λ is undefined",
            )
            for x in ([-2, -1, 1, 2], [-0.3, 0, 0.1, 0.2], [1, 2, 3, 4])
        ),
        ({"x": np.zeros(1_000_001)}, "at most 1,000,000"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        yl.fit(**GOOD | change)


@pytest.mark.parametrize(
    "y",
    [
        [2.1, None, 6.2, 7.9],
        pd.Series([2.1, pd.NA, 6.2, 7.9], dtype="Float64"),
        np.ma.masked_equal([2.1, -9999, 6.2, 7.9], -9999),
    ],
)
def test_missing_rows_are_left_out_and_counted(y):
    with pytest.warns(yl.DataWarning, match=r"1 of 4 rows left out .*\(y in 1\)"):
        fit = yl.fit(**GOOD | {"y": y})
    assert (fit.n, fit.n_dropped, list(fit.rows)) == (3, 1, [0, 2, 3])
    assert fit.slope == yl.fit([1, 3, 4], [2.1, 6.2, 7.9], 0.1, 0.2).slope


def test_a_result_does_not_follow_later_changes_to_the_input():
    x = np.array([1.0, 2, 3, 4])
    fit = yl.fit(**GOOD | {"x": x})
    x[:] = 0
    assert list(fit.x) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (-28.68153, 0.19231, "-28.68 ± 0.19"),
        (1.23456, 0.0996, "1.23 ± 0.10"),
        (6083.2, 123.0, "6080 ± 120"),
        (1.2346e-12, 2.1e-14, "(1.235 ± 0.021)e-12"),
        (-1e-5, 0.25, "0.00 ± 0.25"),
        (6.0, 0.0, "6 ± 0"),
        (2.5, np.nan, "2.5"),
    ],
)
def test_values_are_rounded_to_their_uncertainty(value, error, text):
    assert plus_minus(value, error) == text


def test_column_names_stay_text():
    fit = yl.fit("<b>x</b>", "$x_{$", 0.1, 0.2, data={"<b>x</b>": GOOD["x"], "$x_{$": GOOD["y"]})
    assert "&lt;b&gt;x" in fit._repr_html_() and "<b>" not in fit._repr_html_()
    ax = fit.plot()
    ax.figure.canvas.draw()
    assert ax.get_ylabel() == "$x_{$"


def test_limits_are_rounded_like_their_value():
    assert between(-0.60216, -0.37788, 0.058) == "-0.602 to -0.378"
    assert between(1.193e-12, 1.276e-12, 2.1e-14) == "(1.193 to 1.276)e-12"
    assert between(-np.inf, np.inf, 1) == "no limits"


@pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_results_print_in_any_encoding(monkeypatch, encoding):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", pipe)
    print(yl.fit("Δ₄₇", "温度", 0.1, 0.2, data={"Δ₄₇": GOOD["x"], "温度": GOOD["y"]}, scale=True))
    print([yl.keeling([400, 410, 420], [-9, -9.4, -9.7], 0.1, 0.1)], flush=True)
    text = pipe.buffer.getvalue().decode(encoding)
    assert "chi" in text and "?? against Delta47" in text and "source" in text


def test_series_are_paired_by_position_with_a_warning():
    p = yl.examples.pearson_york()
    with pytest.warns(yl.DataWarning, match="index of y differs from that of x"):
        fit = yl.fit(p.x, p.y.sort_values(), 0.3, 0.3)
    assert fit.slope > 0
    assert yl.fit(p.x, p.y, p.sx.to_numpy(), "sy", data=p).notes == ()


class Quantity:
    """As much of pint's as NumPy sees."""

    def __init__(self, magnitude, units):
        self.magnitude, self.units = magnitude, units

    def __array__(self, *args, **kwargs):
        return np.asarray(self.magnitude)


def test_a_masked_covariance_is_refused():
    with pytest.raises(ValueError, match="cov is not finite at row 5, column 5"):
        yl.fit([1, 2, 3], [2, 4, 7], cov=np.ma.masked_equal(np.diag([1, 1, 1, 1, 1, 9999]), 9999))


def test_units_are_not_dropped_in_silence():
    lengths = GOOD | {"x": Quantity(GOOD["x"], "meter")}
    with pytest.warns(yl.DataWarning, match="x in meter, sx in meter"):
        fit = yl.fit(**lengths | {"sx": Quantity(0.1, "meter")})
    assert fit.slope == yl.fit(**GOOD).slope
    with pytest.raises(ValueError, match="sx is in centimeter but x is in meter"):
        yl.fit(**lengths | {"sx": Quantity(10, "centimeter")})
    with pytest.warns(yl.DataWarning, match="x in inch"):
        fit.predict(Quantity(2, "inch"))


@pytest.mark.parametrize("name", ["predict", "predict_se", "band"])
def test_predictions_keep_masks_and_shapes_and_refuse_dates(name):
    def call(x):
        found = getattr(yl.fit(**GOOD), name)(x)
        return found[0] if name == "band" else found

    found = call(np.ma.masked_equal([[1, -9999], [2, 3]], -9999))
    assert found.mask.tolist() == [[False, True], [False, False]] and np.isnan(found.data[0, 1])
    assert isinstance(call(2), float) and found[1, 0] == pytest.approx(call(2))
    days = pd.date_range("2020", periods=2)
    for dates in days, days.tz_localize("UTC"), days[0], days.to_numpy()[0], days - days[0]:
        with pytest.raises(ValueError, match="x holds dates|x is not a number"):
            call(dates)


def test_rows_without_any_error_are_all_listed_so_that_they_can_be_left_out():
    table = pd.DataFrame({"a": np.arange(12.0), "b": np.arange(12.0) ** 1.1, "s": 1.0})
    table.index += 100
    table.loc[100, "a"], table.loc[103:109, "s"] = np.nan, 0
    with pytest.raises(ValueError, match="rows 103, 104, 105, 106, 107 and 2 more") as caught:
        yl.fit("a", "b", "s", "s", data=table)
    assert caught.value.rows == tuple(range(103, 110))
    assert caught.value.positions == tuple(range(3, 10))
    with pytest.warns(yl.DataWarning):
        assert yl.fit("a", "b", "s", "s", data=table.drop(list(caught.value.rows))).n == 4
        ols = yl.fit("a", "b", "s", "s", data=table, method="ols")
    assert np.isnan(ols.mswd) and "inf" not in repr(ols) + ols.verdict
    assert ols.notes[-1].rows == caught.value.rows


def test_a_fit_shows_which_column_took_which_role():
    table = {"CH4": GOOD["x"], "C2H6": GOOD["y"], "err": [0.2] * 4}
    fit = yl.fit("CH4", "C2H6", 0.1, "err", data=table)
    assert fit.columns == {"x": "CH4", "y": "C2H6", "sy": "err"}
    assert "x = 'CH4', y = 'C2H6', sy = 'err'" in repr(fit)
    assert "columns" not in repr(yl.fit(**GOOD))
