"""Bad input is refused by name and row; results show as text."""

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab._display import plus_minus

GOOD = {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9], "sx": 0.1, "sy": 0.2}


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
        ({"sx": 0, "sy": [1, 0, 1, 1]}, "sx and sy are both zero, an infinite weight, in row 1"),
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
