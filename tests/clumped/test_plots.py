import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose

import yorklab as yl
from yorklab.clumped import compare_methods, forecast, standardize
from yorklab.plots import clumped as plots
from yorklab.studies.clumped import clumped_normality, clumped_plan

ODD = r"$\odd{$"  # not valid mathtext


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure()).figure.subplots()


@pytest.mark.slow
def test_every_plot_draws_with_labels_and_any_name(raw, plan, ax):
    raw = raw.replace({"Sample": {"Seep": ODD}, "Session": {"Session01": ODD}})
    plan = plan.replace({"Sample": {"MERCK": ODD}})
    out, planned = standardize(raw, method="independent"), forecast(plan)
    normality = clumped_normality(out, n_trials=100)
    for plot, *arguments in [
        (plots.error_field, out, ODD),
        (plots.error_field, planned),
        (plots.error_budget, planned),
        (plots.error_components, out),
        (plots.error_ratios, out),
        (plots.ellipses, out, ODD, "Coral"),
        (plots.distribution, clumped_plan(plan, n_trials=100), ODD),
        (plots.distribution, normality, (ODD, ODD)),
        (plots.sample_values, out, ODD),
        (plots.sample_values, planned, ODD),
        (plots.anchor_effort, planned, ODD, "ETH-4"),
        (plots.normality, normality),
        (plots.residuals, out),
        (plots.methods, compare_methods(raw)),
    ]:
        ax.clear()
        assert plot(*arguments, ax=ax) is ax
        ax.figure.canvas.draw()
        assert ax.get_xlabel() or ax.get_ylabel()


def test_contours_are_labelled_with_the_field(plan, ax):
    planned = forecast(plan)
    plots.error_field(planned, ax=ax)
    labels = [label for label in ax.texts if label.get_text().isdigit()]
    assert len(labels) > 2
    for label in labels:
        field = 1000 * planned.error_field(*label.get_position())
        assert field == pytest.approx(float(label.get_text()), rel=0.005)
        box = label.get_window_extent()
        assert not any(box.overlaps(t.get_window_extent()) for t in ax.texts if t is not label)
    corners = ax.lines[0].get_xydata()
    field = 1000 * planned.error_field(*corners[np.isfinite(corners[:, 0])].T)
    assert_allclose(field, 2 * np.round(field / 2), rtol=0.005)


def test_the_ellipse_is_the_95_percent_contour(plan, ax):
    planned, pair = forecast(plan), ["MERCK", "ETH-4"]
    plots.ellipses(planned, *pair, ax=ax)
    offsets = ax.lines[2].get_xydata() - planned.samples["D47"][pair].to_numpy()
    distance = np.sum(offsets @ np.linalg.inv(planned.cov.loc[pair, pair]) * offsets, axis=1)
    assert_allclose(distance, 5.991465, rtol=1e-6)


def test_residuals_are_in_run_order(raw, ax):
    out = standardize(raw.sample(frac=1, random_state=1))
    plots.residuals(out, "Session02", ax=ax)
    points = np.concatenate([line.get_xydata() for line in ax.lines])
    expected = out.analyses.query("Session == 'Session02'").sort_values("TimeTag")["residual"]
    assert_allclose(points[points[:, 0].argsort(), 1], 1000 * expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_temperatures_are_named_legibly_at_their_printed_size(seed, ax):
    D47 = np.random.default_rng(seed).uniform(0.56, 0.66, 4 + 4 * seed)
    temps = yl.clumped.temperature({f"Shell {k}": v for k, v in enumerate(D47)}, se=0.005)
    yl.plots.paper(plots.temperatures(temps, ax=ax))
    ax.figure.draw_without_rendering()
    assert {name.get_text(): name.xy[0] for name in ax.texts} == temps.samples["T"].to_dict()
    boxes = [Text.get_window_extent(name).padded(-1) for name in ax.texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    reach = temps.samples["high"].max() - temps.samples["low"].min()
    assert np.ptp(ax.get_xlim()) < 1.1 * reach
