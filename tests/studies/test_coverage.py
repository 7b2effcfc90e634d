"""A small part of the coverage study in benchmarks/limits.py, judged by the same rules."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

STUDY = SimpleNamespace(**runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "limits.py"))
SLOW = "cov=", "neri", "reed"
SMALL = [cell for cell in STUDY.grid() if cell.setting["n"] == 20 and cell.case not in SLOW]


@pytest.mark.parametrize("case", dict.fromkeys(cell.case for cell in SMALL))
@pytest.mark.slow
def test_the_limits_hold_on_a_weak_and_on_a_strong_line(case):
    cells = [cell for cell in SMALL if cell.case == case]
    for cell in cells[0], cells[-1]:
        for row in STUDY.measure(cell, exact=True):
            assert row["verdict"] in ("holds", "noted"), row


@pytest.mark.parametrize(
    ("held", "noted", "verdict"),
    [
        (950, 10, "holds"),
        (900, 0, "TOO NARROW"),
        (900, 1000, "noted"),
        (995, 0, "TOO WIDE"),
        (950, 50, "FALSE ALARMS"),
    ],
)
def test_the_rules_catch_what_they_should(held, noted, verdict):
    trial, all_ = np.arange(1000), np.ones(1000, bool)
    assert STUDY.judge(all_, trial < noted, trial < held, all_, noted < 500)["verdict"] == verdict


@pytest.mark.parametrize("method", ["york", "deming", "odr", "gmr", "x-on-y"])
@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_the_quick_check_agrees_with_the_limits_in_any_units(method, unit):
    *points, r = STUDY.even(np.random.default_rng(0), 300, 100, 1, "tall").points
    fits = STUDY.solve(STUDY.make_recipe(method), *(unit * a for a in points), r)
    low, high = STUDY.limits.interval(fits)
    assert np.mean(STUDY.limits.covers(fits, 1.0) == ((low <= 1) & (high >= 1))) > 0.99
