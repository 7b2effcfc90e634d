"""The Δ47 dashboard and the planner, without a browser."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab.dashboards.pages.clumped.state import PICTURES, TABLES

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
ANALYSES = yl.clumped.example_analyses()


@pytest.mark.parametrize("raw", ["file", "deltas"])
def test_a_laboratory_of_intercarb(shared_data, reference, press, raw):
    board = yl.dashboards.clumped(data=shared_data / "clumped" / "intercarb.csv")
    board.controls["lab"].value, board.controls["raw"].value = "Lab12", raw
    ours = yl.read_table(press(board, "Samples (CSV)"), warn=False).set_index("Sample")
    expected = reference("intercarb-pooled.csv").query("Lab == 'Lab12'").set_index("Sample")
    assert ours.loc[expected.index, ["D47", "SE"]].to_numpy() == pytest.approx(
        expected[["D47", "SE"]].to_numpy(), abs=1e-6
    )
    cov = yl.read_table(press(board, "Covariance (CSV)"), warn=False).set_index("Sample")
    assert np.diag(cov) == pytest.approx(expected["SE"][cov.index] ** 2, rel=1e-3)
    board.update(lab="")
    assert board.wait().out.dof == 5094


def test_the_drifting_laboratory(shared_data, html):
    board = yl.dashboards.clumped(data=shared_data / "clumped" / "drifting-lab.csv", acid=70)
    board._take_anchors(b"Sample,D47\nEG30,0.8938\nHG1000,0.0266\n", "anchors.csv")
    board.update(drift_a=True, drift_b=True, drift_c=True)
    published = pd.read_csv(shared_data / "clumped" / "drifting-lab-published.csv").dropna()
    for row in published.itertuples():
        assert f"<td>{row.N}</td><td>{row.D47:.4f}</td><td>{row.SE:.4f}</td>" in html(board)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "independent", "repeatability": "session", "picture": "methods"},
        {"raw": "deltas", "bulk": "2pt", "exclude": "3, Seep", "drift_c": True},
        {"raw": "deltas", "own_gas": True, "split": "Coral", "exclude": "7"},
    ],
)
def test_the_code_repeats_the_standardization(settings, run_code):
    table = ANALYSES.drop(columns="UID").rename(columns={"Sample": "sample", "d47": "δ47"})
    board = yl.dashboards.clumped(data=table, **settings)
    assert run_code(board, data=table)["result"].equals(board.result.out.samples)


def test_every_picture_and_table_keeps_names_as_text(html, press):
    names = {"Coral": "<b>x</b>", "Seep": "$x_{$", "Marble": "=1+1", "Session01": "$^{"}
    board = yl.dashboards.clumped(data=ANALYSES.replace(names))
    for picture, table in zip(PICTURES, TABLES, strict=True):
        board.update(picture=picture, table=table, first="$x_{$", second="<b>x</b>")
        assert "<b>x" not in html(board) and board.result.picture == picture
        assert press(board, "PDF").startswith(b"%PDF")
    assert b"\n'=1+1" in press(board, "Samples (CSV)").replace(b'"', b"")


def test_pointing_at_a_residual_excludes_it():
    table = ANALYSES.assign(D47raw=ANALYSES["D47raw"] + 0.2 * (ANALYSES["UID"] == 50))
    board = yl.dashboards.clumped(data=table.sample(frac=1, random_state=0), picture="residuals")
    residual = board.wait().out.in_run_order()["residual"].to_numpy()
    (at,) = board.canvas.pixels("wide", [residual.argmax() + 1], [1000 * residual.max()])
    board.point(at, at)
    assert board.state.exclude == "50" and len(board.wait().out.analyses) == len(table) - 1


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"anchors": "ETH-1 = 0.2\nETH-2 0.2"}, "Line 2"),
        ({"anchors": "ETH-1 = 0.2\nETH-1 = 0.3"}, "a second time"),
        ({"anchors": "ETH1 = 0.2\nETH-2 = 0.2\nETH-3 = 0.6"}, "is it the anchor"),
        ({"exclude": "9999"}, "nothing named 9999"),
    ],
)
def test_mistakes_are_explained(settings, message, html):
    board = yl.dashboards.clumped(**settings)
    assert message in html(board) and board.result is None


def test_anchor_values_follow_the_mass():
    board = yl.dashboards.clumped(anchors="ETH-1 = 0.2\nETH-2 = 0.21\nETH-3 = 0.61")
    board.update(mass="48")
    assert "ETH-1 = 0.138" in board.state.anchors
    board.update(mass="47")
    assert "ETH-2 = 0.21\n" in board.state.anchors


def test_the_planner_at_the_barycentre(html, run_code):
    """There the standardization error is σ/√(anchor analyses)."""
    corners = [("A", 0, 0.2, 3, True), ("B", 30, 0.2, 3, True), ("C", 0, 0.8, 3, True)]
    board = yl.dashboards.anchors(samples=[*corners, ("<b>", 10, 0.4, 4, False)], repeatability=12)
    assert "<td>&lt;b&gt;</td><td>4</td><td>6.0</td><td>4.0</td><td>7.2</td>" in html(board)
    assert run_code(board)["result"]["SE"].item() == pytest.approx(np.hypot(0.006, 0.004))


def test_optimize_finds_what_exhaustive_search_does(html, press):
    board = yl.dashboards.anchors(budget=9)
    board.update(samples=[board.state.samples[k] for k in (0, 1, 2, 6)])
    plan = yl.clumped.example_plan().iloc[[0, 1, 2, 6]]
    splits = [N for N in product(range(1, 7), repeat=4) if sum(N) == 9]
    errors = {N: yl.clumped.predict(plan.assign(N=N))["SE"].item() for N in splits}
    best = min(errors, key=errors.get)
    press(board, "Optimize")
    assert tuple(row.children[1].value for row in board._rows.children[:4]) == best
    assert f"{1 - errors[best] / errors[3, 2, 2, 2]:.0%} less than with an even" in html(board)


def test_samples_are_added_moved_switched_and_removed(html, press):
    board = yl.dashboards.anchors()
    press(board, "Add an anchor")
    board._place["d47"].value, board._rename.value = -45.0, "Mine"
    assert board.state.samples[-1] == ("Mine", -45.0, 0.65, 4, True)
    board._rename.value = "MERCK"
    assert "same name" in html(board) and board._rename.value == "Mine"
    press(board, "Remove")
    board._rows.children[0].children[2].value = False
    assert "too few anchors (ETH-2, ETH-3)" in html(board) and board.result is None
    board._rows.children[6].children[2].value = True
    assert list(board.wait().forecast.samples.index) == ["ETH-1", "ETH-4", "IAEA-C1", "IAEA-C2"]
