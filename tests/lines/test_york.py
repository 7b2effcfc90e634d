"""York's fit against the paper, peers, finite differences and brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import yorklab as yl

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
PEARSON = yl.examples.pearson_york()
X, SX, Y, SY = PEARSON.to_numpy().T


def chi2_at(angles, x, y, sx, sy, r, through=None):
    c, s = np.cos(angles)[..., None], np.sin(angles)[..., None]
    w = 1 / ((c * sy - s * r * sx) ** 2 + (1 - r**2) * (s * sx) ** 2)
    d = c * y - s * x
    centre = (w * d).sum(-1, keepdims=True) / w.sum(-1, keepdims=True)
    return (w * (d - (c * through[1] - s * through[0] if through else centre)) ** 2).sum(-1)


def dense_scan(*points):
    angles = np.linspace(-np.pi / 2, np.pi / 2, 6001) + 1e-5
    i = chi2_at(angles, *points).argmin()
    return chi2_at(np.linspace(-6e-4, 6e-4, 2001) + angles[i], *points).min()


def hard_set(rng, kind):
    n = rng.integers(3, 16)
    sx, sy = 10 ** rng.uniform(-1, 1, (2, n))
    r = np.zeros(n)
    if kind == "correlated":
        r = rng.uniform(-0.999, 0.999, n)
    elif kind == "perfectly correlated":
        r = rng.choice([-1.0, 1.0], n)
    elif kind == "some exact":
        sx[0] = sy[1] = 0
    elif kind == "nearly alike":
        sy = sx * rng.uniform(0.85, 1.15, n)
    true = rng.uniform(0, 10, n)
    u, v = rng.choice([1, 3]) * rng.standard_normal((2, n))
    y = 2 + rng.normal() * true + sy * (r * u + np.sqrt(1 - r**2) * v)
    return true + sx * u, y, sx, sy, r


def test_pearson_york():
    fit = yl.fit("x", "y", "sx", "sy", data=PEARSON)
    assert fit.slope == pytest.approx(-0.48053340745, abs=1e-11)
    assert fit.intercept == pytest.approx(5.47991022403, abs=1e-11)
    assert fit.mswd == pytest.approx(1.4832941, abs=1e-7)
    assert (fit.slope_se, fit.intercept_se) == pytest.approx((0.0579850, 0.2949707), abs=1e-7)
    assert fit.cov[0, 1] == fit.cov[1, 0] == pytest.approx(-0.01647254, abs=1e-8)
    assert (fit.n, fit.dof, fit.mswd_se) == (10, 8, 0.5)
    assert fit.p_value == pytest.approx(stats.chi2.sf(8 * 1.4832941, 8), rel=1e-6)
    observed = yl.fit(X, Y, SX, SY, errors="observed")
    assert (observed.slope_se, observed.intercept_se) == pytest.approx(
        (0.0576167, 0.2919335), abs=1e-7
    )
    assert yl.fit(X, Y, SX, SY, scale=True).cov == pytest.approx(fit.cov * 1.4832941)


@pytest.mark.parametrize("through", [None, (1.0, 5.0)])
def test_observed_errors_are_the_propagated_ones(through):
    def parameters(z):
        fit = yl.fit(z[:10], z[10:], SX, SY, 0.6, through=through)
        return np.array([fit.intercept, fit.slope])

    z = np.r_[X, Y]
    J = np.array([parameters(z + h) - parameters(z - h) for h in 1e-5 * np.eye(20)]).T / 2e-5
    across = np.diag(0.6 * SX * SY)
    V = np.block([[np.diag(SX**2), across], [across, np.diag(SY**2)]])
    fit = yl.fit(X, Y, SX, SY, 0.6, through=through, errors="observed")
    assert fit.cov == pytest.approx(J @ V @ J.T, rel=1e-6)


def test_a_minimum_beyond_the_vertical_is_found():
    """Keeling points with almost no signal: downhill from the start lies the other way round."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        c = rng.uniform(150, 800, 5)
        points = 1e3 / c, rng.normal(-10, 1, 5), 2e5 / c**2, np.full(5, 0.2), np.zeros(5)
        assert yl.fit(*points).chi2 <= dense_scan(*points) * (1 + 1e-9)


def test_hard_lines(reference):
    for _, case in reference("hard-lines.csv").groupby("case"):
        fit = yl.fit("x", "y", "sx", "sy", "r", data=case)
        assert fit.chi2 == pytest.approx(case["chi2_min"].iloc[0], rel=1e-10)
        assert fit.slope == pytest.approx(case["slope"].iloc[0], rel=1e-6)


@pytest.mark.parametrize("through", [None, (0.0, 2.0)])
@pytest.mark.parametrize(
    "kind", ["plain", "correlated", "perfectly correlated", "some exact", "nearly alike"]
)
@pytest.mark.slow
def test_no_dense_scan_finds_a_lower_chi2(kind, through):
    rng = np.random.default_rng(1)
    for _ in range(100):
        points = hard_set(rng, kind)
        fit = yl.fit(*points, through=through)
        assert fit.chi2 <= dense_scan(*points, through) * (1 + 1e-9)
        assert fit.chi2 == pytest.approx(chi2_at(np.arctan(fit.slope), *points, through), rel=1e-6)


@pytest.mark.parametrize("kx", [1e-30, 1e-12, 1e19, 1e30])
@pytest.mark.parametrize("ky", [1e-30, 1e12, 1e25])
def test_hard_lines_in_any_units(reference, kx, ky):
    for _, c in reference("hard-lines.csv").groupby("case"):
        fit = yl.fit(kx * c["x"], ky * c["y"], kx * c["sx"], ky * c["sy"], c["r"])
        assert fit.chi2 == pytest.approx(c["chi2_min"].iloc[0], rel=1e-10)


def test_a_second_minimum_is_reported():
    # Two crossing sets of points, each nearly blind along the other's direction.
    x, y = [-1, 1, -1, 1.01], [-1, 1, 1, -1]
    with pytest.warns(yl.DataWarning, match="second minimum"):
        fit = yl.fit(x, y, 1, 1, [-0.9, -0.9, 0.9, 0.9])
    assert "second minimum" in repr(fit)
    assert yl.fit(X[:6], Y[:6], SX[:6], SY[:6]).notes == ()


def test_adjusted_points_are_the_nearest_on_the_line():
    fit = yl.fit(X, Y, SX, SY, 0.5)
    for i in range(10):
        inverse = np.linalg.inv(
            [[SX[i] ** 2, 0.5 * SX[i] * SY[i]], [0.5 * SX[i] * SY[i], SY[i] ** 2]]
        )

        def distance(t, i=i, inverse=inverse):
            d = np.array([t - X[i], fit.intercept + fit.slope * t - Y[i]])
            return d @ inverse @ d

        best = optimize.minimize_scalar(distance)
        assert fit.x_adjusted[i] == pytest.approx(best.x, abs=1e-6)
        assert fit.weighted_residuals[i] ** 2 == pytest.approx(best.fun, abs=1e-9)
    assert fit.y_adjusted == pytest.approx(fit.intercept + fit.slope * fit.x_adjusted)
    assert fit.residuals == pytest.approx(Y - fit.intercept - fit.slope * X)


def test_swapping_x_and_y_gives_the_same_line():
    rng = np.random.default_rng(2)
    for _ in range(50):
        x, y, sx, sy, r = hard_set(rng, "correlated")
        fit, swapped = yl.fit(x, y, sx, sy, r), yl.fit(y, x, sy, sx, r)
        assert fit.slope * swapped.slope == pytest.approx(1, rel=1e-9)
        assert fit.x_intercept == pytest.approx(swapped.intercept, rel=1e-8)
        assert fit.x_intercept_se == pytest.approx(swapped.intercept_se, rel=1e-8)


@pytest.mark.parametrize("kx", [1e-12, 1, 1e12])
@pytest.mark.parametrize("ky", [1e-12, 1, 1e12])
def test_units_do_not_matter(kx, ky):
    fit = yl.fit(X * kx, Y * ky, SX * kx, SY * ky)
    assert fit.slope * kx / ky == pytest.approx(-0.48053340745, abs=1e-11)
    assert fit.intercept_se / ky == pytest.approx(0.2949707, abs=1e-7)


def test_x_near_1e9():
    far = X + 1e9
    near, fit = yl.fit(far - 1e9, Y, SX, SY), yl.fit(far, Y, SX, SY)
    assert (fit.slope, fit.slope_se) == pytest.approx((near.slope, near.slope_se), rel=1e-12)
    assert np.array(fit.band(1e9 + 3)) == pytest.approx(np.array(near.band(3)), rel=1e-7)


def test_a_zero_sigma_gives_weighted_least_squares():
    (b, a), cov = np.polyfit(X, Y, 1, w=1 / SY, cov="unscaled")
    fit = yl.fit(X, Y, 0, SY)
    assert (fit.slope, fit.intercept) == pytest.approx((b, a), rel=1e-12)
    assert fit.cov == pytest.approx(cov[::-1, ::-1], rel=1e-12)
    assert yl.fit(X, Y, SX, 0).slope == pytest.approx(-0.63042929063, abs=1e-11)


def test_level_steep_and_two_point_lines():
    level = yl.fit([1, 2, 3], [5, 5, 5], 0.1, 0.2)
    assert (level.slope, level.intercept, level.chi2) == (0, 5, 0)
    assert level.slope_se == pytest.approx(0.2 / np.sqrt(2))
    assert np.isnan(level.x_intercept)
    assert yl.fit([1, 2, 3], [1, 2, 1], 0.1, [0.2, 0.3, 0.2]).slope == pytest.approx(0, abs=1e-14)
    steep = yl.fit(1e-9 * Y, Y, 0.1, SY)
    assert steep.slope == pytest.approx(1e9, rel=1e-9)
    two = yl.fit([0, 2], [1, 5], 0.1, [0.2, 0.4])
    assert (two.slope, two.intercept) == pytest.approx((2, 1))
    assert two.intercept_se == pytest.approx(np.hypot(0.2, 0.2))
    assert np.isnan(two.mswd) and np.isnan(two.p_value) and "slope" in repr(two)


def test_intervals_and_tests():
    fit = yl.fit(X, Y, SX, SY)
    assert fit.interval(limits="normal").loc["slope", "high"] == pytest.approx(
        -0.4805334 + 1.959964 * 0.057985
    )
    assert fit.predict_se(3.0) ** 2 == pytest.approx([1, 3] @ fit.cov @ [1, 3])
    d = np.array([fit.intercept - 5, fit.slope + 0.4])
    joint = stats.chi2.sf(d @ np.linalg.solve(fit.cov, d), 2)
    assert fit.test(-0.4, 5, "normal").loc["both", "p_value"] == pytest.approx(joint)
    ols, peer = yl.fit(X, Y, method="ols"), stats.linregress(X, Y)
    assert ols.test(slope=0).loc["slope", "p_value"] == pytest.approx(peer.pvalue)
    half = stats.t.ppf(0.95, 8) * peer.stderr
    assert list(ols.interval(0.9).loc["slope"]) == pytest.approx(
        [peer.slope - half, peer.slope + half]
    )


def test_agrees_with_the_york_package():
    york = pytest.importorskip("york")
    rng = np.random.default_rng(3)
    for _ in range(20):
        sx, sy, r = rng.uniform(0.1, 0.4, (3, 30))
        x, y = rng.normal(np.arange(30), sx), rng.normal(3 - 0.7 * np.arange(30), sy)
        ours, peer = yl.fit(x, y, sx, sy, r), york.fit(x, y, sx, sy, r)
        assert (ours.slope, ours.intercept) == pytest.approx(
            (peer.slope, peer.intercept), rel=1e-10
        )


def test_arsenate(shared_data):
    fit = yl.fit(
        "aas", "aes", "se.aas", "se.aes", data=yl.read_table(shared_data / "lines/arsenate.csv")
    )
    found = fit.slope, fit.slope_se, fit.intercept, fit.intercept_se
    assert found == pytest.approx((0.972988, 0.076616, 0.106448, 0.048194), abs=1e-6)
    assert fit.mswd == pytest.approx(1.35838, abs=1e-5)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_ceresfit(shared_data, number):
    table = pd.read_csv(shared_data / f"lines/ceresfit-set{number}.csv")
    forced = table["forced_x"][0], table["forced_y"][0]
    for row, (r, through) in enumerate([("rho", None), (0, None), ("rho", forced)]):
        fit = yl.fit("x", "y", "err_x", "err_y", r, data=table, through=through, errors="observed")
        expected = list(table.loc[row, ["slope", "unc_slope", "intercept", "mswd"]])
        assert [fit.slope, fit.slope_se, fit.intercept, fit.mswd] == pytest.approx(
            expected, rel=1e-6
        )
