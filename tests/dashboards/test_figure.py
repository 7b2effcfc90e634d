"""The figure for a paper, and the settings that it shares with the picture."""

import io
import re
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

import yorklab as yl
from yorklab.dashboards.catalogue import DASHBOARDS
from yorklab.dashboards.frame.export import paper_figure
from yorklab.dashboards.frame.picture.sizing import Screen, size

PEARSON = yl.examples.pearson_york()
FIT = yl.fit("x", "y", "sx", "sy", data=PEARSON)
ODD = {"title": "$5 <b> & $x_{", "xlabel": "_a'\"\\ $b$", "ylabel": "δ¹³C (‰)"}
SMALL = {"keeling": {"n_trials": 200}, "weighting": {"n_trials": 100}, "anchors": {"n_trials": 500}}


def axes():
    return Figure().add_subplot()


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.slow
def test_the_files_have_their_size_and_keep_text_as_text(tmp_path):
    for kind in "svg", "pdf", "png":
        file = tmp_path / f"fit.{kind}"
        yl.plots.paper(FIT.plot(axes()), file, size=(127, 76.2), equation=FIT, **ODD)
    svg, pdf = ((tmp_path / f"fit.{kind}").read_bytes() for kind in ("svg", "pdf"))
    # York et al.'s own values for these points.
    assert {*ODD.values(), "y = (−0.481 ± 0.058) x + (5.48 ± 0.29)"} <= set(texts(svg))
    r = np.corrcoef(PEARSON["x"], PEARSON["y"])[0, 1]
    assert f"York, ±1σ; MSWD = 1.48; R² = {r**2:.3f}; n = 10" in texts(svg)
    assert b'width="360pt" height="216pt"' in svg
    assert re.search(rb"/MediaBox \[ 0 0 360 216 \]", pdf)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert Image.open(tmp_path / "fit.png").size == (3000, 1800)
    with pytest.raises(ValueError, match="'png', 'svg', 'pdf', not 'doc'"):
        yl.plots.paper(FIT.plot(axes()), tmp_path / "fit.doc")


@pytest.mark.parametrize(
    ("options", "equation"),
    [
        ({"through": (0, 0)}, r"y = \(2\.\d+ ± 0\.\d+\) × 10⁻⁶ x\n"),
        ({}, r"× 10⁻⁶ x − \(\d\.\d+ ± 0\.\d+\) × 10⁻⁷\n"),
    ],
)
def test_the_equation_has_signs_and_powers_as_printed(options, equation):
    x = np.arange(1.0, 9)
    fit = yl.fit(x, 2.5e-6 * x - 5e-7 + 1e-8 * (-1) ** x, 0, 1e-8, **options)
    key = yl.plots.paper(fit.plot(axes()), equation=fit, legend=False).get_legend()
    assert re.search(equation, key.get_title().get_text()) and not key.get_texts()


def test_the_key_never_hides_a_point():
    x, y = np.random.default_rng(0).uniform(size=(2, 400))
    fit = yl.fit(x, y, method="ols")
    ax = yl.plots.paper(fit.plot(axes()), equation=fit, title="Title")
    ax.figure.draw_without_rendering()
    key = ax.get_legend().get_window_extent()
    assert not key.count_contains(ax.transData.transform(np.column_stack([x, y])))
    assert key.y1 <= ax.title.get_window_extent().y0 and key.x1 <= ax.figure.bbox.x1


def test_a_straight_line_curves_on_logarithmic_axes():
    ax = axes()
    ax.plot([-1, -1, 1e-3, 1, 1e3], [1, 1, 2, 7, 5e3], "o")
    ax.plot(-1, 1, "o", fillstyle="none")
    (line,) = ax.plot([0, 1e3], [2, 5002])
    with pytest.warns(yl.DataWarning, match="logarithmic axis hides: 2"):
        yl.plots.paper(ax, xlog=True, ylog=True)
    x, y = np.log10(line.get_xydata()[1:]).T  # the screen joins these by straight pieces
    anywhere = np.linspace(-3, 3, 1000)
    assert abs(np.interp(anywhere, x, y) - np.log10(2 + 5 * 10**anywhere)).max() < 0.002


def test_limits_may_be_one_sided_reversed_or_dates():
    assert yl.plots.paper(FIT.plot(axes()), ylim=(8, 0)).get_ylim() == (8, 0)
    low, high = yl.plots.paper(FIT.plot(axes()), xlim=(100, None)).get_xlim()
    assert low == 100 < high
    ax = axes()
    ax.plot(np.array(["1970-01-01", "1970-02-01"], "M8[D]"), [1, 2])
    assert yl.plots.paper(ax, xlim=("1970-01-03", "1970-01-10 12:00")).get_xlim() == (2, 9.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"), [*((name, {}) for name in DASHBOARDS), ("keeling", {"mode": "data"})]
)
def test_the_code_draws_the_very_figure_that_is_exported(name, settings, run_code):
    board = getattr(yl.dashboards, name)(**SMALL.get(name, {}) | settings)
    look = {f"figure_{key}": text for key, text in ODD.items()} | {"figure_width": 100}
    names = run_code(board)
    for panel, plot in board.view.plots.items():
        board.update(figure_panel=panel, figure_ylog="y" in plot.log, **look)
        exec(board.code.removeprefix(f"import yorklab as yl\n\n{board.result.code()}"), names)
        files = io.BytesIO(), io.BytesIO()
        names["ax"].figure.savefig(files[0], format="rgba")
        next(paper_figure.figures(board.view, board.state)).savefig(files[1], format="rgba")
        assert files[0].getvalue() == files[1].getvalue(), panel
    plt.close("all")
    assert set(ODD.values()) <= set(texts(board.figure("svg")))


def test_the_export_has_the_fits_numbers_and_none_of_the_captions():
    board = yl.dashboards.line(data=PEARSON)
    words = " ".join(texts(board.figure("svg")))
    assert "(−0.481 ± 0.058)" in words and "OLS" in words
    assert board.canvas.axes["points"].get_title() not in words
    board.update(figure_equation=False, figure_legend=False)
    assert not re.search("±|OLS", " ".join(texts(board.figure("svg"))))


@pytest.mark.slow
def test_a_pdf_has_further_pages_only_if_asked_and_then_counts_them(press):
    board = yl.dashboards.line(data=PEARSON.assign(kind=list("ab") * 5), group="kind")
    press(board, "Axes and figure…")
    said = []
    board._editor._progress.observe(lambda change: said.append(change["new"]), "value")
    for label, count in ("PDF", 1), ("PDF of all 3 pages", 3):
        assert len(re.findall(rb"/Type /Page\b", press(board, label))) == count
    assert "Drawing page 3 of 3" in said[-2] and not said[-1]


def test_a_saved_notebook_holds_a_picture_but_a_served_page_needs_none(monkeypatch):
    board = yl.dashboards.explore()
    assert Image.open(io.BytesIO(b64decode(board._repr_mimebundle_()["image/png"]))).width == 910
    monkeypatch.setenv("VOILA_KERNEL_ID", "1")
    assert "image/png" not in board._repr_mimebundle_()


def test_figure_settings_compute_nothing_and_travel_in_links():
    board = yl.dashboards.weighting(n_trials=100)
    result, plain = board.wait(), board.link
    board.update(figure_xmin=2, figure_xmax="5", figure_title="Mine")
    assert board.wait() is result and "figure_" not in plain
    ax = (other := yl.dashboards.weighting(board.link)).canvas.axes["one"]
    assert ax.get_xlim() == (2, 5) and ax.get_title() == "Mine" and other.state == board.state
    with pytest.raises(ValueError, match="must be a number, or a date"):
        board.update(figure_ymin="soon")


def test_a_limit_that_cannot_be_drawn_says_so_and_can_be_taken_back(html):
    board = yl.dashboards.line(data=PEARSON, figure_xmin="2019-05-01")
    assert "The limits of x must be numbers" in html(board)
    board.update(figure_xmin=-1.7e308, figure_xmax=1.7e308)
    assert "yl-error" in html(board)
    board.update(figure_xmin=None, figure_xmax=None)
    assert "yl-error" not in html(board) and board.result


def test_labels_and_limits_do_not_outlive_their_column():
    board = yl.dashboards.line(data=PEARSON.assign(z=100 * PEARSON["x"]))
    board.update(figure_xlabel="Age", figure_xmax=3, figure_ylabel="Height")
    board.update(origin=True)
    board.wait()
    assert board.state.figure_xlabel == "Age"
    board.update(x="z")
    board.wait()
    ax = board.canvas.axes["points"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("z", "Height") and ax.get_xlim()[1] > 740
    board.update(x="x", figure_xlabel="Age again")
    board.wait()
    assert board.canvas.axes["points"].get_xlabel() == "Age again"


def test_a_label_stays_on_an_axis_that_has_none_of_its_own():
    board = yl.dashboards.anchors(n_trials=500)
    for panel in board.wait().view().plots:
        board.update(figure_panel=panel, figure_ylabel="Mine")
        board.update(seed=board.state.seed + 1)
        board.wait()
        assert board.canvas.axes[panel].get_ylabel() == "Mine"


def test_limits_go_with_their_panel():
    board = yl.dashboards.line(data=PEARSON, figure_panel="residuals", figure_ymax=0.5)
    assert board.canvas.axes["residuals"].get_ylim()[1] == 0.5
    board.update(check=True)  # which takes the place of the residuals
    board.wait()
    assert board.canvas.axes["points"].get_ylim()[1] > 5.9 and not board.state.figure_ymax


def test_a_box_takes_no_point_that_is_out_of_view():
    board = yl.dashboards.line(data=PEARSON, figure_xmin=1, figure_xmax=3, figure_ymin=-99)
    board.wait()
    board.point([0, 0], [570, 400])
    assert board.state.masked == "3-4"


@pytest.mark.parametrize("width", [280, 384, 754, 910, 1456, 2340])
def test_fitted_panels_tile_the_picture(width):
    panels = {"a": (0, 0, 430, 460), "b": (430, 0, 480, 190), "c": (430, 190, 480, 270, 9, 9, 9, 9)}
    screen = Screen(width, 800, 2, stacked=width < 800)
    fitted = screen.fit(panels)
    covered = np.zeros(size(fitted))
    for x, y, w, h, *_ in fitted.values():
        covered[x : x + w, y : y + h] += 1
    assert (covered == 1).all() and fitted["c"][4:] == (9, 9, 9, 9)
    assert size(fitted)[0] * screen.zoom == pytest.approx(width, abs=1)
    assert fitted["a"][3] * screen.zoom < (340 if screen.stacked else 675)
