"""`band` and `invert` for a new sample, against the textbook and by simulation."""

import warnings

import numpy as np
import pytest
from scipy import stats

import yorklab as yl

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning"),
]
X = np.arange(1.0, 8)
Y = 1 + 2 * X + np.array([0.9, -0.4, -0.8, 0.7, 0.5, -1.1, 0.3])
FINDS_SCATTER = [{"method": "ols"}, {"scale": True}, {"scatter": True}]


@pytest.mark.parametrize("options", FINDS_SCATTER, ids=str)
def test_with_exact_x_the_band_is_the_textbooks(options):
    line, at = stats.linregress(X, Y), np.array([-2, 4.5, 7])
    s = line.stderr * np.sqrt(7 * X.var())
    half = stats.t.ppf(0.95, 5) * s * np.sqrt(1 + 1 / 7 + (at - 4) ** 2 / (7 * X.var()))
    expected = line.intercept + line.slope * at + np.outer([-1, 1], half)
    fit = yl.fit(X, Y, 0, 0.2, **options)
    for limits in "score", "normal":
        assert np.array(fit.band(at, 0.9, limits, new=True)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "options",
    [*FINDS_SCATTER, {}, {"method": "gmr"}, {"errors": "serial"}, {"through": (0, 1)}],
    ids=str,
)
def test_invert_gives_where_y_meets_the_band(options):
    fit = yl.fit(X, Y, 0.1, 0.2, **options)
    _, low, high = fit.invert(8, new=True).iloc[0]
    assert (fit.band(low, new=True)[1], fit.band(high, new=True)[0]) == pytest.approx((8, 8))


def test_the_band_follows_the_errors_of_the_neighbouring_points():
    x = np.linspace(1, 100, 400)
    low, high = yl.fit(x, x, 0, 0.1 * x).band([10, 90], new=True)
    assert (high - low) / 2 == pytest.approx([1.96, 9 * 1.96], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("options", FINDS_SCATTER, ids=str)
def test_the_limits_hold_a_new_sample(options):
    rng, held, sy = np.random.default_rng(0), [], 0 if "method" in options else 0.2
    for _ in range(150):
        fit = yl.fit(
            rng.normal(X, 0.05), rng.normal(1 + 2 * X, np.hypot(0.2, 0.7)), 0.05, 0.2, **options
        )
        found = fit.invert(rng.normal(1 + 2 * 3, np.hypot(0.2, 0.7), 20), sy, new=True)
        held.append(((found["low"] < 3) & (found["high"] > 3)).mean())
    assert abs(np.mean(held) - 0.95) < 3 * stats.sem(held) < 0.04


@pytest.mark.slow
@pytest.mark.parametrize("method", ["york", "ols"])
@pytest.mark.parametrize(
    ("errors", "n", "memory", "least"), [("serial", 60, 0.9, 0.89), ("robust", 15, 0, 0.94)]
)
def test_the_band_holds_a_new_point_by_other_kinds_of_errors(method, errors, n, memory, least):
    rng, x, held = np.random.default_rng(1), np.linspace(0, 10, n), []
    root = np.linalg.cholesky(memory ** abs(np.subtract.outer(range(n), range(n))))
    for _ in range(200):
        fit = yl.fit(x, x + root @ rng.standard_normal(n), 0, 0.5, method=method, errors=errors)
        held.append(np.diff(stats.norm.cdf(fit.band(5, new=True), 5)))
    assert least < np.mean(held) < 0.965


@pytest.mark.parametrize("options", FINDS_SCATTER, ids=str)
def test_invert_warns_only_if_it_leaves_scatter_out(options):
    fit = yl.fit(X, Y, 0, 0.2, **options)
    with pytest.warns(yl.DataWarning, match="by about 0.[78].* pass new=True"):
        fit.invert(8, 0.2)
    with warnings.catch_warnings(action="error"):
        fit.invert(8, 0.2, new=True)
        fit.invert(8, 0.9)


def test_a_fit_that_left_its_scatter_out_cannot_hand_it_on():
    with pytest.warns(yl.DataWarning, match="fit with scatter=True and pass new=True"):
        yl.fit(X, Y, 0, 0.2).invert(8, 0.2)
    fit = yl.fit(X, Y, 0, 0.2)
    with pytest.warns(yl.DataWarning, match="use scatter=True"):
        fit.band(3, new=True)
    with warnings.catch_warnings(action="error"):
        sound = yl.fit(X, Y, 0, 0.8)
        assert sound.invert(8, 0.8).equals(sound.invert(8, 0.8, new=True))
