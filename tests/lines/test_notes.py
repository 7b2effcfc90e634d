"""A doubtful fit carries a note, and a sound one does not."""

import pickle

import numpy as np
import pytest
from scipy import stats

import yorklab as yl
from yorklab.lines.fitting import make_recipe
from yorklab.lines.limits import covers
from yorklab.lines.notes import notes
from yorklab.lines.report import doubts
from yorklab.lines.solution import solve

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning"),
]


def said(fit):
    return " ".join(fit.notes)


def measured(n, spread, slope=1.0, trials=()):
    """Points with errors of 1 in both, whose true x have this standard deviation."""
    true = np.linspace(0, 1, n)
    true *= spread / true.std()
    u, v = np.random.default_rng(n).standard_normal((2, *trials, n))
    return true + u, slope * true + v


@pytest.mark.parametrize("n", [5, 20, 200])
@pytest.mark.parametrize(
    "options",
    [{"method": m} for m in ("york", "odr", "gmr", "spine")] + [{"scale": True}, {"scatter": True}],
    ids=str,
)
def test_sound_data_seldom_draws_a_note(n, options):
    one = np.ones((1, n))
    solution = solve(make_recipe(**options), *measured(n, 4, trials=[600]), one, one, 0 * one)
    assert np.mean([bool(found) for found in notes(solution)]) < 0.03


@pytest.mark.parametrize(
    "options", [{}, {"method": "odr"}, {"sx": None, "sy": None, "cov": np.eye(200)}], ids=len
)
def test_a_weak_line(options):
    assert "weak line" in said(yl.fit(*measured(100, 1, 0.5), **{"sx": 1, "sy": 1} | options))


def test_an_offset_shared_by_all_points_does_not_weaken_a_line():
    assert (
        yl.fit(*measured(30, 5), cov=np.eye(60) + np.kron(np.eye(2), np.full((30, 30), 99))).notes
        == ()
    )


@pytest.mark.parametrize(
    "options", [{}, {"scale": True}, {"scatter": True}, {"method": "spine"}], ids=str
)
@pytest.mark.parametrize("size", [30, 1e4])
@pytest.mark.parametrize("axis", [0, 1])
def test_gross_outliers_cannot_hide_each_other(axis, size, options):
    points = np.array(measured(20, 10))
    points[axis, [3, 18, 19]] -= size
    fit = yl.fit(*points, 1, 1, **options)
    assert "Rows 3, 18, 19 are gross outliers" in said(fit)
    assert fit.method == "spine" or list(np.flatnonzero(fit.outliers)) == [3, 18, 19]


def test_an_unweighted_fit_marks_its_outliers():
    x, y = measured(20, 10)
    y[[3, 18, 19]] = -9999
    assert list(np.flatnonzero(yl.fit(x, y, method="ols").outliers)) == [3, 18, 19]


def test_low_values_with_relative_errors_are_no_outliers():
    x, model = np.linspace(1, 10, 300), yl.errors.Linear(relative=0.25)
    y = 2 * x * np.random.default_rng(2).normal(1, 0.25, 300)
    assert not any(yl.fit(x, y, 0, sy).outliers.any() for sy in (model, model(y)))


def test_an_outlier_is_named_by_its_label():
    table = yl.examples.pearson_york().set_axis([*"abcdefghij"])
    table.loc["a", "y"], table.loc["e", "y"] = np.nan, 9
    assert "Row e is a gross outlier" in said(yl.fit("x", "y", "sx", "sy", data=table))


def test_understated_errors_give_a_verdict_and_no_outliers():
    x, y = measured(40, 10)
    fit = yl.fit(x, y, 0.2, 0.2)
    assert fit.notes == () and not fit.outliers.any() and fit.verdict in repr(fit)
    assert "overstated" in repr(yl.fit(x, y, 2, 2)) and "verdict" not in repr(yl.fit(x, y, 1, 1))


def test_the_p_value_of_an_excess_scatter_is_that_of_the_stated_errors():
    x, y = measured(12, 10)
    assert yl.fit(x, y, 0.5, 0.5, scatter=True).p_value == yl.fit(x, y, 0.5, 0.5).p_value < 0.01


@pytest.mark.parametrize("method", ["ols", "odr", "gmr"])
@pytest.mark.parametrize("sign", [1, -1])
def test_scatter_that_grows_with_the_value(method, sign):
    rng = np.random.default_rng(1)
    x, y = sign * rng.lognormal(2, 0.8, 200) * rng.normal(1, 0.1, (2, 200))
    assert "scatter grows with the value" in said(yl.fit(x, y, method=method))
    robust = yl.fit(x, y, method=method, errors="robust")
    assert {note.topic for note in robust.notes} <= {"few large values"}


def test_measured_weights():
    x, model = np.linspace(1, 10, 100), yl.errors.Linear(relative=0.2)
    y = 2 * x * np.random.default_rng(2).normal(1, 0.2, 100)
    fitted = yl.fit(x, y, 0, model, weights_at="fitted")
    assert fitted.notes == () and yl.fit(x, y, 0, 0.4 * x).notes == ()
    for sy in model, (0.2 * y).round(2):
        assert f"to slope {fitted.slope:.4g}" in said(yl.fit(x, y, 0, sy))


@pytest.mark.parametrize("weights_at", ["measured", "fitted"])
@pytest.mark.parametrize("sign", [1, -1])
def test_with_a_detection_limit_the_limits_hold_or_there_is_a_note(weights_at, sign):
    rng, true = np.random.default_rng(4), np.multiply.outer([sign, 4], yl.studies.sine())[:, None]
    for alpha in 0.05, 0.5, 1:
        model = yl.errors.DetectionLimit(1, alpha)
        x, y = true + model(true) * rng.standard_normal((2, 300, 120))
        fits = solve(make_recipe(weights_at=weights_at), x, y, model, model, np.zeros((1, 120)))
        noted = np.array(list(map(bool, notes(fits))))
        if alpha == 1 or (alpha == 0.5 and weights_at == "measured"):
            assert noted.mean() > 0.95
        else:  # less two standard errors of the simulation
            assert noted.mean() < 0.03 and covers(fits, 0.0, 0.0).mean() > 0.93 - 0.03


def test_fitted_weights_with_large_errors_give_a_line_and_a_caveat():
    rng, model = np.random.default_rng(3), yl.errors.Linear(relative=0.3)
    x, y = rng.lognormal(1.6, 0.5, (100, 50)) * rng.normal(1, 0.3, (2, 100, 50))
    solution = solve(make_recipe(weights_at="fitted"), x, y, model, model, np.zeros((1, 50)))
    found = [" ".join(each) for each in notes(solution)]
    unsettled = ["did not settle" in text for text in found]
    assert np.isfinite(solution.line.slope).all() and sum(unsettled) > 3
    assert np.median(solution.line.slope[unsettled]) == pytest.approx(1, abs=0.2)
    assert sum("limits are too narrow" in text for text in found) > 95


def test_effective_variance_says_when_it_flattens():
    assert "flattens" in said(yl.fit(*measured(200, 4), 1, 1, method="effective-variance"))


def test_a_second_minimum_with_a_covariance():
    across = np.diag([-0.9, -0.9, 0.9, 0.9])
    cov = np.block([[np.eye(4), across], [across, np.eye(4)]])
    assert "second minimum" in said(yl.fit([-1, 1, -1, 1.01], [-1, 1, 1, -1], cov=cov))


@pytest.mark.parametrize("method", ["gmr", "effective-variance"])
def test_observed_errors_are_claimed_only_where_they_apply(method):
    fit = yl.fit(*measured(20, 30), 1, 1, method=method, errors="observed")
    assert "at the observed points" not in repr(fit) and "does not apply" in said(fit)


@pytest.mark.parametrize("options", [{}, {"scatter": True}, {"method": "ols"}], ids=str)
@pytest.mark.parametrize(("bend", "side"), [(0.05, "above"), (-0.05, "below")])
def test_a_curve_draws_the_same_note_in_any_order(bend, side, options):
    rng, x = np.random.default_rng(0), np.linspace(0, 10, 30)
    y = rng.normal(x + bend * (x - 5) ** 2, 0.15)
    for order in np.arange(30), rng.permutation(30):
        (note,) = yl.fit(x[order], y[order], 0.02, 0.15, **options).notes
        assert note.topic == "curved" and f"lie {side} the line" in note


def test_an_outlier_at_one_end_is_no_curve():
    x, y = measured(30, 20)
    y[-1] += 60
    assert [note.topic for note in yl.fit(x, y, 1, 1).notes] == ["outliers"]


@pytest.mark.parametrize("options", [{"method": "spine"}, {"errors": "robust"}], ids=str)
def test_one_point_that_sets_the_slope_is_named(options):
    x = np.r_[np.arange(1, 4.5, 0.5), 40]
    y = np.random.default_rng(0).normal(2 * x, 0.1)
    (note,) = yl.fit(x, y, 0.05, 0.1, **options).notes
    assert (note.topic, note.rows) == ("leverage", (7,)) and "row 7, sets the slope" in note
    assert yl.fit(x[:7], y[:7], 0.05, 0.1, **options).notes == ()


@pytest.mark.parametrize("through", [None, (0, 0)])
def test_a_few_large_values_are_noted_only_if_they_also_scatter_the_most(through):
    rng = np.random.default_rng(3)
    true, noise = np.exp(stats.norm.ppf(np.arange(0.5, 40) / 40)), rng.normal(0, 0.05, (2, 60, 40))
    recipe, noted = make_recipe("deming", "robust", through=through, lam=1), []
    for x, y in true * (1 + noise), true + noise:
        found = notes(solve(recipe, x, y, None, None, np.zeros((1, 40))))
        noted.append(np.mean([any("A few large values" in n for n in each) for each in found]))
    assert noted[0] > 0.85 and noted[1] == 0


def test_a_note_is_text_that_carries_its_remedy_and_its_rows():
    x, y = measured(40, 10)
    y[5:12] += 300
    (note,) = [note for note in yl.fit(x, y, 1, 1).notes if note.topic == "outliers"]
    for each in note, pickle.loads(pickle.dumps(note)):
        assert each == f'{each.finding} Check the data, or use method="spine".'
        assert each.worded("the box").endswith("or use the box.")
        assert (each.remedy, each.rows) == ({"method": "spine"}, tuple(range(5, 12)))


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"method": "spine"}], ids=str)
def test_a_batch_has_the_doubts_that_single_fits_print(options):
    x, y = measured(20, 10, trials=[3])
    told = np.outer([1, 0.2, 1], np.ones(20))
    found = doubts(solve(make_recipe(**options), x, y, told, told, 0 * told))
    assert found[0] == found[2] == ()
    assert found[1][0] in repr(yl.fit(x[1], y[1], 0.2, 0.2, **options))
    assert (found[1][0].topic == "excess scatter") == ("scale" not in options)
