"""The spine fit, against the values of its authors' algorithm and against brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import yorklab as yl

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")


def check(table, expected):
    fit = yl.fit(*(table.get(name) for name in ("x", "y", "sx", "sy", "r")), method="spine")
    assert (fit.slope, fit.intercept) == pytest.approx((expected.slope, expected.intercept), 1e-6)
    found = fit.slope_se, fit.intercept_se, fit.cov[0, 1], fit.spine_width
    names = ["slope_se", "intercept_se", "cov", "spine_width"]
    assert found == pytest.approx(tuple(expected[names]), rel=1e-5)
    assert (~fit.outliers).sum() == (fit.weights == 1).sum() == expected.n_core
    assert f"{expected.limit:.3g}" in fit.verdict and fit.verdict in repr(fit)
    assert ("not valid" in fit.verdict) == (expected.spine_width > expected.limit)


@pytest.mark.parametrize("name", ["pearson", "clean", "outliers", "errorchron"])
def test_reference_sets(reference, name):
    sets = dict(list(reference("spine-sets.csv").groupby("set")))
    table = sets.get(name, yl.examples.pearson_york())
    check(table, reference("spine-results.csv").set_index("set").loc[name])


def test_speleothem(reference, shared_data):
    table = pd.read_csv(shared_data / "lines/speleothem-0708.csv")
    check(table, reference("spine-results.csv").set_index("set").loc["0708"])


@pytest.mark.parametrize("through", [None, (0, 1)])
@pytest.mark.parametrize("n", [12, 400])
def test_it_minimizes_hubers_loss(n, through):
    rng = np.random.default_rng(n)
    x = rng.normal(np.arange(n) % 7, 0.2).round(1)  # with ties
    y = 1 + 2 * (np.arange(n) % 7) + 0.3 * rng.standard_t(1.5, n)

    def loss(line):
        a, b = (1, line[1]) if through else line
        z = abs(y - a - b * x) / np.hypot(0.3, 0.2 * b)
        return np.where(z < 1.4, z**2, 2.8 * z - 1.96).sum()

    fit = yl.fit(x, y, 0.2, 0.3, method="spine", through=through)
    best = optimize.minimize(loss, [1, 2], method="Nelder-Mead", tol=1e-10)
    assert loss([fit.intercept, fit.slope]) == pytest.approx(best.fun, rel=1e-9)


def test_without_outliers_it_is_york():
    x, y = [1, 2, 3, 4], [2.1, 3.9, 6.2, 7.9]
    fit, york = yl.fit(x, y, 0.1, 0.2, 0.3, method="spine"), yl.fit(x, y, 0.1, 0.2, 0.3)
    assert (fit.slope, fit.chi2) == pytest.approx((york.slope, york.chi2))
    assert fit.cov == pytest.approx(york.cov) and np.isnan(york.spine_width)


def test_large_sound_sets_pass_the_verdict():
    rng, x = np.random.default_rng(0), np.linspace(0, 50, 1000)
    fits = (yl.fit(*rng.normal([x, x]), 1, 1, method="spine") for _ in range(100))
    assert sum("not valid" in fit.verdict for fit in fits) < 12
