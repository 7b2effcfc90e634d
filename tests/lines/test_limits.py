"""Confidence limits and tests against closed forms, brute force and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import yorklab as yl
from yorklab.lines import limits, trial
from yorklab.lines.fitting import make_recipe
from yorklab.lines.solution import solve

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning"),
]
X, SX, Y, SY = yl.examples.pearson_york().to_numpy().T
OPTIONS = [{"method": method} for method in yl.METHODS] + [
    {"scale": True},
    {"scatter": True},
    {"errors": "observed"},
    {"errors": "serial"},
    {"method": "odr", "errors": "robust"},
    {"through": (-1, 6)},
    {"method": "gmr", "through": (-1, 6)},
    {"method": "spine", "through": (-1, 6)},
]


def whole_line_q(a, b, r):
    c = r * SX * SY
    W, e = 1 / (SY**2 + b**2 * SX**2 - 2 * b * c), Y - a - b * X
    adjusted = X + W * e * (b * SX**2 - c)
    u = adjusted - np.average(adjusted, weights=W)
    return (W @ e) ** 2 / W.sum() + (W @ (u * e)) ** 2 / (W @ u**2)


def test_pearson_york():
    found = yl.fit(X, Y, SX, SY).interval()
    assert list(found.loc["slope"]) == pytest.approx([-0.602160, -0.377883], abs=1e-6)
    assert list(found.loc["intercept"]) == pytest.approx([4.943104, 6.078389], abs=1e-6)


def test_a_band_is_where_the_pinned_line_fails():
    fit, at = yl.fit(X, Y, SX, SY, 0.4), np.array([-3.0, 4.0, 20.0])
    for heights in fit.band(at, 0.9):
        for x0, y0 in zip(at, heights, strict=True):
            pinned = yl.fit(X, Y, SX, SY, 0.4, through=(x0, y0))
            q = whole_line_q(pinned.intercept, pinned.slope, 0.4)
            assert q == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-7)
    p = stats.chi2.sf(whole_line_q(5.2, -0.4, 0.4), 2)
    assert fit.test(-0.4, 5.2).loc["both", "p_value"] == pytest.approx(p)


def test_closed_forms():
    t, r2 = stats.t.ppf(0.975, 8), stats.pearsonr(X, Y).statistic ** 2
    small, large = np.linalg.eigvalsh(np.cov(X, Y))
    odr = yl.fit(X, Y, method="odr")
    turn = np.arcsin(2 * t * np.sqrt(small * large / 8) / (large - small)) / 2  # Creasy
    expected = np.tan(np.arctan(odr.slope) + np.array([-turn, turn]))
    assert list(odr.interval().loc["slope"]) == pytest.approx(expected)
    gmr, B = yl.fit(X, Y, method="gmr"), t**2 * (1 - r2) / 8  # Pitman
    expected = gmr.slope * (np.sqrt(B + 1) + np.sqrt(B) * np.array([1, -1]))
    assert list(gmr.interval().loc["slope"]) == pytest.approx(expected)
    assert gmr.r_squared == pytest.approx(r2)
    for fit in yl.fit(X, Y, 0, SY), yl.fit(X, Y, 0, SY, scale=True):
        assert fit.interval().values == pytest.approx(fit.interval(limits="normal").values)
    # With equal errors in y alone, the restricted scatter is that of OLS.
    ols = yl.fit(X, Y, method="ols").interval()
    assert yl.fit(X, Y, 0, 0.1, scatter=True).interval().values == pytest.approx(ols.values)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_limits_tests_and_bands_agree_in_any_units(options):
    fit = yl.fit(X, Y, SX, SY, **options)
    found = fit.interval(0.9)
    assert found.loc["slope", "low"] < fit.slope < found.loc["slope", "high"]
    assert fit.band(0, 0.9) == pytest.approx(tuple(found.loc["intercept"]))
    for intercept, slope in found.values.T:
        assert list(fit.test(slope, intercept)["p_value"][:2]) == pytest.approx([0.1, 0.1])
    if options.get("method") != "odr" and "through" not in options:
        far = yl.fit((X + 1e7) * 1e-12, Y * 1e15, SX * 1e-12, SY * 1e15, **options)
        assert far.interval(0.9).values[1] == pytest.approx(found.values[1] * 1e27, rel=1e-6)
        assert np.array(far.band(1e-5, 0.9)) == pytest.approx(found.values[0] * 1e15, rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"through": (0, 6)}], ids=str)
def test_a_covariance_without_links_gives_yorks_limits(options):
    fit, york = (
        yl.fit(X, Y, cov=np.diag(np.r_[SX, SY] ** 2), **options),
        yl.fit(X, Y, SX, SY, **options),
    )
    assert fit.interval().values == pytest.approx(york.interval().values)
    assert fit.test(-0.5, 5).values == pytest.approx(york.test(-0.5, 5).values, nan_ok=True)


@pytest.mark.parametrize("method", ["odr", "gmr"])
def test_noise_sets_no_limits_and_is_not_significant(method):
    x, y = np.random.default_rng(0).standard_normal((2, 30))
    fit = yl.fit(x, y, method=method)
    with pytest.warns(yl.DataWarning, match="no 95% limits on the intercept or the slope"):
        assert fit.interval().values.tolist() == [[-np.inf, np.inf]] * 2
    assert "no 95% limits" in repr(fit) and "no 95% limits" in fit._repr_html_()
    assert fit.test(slope=0).loc["slope", "p_value"] == pytest.approx(stats.pearsonr(x, y).pvalue)
    assert list(fit.invert(0.5).iloc[0, 1:]) == [-np.inf, np.inf]


def test_the_worst_line_does_not_pass():
    """The statistic vanishes there as it does at the best."""
    fit = yl.fit(X, Y, 0.3, 0.3)
    across = -1 / fit.slope
    assert (fit.test(across, Y.mean() - across * X.mean())["p_value"] < 1e-6).all()


@pytest.mark.parametrize("options", OPTIONS[: len(yl.METHODS) + 5], ids=str)
def test_points_exactly_on_a_line(options):
    fit = yl.fit(np.arange(12), 1 + 2 * np.arange(12), 0.1, 0.1, **options)
    found = fit.interval()
    assert (found["low"] <= np.array([1, 2]) + 1e-9).all()
    assert (found["high"] >= np.array([1, 2]) - 1e-9).all()
    assert (found["high"] - found["low"] < 1).all() and fit.notes == () and "slope" in repr(fit)
    assert not fit.outliers.any() and fit.test(3, 1).loc["slope", "p_value"] < 1e-4


def test_an_exact_line_leaves_only_the_new_measurements_error():
    x = np.linspace(1, 10, 12)
    found = yl.fit(x, 1 + 2 * x, method="deming", lam=1).invert(5, 1)
    half = stats.t.ppf(0.975, 10) / 2
    assert tuple(found.iloc[0]) == pytest.approx((2, 2 - half, 2 + half))


def test_invert():
    ols, t = yl.fit(X, Y, method="ols"), stats.t.ppf(0.975, 8)
    s = np.sqrt(ols.residuals @ ols.residuals / 8)

    def outside(x):  # the prediction band of the textbooks
        spread = 1.1 + (x - X.mean()) ** 2 / (10 * X.var())
        return abs(3 - ols.intercept - ols.slope * x) - t * s * np.sqrt(spread)

    x = (3 - ols.intercept) / ols.slope
    expected = x, optimize.brentq(outside, x - 9, x), optimize.brentq(outside, x, x + 9)
    assert tuple(ols.invert(3, s).iloc[0]) == pytest.approx(expected)
    for options in {}, {"through": (0, 6)}, {"method": "spine"}:
        fit = yl.fit(X, Y, SX, SY, **options)
        found = fit.invert(pd.Series([3, np.nan, 0], [*"abc"]))
        assert found.loc["b"].isna().all()
        assert found.loc["c", "x"] == pytest.approx(fit.x_intercept)
        assert fit.band(found.loc["a", "low"])[0] == pytest.approx(3)
        assert fit.band(found.loc["a", "high"])[1] == pytest.approx(3)
    with pytest.raises(ValueError, match="sy is negative"):
        ols.invert(3, -1)


def simulate(n, spread, slope, *, extra=0, trials=2000, **options):
    """Points about y = 1 + slope·x, with errors of 1 in both."""
    true = np.linspace(0, 1, n)
    true *= spread / true.std()
    u, v, w = np.random.default_rng(n).standard_normal((3, trials, n))
    x, y, one = true + u, 1 + slope * true + v + extra * w, np.ones((1, n))
    return solve(make_recipe(**options), x, y, one, one, 0 * one)


@pytest.mark.parametrize(
    ("n", "spread", "slope", "options"),
    [
        (5, 10, 1, {}),
        (200, 1, 0.2, {}),  # where normal limits hold 70%
        (20, 1, 0.2, {"scale": True}),
        (20, 1, 1, {"through": (0, 1)}),
        (5, 3, 1, {"method": "odr"}),
        (50, 1, 1, {"method": "gmr"}),
        (20, 1, 1, {"method": "spine"}),
        (5, 20, 1, {"scatter": True, "extra": 5}),  # where they hold 78%
        (5, 20, 1, {"scatter": True, "extra": 1}),
    ],
    ids=str,
)
def test_coverage(n, spread, slope, options):
    solution = simulate(n, spread, slope, **options)
    for truth, at in (slope, None), (1 + 2 * slope, 2.0):
        low, high = limits.interval(solution, at)
        held = (low <= truth) & (truth <= high)
        assert 0.93 < held.mean() < 0.98
        assert (limits.covers(solution, truth, at) != held).mean() < 0.002


def test_scatter_limits_hold_with_uneven_errors():
    rng, true = np.random.default_rng(5), np.linspace(0, 30, 5)
    sx, sy = 10 ** rng.uniform(-0.5, 0.5, (2, 6000, 5))
    x, y = rng.normal(true, sx), rng.normal(true, np.hypot(sy, 2))
    solution = solve(make_recipe(scatter=True), x, y, sx, sy, np.zeros((1, 5)))
    assert 0.94 < limits.covers(solution, 1.0).mean() < 0.98


def test_spine_limits_hold_among_outliers():
    rng, true, one = np.random.default_rng(4), np.linspace(0, 14, 30), np.ones((1, 30))
    size = np.where(rng.random((3000, 30)) < 0.1, 10, 1)
    x, y = true + size * rng.standard_normal((2, 3000, 30))
    solution = solve(make_recipe("spine"), x, y, one, one, 0 * one)
    assert 0.935 < limits.covers(solution, 1.0).mean() < 0.98


def test_limits_hold_when_points_share_errors():
    rng, true, one = np.random.default_rng(1), np.linspace(0, 6, 8), np.ones((1, 8))
    mixing = np.eye(16) * 0.7 + rng.normal(0, 0.15, (16, 16))
    noise = rng.standard_normal((100, 16)) @ mixing.T
    x, y = true + noise[:, :8], 1 + true + noise[:, 8:]
    solution = solve(make_recipe(), x, y, None, None, 0 * one, mixing @ mixing.T)
    assert limits.covers(solution, 1.0).mean() > 0.885  # three times what 100 trials allow


def test_robust_limits_hold_when_the_scatter_grows():
    rng = np.random.default_rng(2)
    x, y = rng.lognormal(2, 0.8, (2000, 30)) * rng.normal(1, 0.1, (2, 2000, 30))
    plain, robust = (
        solve(make_recipe("odr", errors), x, y, None, None, np.zeros((1, 30)))
        for errors in ("adjusted", "robust")
    )
    assert limits.covers(plain, 1.0).mean() < 0.7
    assert 0.93 < limits.covers(robust, 1.0).mean() < 0.98
    assert 0.93 < limits.covers(robust, 0.0, 0.0).mean() < 0.98


def test_robust_errors_are_the_jackknifes():
    others = ~np.eye(10, dtype=bool)
    fits = [yl.fit(X[k], Y[k], SX[k], SY[k]) for k in others]
    expected = 9 * np.cov([[fit.intercept, fit.slope] for fit in fits], rowvar=False, bias=True)
    assert yl.fit(X, Y, SX, SY, errors="robust").cov == pytest.approx(expected)
    rng, x = np.random.default_rng(3), np.linspace(1, 10, 20_000)
    fit, u = yl.fit(x, x * rng.normal(1, 0.1, x.size), method="ols", errors="robust"), x - x.mean()
    assert fit.slope_se == pytest.approx(np.linalg.norm(0.1 * x * u) / (u @ u), rel=0.07)


def test_published_sets(shared_data):
    table = pd.read_csv(shared_data / "lines/ferritin.csv")
    plain = yl.fit("X", "Y", data=table, method="deming", lam=1)
    assert any("scatter grows" in note for note in plain.notes)
    fit = yl.fit("X", "Y", data=table, method="deming", lam=1, errors="robust")
    assert (fit.slope, fit.slope_se) == pytest.approx((1.0376, 0.0266), abs=5e-5)
    table = pd.read_csv(shared_data / "lines/unrelated.csv")
    assert np.isinf(yl.fit("X", "Y", data=table, method="odr").interval().loc["slope"]).all()


def test_chi2_of_trial_lines():
    fit = yl.fit(X, Y, SX, SY, 0.3)
    (lowest, level), (intercept, height) = trial.chi2_by_slope(fit, np.array([fit.slope, 0]))
    assert (lowest, intercept) == pytest.approx((fit.chi2, fit.intercept))
    assert height == pytest.approx(np.average(Y, weights=SY**-2))
    z, x, y = trial.against_line(fit, height, 0)
    assert z == pytest.approx((Y - height) / SY) and z @ z == pytest.approx(level)
    assert x == pytest.approx(X - 0.3 * SX * z) and y == pytest.approx(height)
    with pytest.raises(ValueError, match="must be York's"):
        trial.against_line(yl.fit(X, Y, SX, SY, scale=True), height, 0)


@pytest.mark.parametrize("method", ["york", "ols", "odr", "gmr"])
@pytest.mark.parametrize("options", [{"errors": "robust"}, {"errors": "serial"}, {"scale": True}])
def test_an_exact_line_passes_its_own_test_and_no_other(method, options):
    x = np.linspace(0.1, 1.2, 12)
    fit = yl.fit(x, 1 + 2 * x, 0.1, 0.1, method=method, **options)
    assert list(fit.test(2, 1)["p_value"]) == [1, 1, 1]
    assert list(fit.test(2.000001, 1)["p_value"]) == [0, 1, 0]
    assert list(fit.test(2, 0)["p_value"]) == [1, 0, 0]


def test_weak_spine_fits_have_sensible_limits_or_none():
    rng, one = np.random.default_rng(0), np.ones((1, 8))
    true, (u, v) = np.linspace(0, 2, 8), rng.standard_normal((2, 400, 8))
    x, y = true + u, true + 0.9 * u + np.sqrt(1 - 0.9**2) * v
    ends = np.array(limits.interval(solve(make_recipe("spine"), x, y, one, one, 0.9 * one)))
    assert np.isinf(ends).any() and abs(ends[np.isfinite(ends)]).max() < 1e5


def test_robust_limits_hold_the_intercept_where_a_few_points_dominate():
    rng, held = np.random.default_rng(7), []
    for true in rng.lognormal(0, 1, (6, 40)):
        x, y = true * rng.normal(1, 0.05, (2, 400, 40))
        fits = solve(make_recipe("deming", "robust", lam=1), x, y, None, None, np.zeros((1, 40)))
        held.append(limits.covers(fits, 0.0, 0.0).mean())
    assert min(held) > 0.92 and np.mean(held) > 0.94


@pytest.mark.parametrize("method", ["york", "odr", "gmr"])
@pytest.mark.parametrize("spread", [0.5, 1, 3])
def test_the_quick_check_knows_which_fits_have_no_limits(method, spread):
    solution = simulate(15, spread, 0.5, trials=400, method=method)
    for truth, at in (0.5, None), (1.0, 0.0):
        low, high = limits.interval(solution, at)
        held, unlimited = limits.check(solution, truth, at)
        assert np.mean(held != ((low <= truth) & (truth <= high))) < 0.01
        assert np.mean(unlimited != np.isinf(high)) < 0.02


@pytest.mark.parametrize(
    ("slope", "options", "said"),
    [
        (1, {}, "consistent with the 1:1 line (p = 1). The slope does not differ clearly from 1"),
        (1.2, {}, "do not follow the 1:1 line (p < 1e-10). The slope differs from 1"),
        (1.2, {"through": (0, 0)}, "The slope differs from 1 (p < 1e-10)."),
    ],
)
def test_the_test_in_words(slope, options, said):
    x = np.arange(20.0)
    assert said in yl.fit(x, slope * x, 0.1, 0.1, **options).test_verdict()
