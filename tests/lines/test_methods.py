"""The other methods and the options of `fit`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import yorklab as yl
from yorklab.lines.methods import Recipe
from yorklab.lines.solution import solve

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
X, SX, Y, SY = yl.examples.pearson_york().to_numpy().T
YORK = (-0.48053340745, 5.47991022403)
EFFICIENT = [method for method in yl.METHODS if method != "spine"]
CANTRELL_TABLE_2 = {
    "ols": (-0.53957727498, 5.76118519044),
    "x-on-y": (-0.56588892540, 5.86169569504),
    "wls": (-0.61081295658, 6.10010931667),
    "effective-variance": (-0.46344892509, 5.39605229900),
    **dict.fromkeys(["york", "neri", "reed", "wodr", "fitexy"], YORK),
}


def test_cantrell_table_2():
    table = yl.compare(X, Y, SX, SY)
    assert list(table.index) == EFFICIENT
    for method, expected in CANTRELL_TABLE_2.items():
        assert list(table.loc[method, ["slope", "intercept"]]) == pytest.approx(expected, abs=1e-11)
    assert table.loc["weighted-x-on-y", "slope"] == pytest.approx(-0.63042929063, abs=1e-11)
    swapped = yl.fit(Y, X, SY, SX, method="effective-variance")
    assert 1 / swapped.slope == pytest.approx(-0.55048728995, abs=1e-11)
    assert list(yl.compare(X, Y).index) == ["ols", "x-on-y", "gmr", "odr"]


def test_closed_forms():
    ols, peer = yl.fit(X, Y, method="ols"), stats.linregress(X, Y)
    assert (ols.slope_se, ols.intercept_se) == pytest.approx((peer.stderr, peer.intercept_stderr))
    assert np.isnan(ols.mswd)
    inverse, peer = yl.fit(X, Y, method="x-on-y"), stats.linregress(Y, X)
    assert inverse.x_intercept_se == pytest.approx(peer.intercept_stderr)
    gmr = yl.fit(X, Y, method="gmr")
    assert gmr.slope == pytest.approx(-Y.std() / X.std())
    assert gmr.slope_se == pytest.approx(abs(gmr.slope) * np.sqrt((1 - peer.rvalue**2) / 8))
    axis = np.linalg.eigh(np.cov(X, Y))[1][:, 1]
    assert yl.fit(X, Y, method="odr").slope == pytest.approx(axis[1] / axis[0])
    origin = yl.fit(X, Y, method="ols", through=(0, 0))
    assert (origin.slope, origin.intercept, origin.dof) == pytest.approx((X @ Y / (X @ X), 0, 9))
    assert origin.slope_se == pytest.approx(np.sqrt(np.sum(origin.residuals**2) / 9 / (X @ X)))


@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({"method": "wodr", "scale": True}, (SX**-2, SY**-2)),
        ({"method": "odr"}, (1.0, 1.0)),
        ({"method": "deming", "lam": 4}, (4.0, 1.0)),
        ({"method": "deming"}, (1 / np.mean(SX**2), 1 / np.mean(SY**2))),
    ],
)
def test_agrees_with_odrpack(options, weights):
    odrpack = pytest.importorskip("odrpack")
    settings = {"weight_x": weights[0], "weight_y": weights[1], "sstol": 1e-15, "partol": 1e-15}
    peer = odrpack.odr_fit(
        lambda x, p: p[0] + p[1] * x, X, Y, [5.0, -0.5], diff_scheme="central", **settings
    )
    fit = yl.fit(X, Y, SX, SY, **options)
    assert [fit.intercept, fit.slope] == pytest.approx(peer.beta, rel=1e-6)
    assert [fit.intercept_se, fit.slope_se] == pytest.approx(peer.sd_beta, rel=1e-5)
    assert fit.x_adjusted == pytest.approx(X + peer.delta, abs=1e-5)


@pytest.mark.parametrize("method", EFFICIENT)
def test_standard_errors_match_the_scatter_of_repeats(method):
    rng, true = np.random.default_rng(4), np.linspace(1, 20, 40)
    sx = 0 if method in ("ols", "wls") else 0.3
    sy = 0 if "x-on-y" in method else 0.6
    x, y = rng.normal(true, sx, (2500, 40)), rng.normal(2 * true + 1, sy, (2500, 40))
    errors = (np.full((1, 40), float(value)) for value in (sx, sy, 0))
    table = pd.DataFrame(solve(Recipe(method), x, y, *errors).to_dict())
    for name in "slope", "intercept":  # an SD from 2,500 repeats is good to 1.4%
        assert table[f"{name}_se"].mean() == pytest.approx(table[name].std(), rel=0.06)


@pytest.mark.parametrize("method", ["neri", "reed"])
def test_iterations_never_pass_off_a_local_minimum(reference, method):
    flagged = 0
    for _, case in reference("hard-lines.csv").query("r == 0").groupby("case"):
        try:
            fit = yl.fit("x", "y", "sx", "sy", data=case, method=method)
        except ValueError as error:
            assert "does not converge" in str(error)
            continue
        local = fit.chi2 > case["chi2_min"].iloc[0] * (1 + 1e-6)
        assert local == any("local minimum" in note for note in fit.notes)
        flagged += local
    assert flagged


def test_error_models():
    assert yl.errors.Linear(10, 0.3)([-10, 100]) == pytest.approx([13, 40])
    assert yl.errors.Quadrature(3, 0.1)(40) == pytest.approx(5)
    assert 1 / yl.errors.DetectionLimit(2, 0.5)(6) ** 2 == pytest.approx(
        3 / (6 * 2 * 0.25)
    )  # Eq. 20
    modelled = yl.fit(X, Y, yl.errors.Linear(0.1, 0.05), lambda y: 0.2)
    assert modelled.slope == pytest.approx(yl.fit(X, Y, 0.1 + 0.05 * X, 0.2).slope)
    relative = yl.errors.Linear(relative=0.1)
    by_ratio = yl.fit(X, Y, method="deming", lam=(Y.mean() / X.mean()) ** 2)
    assert yl.fit(X, Y, relative, relative, method="deming").slope == pytest.approx(by_ratio.slope)
    with pytest.raises(ValueError, match="relative must be at least 0"):
        yl.errors.Linear(relative=-1)


@pytest.mark.parametrize("through", [None, (0, 6)])
def test_fitted_weights_are_those_of_the_adjusted_points(through):
    sx, sy = yl.errors.Linear(0, 0.1), yl.errors.Linear(0, 0.1)
    x = X + 1
    fit = yl.fit(x, Y, sx, sy, weights_at="fitted", through=through)
    again = yl.fit(x, Y, sx(fit.x_adjusted), sy(fit.y_adjusted), through=through)
    assert abs(again.slope - fit.slope) < 1e-3 * fit.slope_se
    assert fit.chi2 == pytest.approx(again.chi2, rel=1e-3)
    assert fit.chi2 != pytest.approx(yl.fit(x, Y, sx, sy, through=through).chi2, rel=1e-2)


def test_excess_scatter_has_a_closed_form_for_equal_errors():
    total = np.mean(yl.fit(X, Y, method="ols").residuals ** 2)
    fit = yl.fit(X, Y, 0, 0.1, scatter=True)
    assert fit.scatter == pytest.approx(np.sqrt(total - 0.01))
    assert fit.scatter_se == pytest.approx(total / (fit.scatter * np.sqrt(20)))
    assert fit.slope == pytest.approx(-0.53957727498)
    assert yl.fit(X, Y, 0, 2, scatter=True).scatter == 0


def test_excess_scatter_is_the_likeliest_despite_one_precise_point():
    sy = np.r_[1e-4, np.full(9, 0.05)]

    def log_likelihood(s):
        total = np.hypot(sy, s)
        return stats.norm.logpdf(Y, np.polyval(np.polyfit(X, Y, 1, w=1 / total), X), total).sum()

    best = max(np.linspace(0, 1, 1001), key=log_likelihood)
    assert yl.fit(X, Y, 0, sy, scatter=True).scatter == pytest.approx(best, abs=1e-3)


def test_excess_scatter_is_recovered_with_errors_in_x():
    rng = np.random.default_rng(5)
    true, sx = rng.uniform(0, 10, 20000), rng.uniform(0.2, 0.8, 20000)
    fit = yl.fit(
        rng.normal(true, sx), rng.normal(2 * true, np.hypot(0.3, 0.8)), sx, 0.3, scatter=True
    )
    assert abs(fit.scatter - 0.8) < 3 * fit.scatter_se < 0.05
    assert abs(fit.slope - 2) < 3 * fit.slope_se


def shared_errors(seed):
    mixing = np.random.default_rng(seed).normal(0, 0.03, (20, 20))
    return np.diag(np.r_[SX, SY] ** 2) + mixing @ mixing.T


@pytest.mark.parametrize("through", [None, (0, 6)])
def test_a_covariance_without_links_between_points_is_york(through):
    across = np.diag(0.5 * SX * SY)
    cov = np.block([[np.diag(SX**2), across], [across, np.diag(SY**2)]])
    fit, york = yl.fit(X, Y, cov=cov, through=through), yl.fit(X, Y, SX, SY, 0.5, through=through)
    assert (fit.slope, fit.intercept, fit.chi2) == pytest.approx(
        (york.slope, york.intercept, york.chi2)
    )
    assert fit.cov == pytest.approx(york.cov)
    assert fit.x_adjusted == pytest.approx(york.x_adjusted)


def test_an_offset_shared_by_all_y_adds_to_the_intercept_error_alone():
    cov = np.diag(np.r_[SX, SY] ** 2)
    cov[10:, 10:] += 0.25
    fit = yl.fit(X, Y, cov=cov)
    assert (fit.slope_se, fit.intercept_se) == pytest.approx((0.057985, np.hypot(0.2949707, 0.5)))


def test_full_covariance_agrees_with_ogls(monkeypatch):
    ogls = pytest.importorskip("ogls")
    # ogls 1.0 calls float() on 1 × 1 matrices, which NumPy 2.4 refuses.
    monkeypatch.setattr(ogls, "float", lambda value: np.asarray(value).item(), raising=False)
    cov = shared_errors(6)
    peer = ogls.Polynomial(X, Y, sX=cov[:10, :10], sY=cov[10:, 10:], sYX=cov[10:, :10])
    peer.regress()
    fit = yl.fit(X, Y, cov=cov)
    assert (fit.intercept, fit.slope) == pytest.approx(tuple(peer.bfp.values()), rel=1e-5)
    assert fit.chi2 == pytest.approx(peer.chisq, rel=1e-8)


@pytest.mark.slow
def test_full_covariance_errors_match_simulation():
    check = yl.studies.monte_carlo(yl.fit(X, Y, cov=shared_errors(7) / 25), 150).summary()
    assert (check["difference_percent"].abs() < 18).all()  # three times what 150 trials allow


def test_autocorrelated_residuals_draw_a_warning():
    rng, x = np.random.default_rng(8), np.arange(200.0)
    with pytest.warns(yl.DataWarning, match="autocorrelation") as caught:
        yl.fit(x, x + np.sin(x / 9) + rng.normal(0, 0.3, 200), 0.1, 0.8)
    assert caught[0].filename == __file__
    assert yl.fit(x, x + rng.normal(0, 1, 200), 0.1, 1).notes == ()
    assert yl.fit(x, 0.1 * x + 0.3, 0.1, 1).notes == ()


def test_groups_keep_a_row_for_one_that_fails():
    table = pd.DataFrame(
        {"x": np.r_[X, X, 1], "y": np.r_[Y, 2 * X, 1], "site": [*"a" * 10, *"b" * 10, "c"]}
    )
    with pytest.warns(yl.DataWarning, match="1 of 3 fits failed"):
        fits = yl.fit_groups("x", "y", np.r_[SX, SX, 1], np.r_[SY, SY, 1], by="site", data=table)
    assert list(fits["slope"][:2]) == pytest.approx([YORK[0], 2])
    assert np.isnan(fits.loc["c", "slope"]) and "too few points" in fits.loc["c", "note"]
    both = yl.fit_groups("x", "y", by=["site", "k"], data=table.assign(k=1), method="ols")
    assert both.loc[("b", 1), "slope"] == pytest.approx(2)
