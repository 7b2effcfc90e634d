"""What the plots of lines and groups put on their axes."""

import numpy as np
import pytest
from matplotlib import dates
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose

import yorklab as yl
from yorklab.plots import groups, style

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
AIR = yl.examples.forest_nights()


@pytest.fixture
def ax():
    return Figure().subplots()


def drawn(ax):
    return {line.get_label(): line for line in ax.lines}


def test_nights_lie_on_their_dates_and_poor_ones_are_grey(ax):
    table = yl.keeling_groups("CO2", "d13C", 0.1, 0.1, night="time", data=AIR, min_dc=10)
    marks, poor = drawn(yl.plots.signatures(table, ax)), table[table["dc"] < 10]
    grey = marks["poor: Δc < 10 ppm"]
    assert list(grey.get_xdata()) == list(dates.date2num(poor.index))
    assert list(grey.get_ydata()) == list(poor["source"])
    assert grey.get_color() == style.MUTED
    assert len(marks["each day and night, 12:00 to 12:00"].get_xdata()) == 30 - len(poor)
    assert "08 Jun" in [label.get_text() for label in ax.get_xticklabels()]
    assert ax.get_xlabel() == "start of night (2024)"
    assert ax.get_ylabel() == "source δ¹³C of CO₂ (‰)"
    assert {"± 1 standard error", "95% limits"} < {t.get_text() for t in ax.get_legend().texts}


def test_a_wild_poor_night_leaves_the_good_ones_in_view(ax):
    table = yl.keeling_groups("CO2", "d13C", 0.1, 0.1, night="time", data=AIR, min_dc=30)
    table.loc[table["poor"].idxmax(), "source"] = 800
    bottom, top = yl.plots.signatures(table, ax).get_ylim()
    assert -35 < bottom < -26 and -24 < top < -15


def test_groups_are_named_or_stand_beside_each_other_on_their_dates(ax):
    inlet = np.where(np.arange(len(AIR)) % 2, "$2^m$", "top")
    table = yl.keeling_groups("CO2", "d13C", 0.1, 0.1, by=inlet, data=AIR)
    labels = yl.plots.signatures(table, ax).get_xticklabels()
    assert [(t.get_text(), t.get_parse_math()) for t in labels] == [("$2^m$", 0), ("top", 0)]
    table = yl.keeling_groups("CO2", "d13C", 0.1, 0.1, by=inlet, night="time", data=AIR)
    aside = groups.places(table) - dates.date2num(table.index.get_level_values("night"))
    assert list(aside) == pytest.approx([-0.15] * 30 + [0.15] * 30)
    assert {"$2^m$", "top"} < set(drawn(yl.plots.signatures(table, ax)))


@pytest.mark.parametrize("n", [30, 3000])
def test_the_band_is_the_score_band(ax, n):
    rng, true = np.random.default_rng(0), np.linspace(0, 3, n)
    fit = yl.fit(rng.normal(true), rng.normal(true), 1, 1)
    x, y = yl.plots.line(fit, ax).collections[-1].get_paths()[0].vertices.T
    low, high = fit.band(x)
    assert (np.minimum(abs(y - low), abs(y - high)) < 0.01 * (high - low)).all()
    assert "York, with 95% band" in drawn(ax)


def test_a_line_without_limits_has_no_band_and_says_so(ax):
    x, y = np.random.default_rng(0).normal(size=(2, 30))
    yl.plots.line(yl.fit(x, y, 1.5, 1.5), ax)
    assert "York; too uncertain for a 95% band" in drawn(ax) and not ax.collections[-1].get_paths()


def test_the_points_that_spine_weighs_down_are_ringed(ax):
    x, y = np.arange(12.0), np.arange(12.0) + 9 * (np.arange(12) == 4)
    rings = drawn(yl.plots.line(yl.fit(x, y, 0.1, 0.1, method="spine"), ax))["weighed down"]
    assert rings.get_xydata().tolist() == [[4, 13]]


def test_a_trial_of_a_study_has_each_methods_line(ax):
    study = yl.studies.design(range(5, 50), 2, 1, 3, 1, n_trials=1, generator="mersenne")
    x, y = drawn(yl.plots.trial(study, ax))["OLS"].get_data()
    assert np.polyfit(x, y, 1) == pytest.approx(study.trials.loc[0, "ols"][:2].to_numpy())


def outline(path):
    return np.vstack([curve(np.linspace(0, 1, 9)) for curve, _ in path.iter_bezier()])


def test_an_ellipse_is_a_few_curves_one_sigma_from_its_point(ax):
    fit = yl.fit([1, 2, 3], [2, 4, 7], 0.2, 0.5, r=0.8)
    path = yl.plots.line(fit, ax).collections[0].get_paths()[0]
    u, v = ((outline(path) - [1, 2]) / [0.2, 0.5]).T
    assert np.sqrt((u**2 - 1.6 * u * v + v**2) / 0.36) == pytest.approx(1, abs=5e-4)
    assert len(path) == 13 and ax.dataLim.x0 <= 0.8


def test_an_ellipse_keeps_its_place_on_logarithmic_axes(ax):
    fit = yl.fit([1, 20, 300], [2, 40, 600], 0.8, 1.5)
    yl.plots.paper(yl.plots.line(fit, ax), xlog=True, ylog=True)
    path = ax.collections[0].get_paths()[0]
    assert path.codes is None
    assert np.hypot(*((path.vertices - [1, 2]) / [0.8, 1.5]).T) == pytest.approx(1, abs=3e-3)


def test_a_one_to_one_plot_has_equal_axes(ax):
    fit = yl.fit([1, 2, 3, 4], [3, 5, 8, 9], 0.2, 0.2)
    yl.plots.overview([fit], ax, one_to_one=True)
    assert ax.get_xlim() == ax.get_ylim()
    yl.plots.paper(ax, size="two columns").figure.draw_without_rendering()
    assert ax.get_xlim() == ax.get_ylim() and ax.bbox.width == pytest.approx(ax.bbox.height)


def test_the_line_runs_out_to_the_source(ax):
    mix = yl.keeling("CO2", "d13C", 0.1, 0.1, data=AIR[:33])
    marks = drawn(mix.plot(ax, to_source=True))
    assert marks["York, with 95% band"].get_xydata()[0] == pytest.approx([0, mix.source])
    band = ax.collections[-1].get_paths()[0].vertices
    assert np.unique(band[band[:, 0] == 0, 1]) == pytest.approx(mix.interval().to_numpy()[0])
    assert ax.get_ylim()[0] < mix.interval()["low"].item()


def test_figures_of_a_ratio_have_neither_permil_nor_ppm():
    c = np.tile(np.linspace(60, 300, 10), 3)
    ratio = np.random.default_rng(0).normal(0.7075 + 0.5 / c, 2e-5)
    columns, by = (c, ratio, 1, 2e-5), np.repeat(list("abc"), 10)
    tables = {m: yl.keeling_groups(*columns, by=by, method=m) for m in ("york", "ols")}
    mix = yl.keeling(*columns)
    study = yl.studies.mixing(1, 2e-5, n_trials=20, **mix.conditions())
    for draw in (
        lambda ax: yl.plots.paper(mix.plot(ax), equation=mix),
        lambda ax: yl.plots.signatures(tables["york"], ax),
        lambda ax: yl.plots.differences(tables, ax),
        lambda ax: yl.plots.trial(study, ax),
        lambda ax: yl.plots.distributions(study, ax=ax),
    ):
        words = " ".join(text.get_text() for text in draw(Figure().subplots()).findobj(Text))
        assert "‰" not in words and "ppm" not in words


def test_a_distribution_is_numpys_histogram(ax):
    study = yl.studies.design(range(20), 2, 1, sx=1, sy=1, methods=["york"], n_trials=700)
    curve, truth = yl.plots.distributions(study, ax=ax).lines
    x, y = curve.get_data()
    counts, edges = np.histogram(study.trials["slope"], len(x) - 2, (x[0], x[-1]))
    assert_allclose(x[1:-1], (edges[1:] + edges[:-1]) / 2)
    assert_allclose(y, [0, *counts / counts.max(), 0])
    assert counts.sum() > 690 and list(truth.get_xdata()) == [2, 2]


def test_a_long_label_stays_on_the_page_with_its_unit_whole(ax):
    words = "δ¹³C·CH₄ of the city's air, less that of the background upwind (‰ ppb)"
    yl.plots.paper(yl.plots.line(yl.fit([1, 2, 3], [2, 4, 7], 0.2, 0.5), ax), ylabel=words)
    ax.figure.draw_without_rendering()
    assert ax.figure.bbox.count_contains(ax.yaxis.label.get_window_extent().corners()) == 4
    assert ax.get_ylabel().endswith("\n(‰ ppb)") and ax.get_ylabel().split() == words.split()
