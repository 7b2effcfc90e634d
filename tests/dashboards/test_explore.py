import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import yorklab as yl
from yorklab.dashboards.pages.explore.state import PRESETS


def nearest(x, y, sx, sy, r, a, b):
    """By brute force: the squared distance to the line in the ellipse's measure, and where."""
    inverse = np.linalg.inv([[sx**2, r * sx * sy], [r * sx * sy, sy**2]])
    found = minimize_scalar(lambda t: (d := np.array([t - x, a + b * t - y])) @ inverse @ d)
    return found.fun, found.x


def test_chi2_and_the_joins_of_a_line_moved_by_hand(html):
    board = yl.dashboards.explore(r=np.linspace(-0.9, 0.9, 12))
    board.drag("line 0", 0, 1)
    board.drag("line 2", 8, 7)
    board.drag("point 3", 2, 5)
    s = board.state
    assert (s.x[3], s.y[3]) == (2, 5)
    chi2, x = np.array(
        [nearest(*p, 1, 0.75) for p in zip(s.x, s.y, s.sx, s.sy, s.r, strict=True)]
    ).T
    assert f"Your line has χ² = {chi2.sum():.1f};" in html(board)
    joins = np.array(board.canvas.axes["points"].collections[-1].get_segments())
    np.testing.assert_allclose(joins[:, 1], np.column_stack([x, 1 + 0.75 * x]), atol=1e-5)


def test_pearson_york_gives_the_papers_line(html, press):
    board = yl.dashboards.explore(preset="Pearson–York", reveal=True)
    press(board, "Put my line on the best")
    page = html(board)
    assert "χ² = 11.9, the lowest there is" in page
    assert "-0.481 ± 0.058" in page and "-0.602 to -0.378" in page
    np.testing.assert_allclose(board.result.line, (5.47991, -0.480533), atol=1e-4)


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_shows_what_its_name_says(preset):
    result = yl.dashboards.explore(preset=preset, reveal=True).wait()
    york, ols, _ = result.revealed
    notes = " ".join(york.notes)
    assert ("minimum" in notes) == (preset == "Two minima")
    assert np.flatnonzero(york.outliers).tolist() == ([10] if preset == "An outlier" else [])
    assert (york.slope == pytest.approx(ols.slope)) == (preset == "Exact x")
    assert bool(notes) == (preset in ("Two minima", "An outlier", "A weak line"))


def test_the_curve_shows_both_minima():
    board = yl.dashboards.explore(preset="Two minima")
    board.wait()
    slopes, chi2 = max((line.get_data() for line in board.canvas.axes["chi2"].lines), key=np.size)
    dips = (chi2[1:-1] < chi2[:-2]) & (chi2[1:-1] < chi2[2:])
    np.testing.assert_allclose(slopes[1:-1][dips], [-0.45, 0.56], atol=0.03)  # from a dense scan


def test_on_the_weak_line_only_the_score_limits_keep_their_promise():
    held = yl.studies.repeats(yl.dashboards.explore(preset="A weak line").wait().fit, 3000).mean()
    assert 0.935 < held["score_holds"] < 0.98 and held["normal_holds"] < 0.9


def test_the_sliders_set_one_points_errors_or_all(html):
    board = yl.dashboards.explore()
    sx = board.sliders["sx"]
    sx.value = 1.0
    assert board.state.sx == (1.0,) * 12
    board.grab("point 2")
    sx.value = 0.25
    assert board.state.sx == (1.0, 1.0, 0.25) + (1.0,) * 9
    board.drag("errors 2", board.state.x[2] + 2, -100)
    assert (board.state.sx[2], board.state.sy[2], sx.value) == (2, 0.02, 2)


def test_the_link_and_the_code_give_the_same_numbers(run_code):
    board = yl.dashboards.explore(preset="An outlier", reveal=True)
    board.drag("point 0", 1.234, 6)
    assert yl.dashboards.explore(board.link).state == board.state
    assert f"χ² = {run_code(board)['chi2']:.1f};" in board.view.sentence
    board.update(view="repeat", seed=3)
    misses = (~run_code(board)["table"]["normal_holds"]).sum()
    assert misses > 1 and f"missed the true slope {misses} times" in board.view.sentence


@pytest.mark.parametrize(
    "settings",
    [{"x": [1, 2, 3]}, {"x": [4] * 12}, {"y": [4] * 12}, {"line": [2, 2, 2, 2]}, {"point": 30}],
)
def test_odd_settings_give_a_result_or_a_message(settings, html):
    board = yl.dashboards.explore(reveal=True, **settings)
    board.grab("point 1")
    assert "could not do this" not in html(board)
    assert board.result or "yl-error" in html(board)


def test_the_pearson_york_line_starts_in_the_valley_of_the_true_minimum():
    assert yl.dashboards.explore(preset="Pearson–York").wait().line[1] < 0


def test_a_remark_on_an_outlier_offers_the_spine_fit_in_the_pages_own_words(html, press):
    board = yl.dashboards.explore(preset="An outlier")
    assert "Point 11 is a gross outlier" in html(board) and "method=" not in html(board)
    press(board, "Show that line")
    assert board.wait().revealed[-1].method == "spine"
