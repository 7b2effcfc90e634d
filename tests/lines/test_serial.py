"""errors="serial" against dense matrices and simulated time series."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import yorklab as yl
from yorklab.lines import serial

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning"),
]
STUDY = SimpleNamespace(**runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "serial.py"))


def series(n, phi=0.8, seed=0):
    rng, x = np.random.default_rng(seed), np.linspace(1, 10, n)
    return x, 2 + x + STUDY.autoregressive(rng, (1, n), phi)[0]


def test_the_recursions_give_what_dense_matrices_give():
    rng, n = np.random.default_rng(0), 37
    columns, g = rng.standard_normal((3, n)), rng.standard_normal((2, n))
    white, slow = rng.uniform(0.5, 2, (2, n))
    f, decay = np.array([0, 0.4, 0.9999]), np.array([0.2, 0.95, 0.7])
    products, log_det, lagged = np.zeros((3, 3, 3)), np.zeros(3), np.zeros((2, 2, 3))
    serial._whiten(columns, white, slow, f, decay, products, log_det)
    serial._lag(g, decay, lagged)
    for j in range(3):
        memory = decay[j] ** abs(np.subtract.outer(range(n), range(n)))
        K = (1 - f[j]) * np.diag(white**2) + f[j] * np.outer(slow, slow) * memory
        assert products[..., j] == pytest.approx(np.triu(columns @ np.linalg.solve(K, columns.T)))
        assert log_det[j] == pytest.approx(np.linalg.slogdet(K)[1])
        assert lagged[..., j] == pytest.approx(g @ np.tril(memory, -1) @ g.T)


@pytest.mark.parametrize(
    "method", [name for name, row in yl.METHODS.items() if row.takes("errors")]
)
def test_the_line_stays_and_its_limits_widen(method):
    x, y = series(100)
    plain, wider = (
        yl.fit(x, y, 0.05, 1, method=method, errors=errors) for errors in ("adjusted", "serial")
    )
    assert (wider.slope, wider.intercept) == pytest.approx((plain.slope, plain.intercept))
    assert wider.chi2 == plain.chi2 and wider.slope_se > 2 * plain.slope_se
    assert (np.diff(wider.interval()) > 2 * np.diff(plain.interval())).all()
    assert {"errors": "serial"} in [note.remedy for note in plain.notes]
    assert "serial" not in [note.topic for note in wider.notes]


@pytest.mark.parametrize("through", [None, (0, 2)])
def test_with_exact_x_the_limits_are_t_times_the_errors(through):
    fit = yl.fit(*series(60), 0, np.geomspace(0.5, 2, 60), errors="serial", through=through)
    assert fit.interval().values == pytest.approx(fit.interval(limits="normal").values)


@pytest.mark.parametrize("period", [np.inf, 6])
def test_a_long_series_gets_the_error_of_its_true_covariance(period):
    """With x that rises, and with x that swings within the bins."""
    n, phi, rng = 20_000, 0.8, np.random.default_rng(1)
    x = np.sin(2 * np.pi * np.arange(n) / period) + np.linspace(0, 0.1, n)
    fit = yl.fit(x, x + STUDY.autoregressive(rng, (1, n), phi)[0], 0, 1, errors="serial")
    u = x - x.mean()
    variance = u @ u + 2 * sum(phi**k * (u[k:] @ u[:-k]) for k in range(1, 100))
    assert 0.85 < fit.slope_se / (np.sqrt(variance) / (u @ u)) < 1.7


@pytest.mark.parametrize("levels", [[1, 2, 3, 4], [0.1, 0.7], [1.1, 2.3, 2.3, 1.1]])
@pytest.mark.parametrize("n", [40, 2400])
def test_an_x_that_only_cycles_still_gets_the_drift_of_the_height(levels, n):
    """Such an x has no slow part, and is the same in every bin."""
    x, (time, y) = np.resize(levels, n), series(n, 0.9)
    plain, wider = (
        yl.fit(x, x + y - time, method="ols", errors=errors) for errors in ("adjusted", "serial")
    )
    assert wider.predict_se(x.mean()) > 3 * plain.predict_se(x.mean())
    assert wider.slope_se < plain.slope_se


def test_a_slow_wander_is_seen_beneath_quick_noise():
    """It has a fiftieth of the variance, and most of the slope's."""
    rng, x, held = np.random.default_rng(2), np.linspace(0, 1, 4000), 0
    quick, slow = (STUDY.autoregressive(rng, (40, 4000), phi) for phi in (0.6, 0.998))
    for noise in quick + slow / 7:
        fit = yl.fit(x, x + noise, method="ols", errors="serial")
        held += abs(fit.slope - 1) < 2 * fit.slope_se
    assert held >= 32


@pytest.mark.slow
@pytest.mark.parametrize("design", STUDY.DESIGNS)
def test_coverage(design):
    for noise, n, trials in ("AR 0.9", 48, 400), ("AR 0.9 + white", 200, 200):
        least = STUDY.LEAST[n]
        for row in STUDY.measure(design, noise, n, trials):
            assert row["held"] > least - 2 * np.sqrt(least * (1 - least) / trials), row
            assert row["width"] < STUDY.WIDEST, row


@pytest.mark.parametrize(
    ("noise", "n", "least", "most"),
    [("AR 0.9", 20, 0.7, 1), ("independent", 48, 0, 0.02), ("AR 0.6", 200, 0, 0.02)],
)
def test_a_series_that_is_too_short_gets_a_note(noise, n, least, most):
    assert least <= next(STUDY.measure("ols", noise, n, 200))["short"] <= most


def test_a_table_of_groups_gives_the_single_fits():
    """Some groups have even weights and some do not, which the grid treats differently."""
    x, y = series(120)
    sy, by = np.r_[np.ones(60), np.geomspace(0.5, 2, 60)], np.arange(120) // 30
    table = yl.fit_groups(x, y, 0.05, sy, by=by, errors="serial")
    for key, row in table.iterrows():
        fit = yl.fit(x[by == key], y[by == key], 0.05, sy[by == key], errors="serial")
        assert row["slope_se"] == pytest.approx(fit.slope_se)
        assert row["intercept_high"] == pytest.approx(fit.interval().loc["intercept", "high"])


def test_checks_that_draw_independent_points_say_so():
    fit = yl.fit(*series(50), 0.05, 1, errors="serial")
    with pytest.warns(yl.DataWarning, match="draws independent errors"):
        yl.studies.monte_carlo(fit, 10)
    with pytest.raises(ValueError, match="not a time series"):
        yl.studies.bootstrap(fit)
