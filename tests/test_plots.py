"""What the plots of lines and groups put on their axes."""

import numpy as np
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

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
    assert list(marks["poor"].get_xdata()) == list(dates.date2num(poor.index))
    assert list(marks["poor"].get_ydata()) == list(poor["source"])
    assert marks["poor"].get_color() == style.MUTED
    assert len(marks["source"].get_xdata()) == 30 - len(poor)
    assert "08 Jun" in [label.get_text() for label in ax.get_xticklabels()]
    assert ax.get_xlabel() == "night (2024)"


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
    assert "York; the data set no 95% limits" in drawn(ax) and not ax.collections[-1].get_paths()


def test_the_points_that_spine_weighs_down_are_ringed(ax):
    x, y = np.arange(12.0), np.arange(12.0) + 9 * (np.arange(12) == 4)
    rings = drawn(yl.plots.line(yl.fit(x, y, 0.1, 0.1, method="spine"), ax))["weighed down"]
    assert rings.get_xydata().tolist() == [[4, 13]]


def test_a_trial_of_a_study_has_each_methods_line(ax):
    study = yl.studies.design(range(5, 50), 2, 1, 3, 1, n_trials=1, generator="mersenne")
    x, y = drawn(yl.plots.trial(study, ax))["OLS"].get_data()
    assert np.polyfit(x, y, 1) == pytest.approx(study.trials.loc[0, "ols"][:2].to_numpy())
