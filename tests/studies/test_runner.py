"""The runner: the same numbers from any executor, bounded memory, prompt stops."""

import multiprocessing
import os
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab.lines import limits
from yorklab.studies import runner
from yorklab.studies.mixing_lines import Mixing

SMALL = {"eps": 0.2, "eta": 0.3, "dc": 10, "n_points": 500, "n_trials": 1000}


def outcomes(**changes):
    return yl.studies.mixing(**SMALL | changes).outcomes


@pytest.mark.slow
def test_a_seed_gives_the_same_numbers_on_any_executor(monkeypatch):
    expected = outcomes()
    for threads in "1", "5":
        monkeypatch.setenv("YORKLAB_THREADS", threads)
        assert np.array_equal(outcomes(), expected)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert np.array_equal(outcomes(executor=pool), expected)
    assert np.array_equal(outcomes(n_trials=100), expected[:100])
    assert not np.isin(outcomes(seed=1), expected).any()
    assert len(np.unique(expected[:, 0, 0])) == 1000


def test_memory_does_not_grow_with_trials_times_points(monkeypatch):
    monkeypatch.setenv("YORKLAB_THREADS", "2")
    outcomes()
    tracemalloc.start()
    outcomes(n_points=5000, n_trials=1000)  # 200 MB of points, were they kept
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_limits_are_checked_unless_that_is_turned_off():
    studies = [yl.studies.mixing(**SMALL, limits=limits) for limits in (True, None, False)]
    every, by_default, never = (study.summary() for study in studies)
    assert by_default.equals(every)
    assert never.pop("score_coverage").isna().all() and never.pop("no_limits").isna().all()
    assert never.equals(every[never.columns])


def test_a_long_study_checks_the_limits_of_its_first_trials_only():
    first, every = (
        yl.studies.mixing(0.2, 0.3, 10, n_points=100, n_trials=8000, limits=limits).records
        for limits in (None, True)
    )
    assert np.array_equal(first[:5000], every[:5000]) and np.isnan(first[7000:, :, -1]).all()
    assert np.array_equal(first[..., :-1], every[..., :-1])


def test_a_study_of_many_points_still_checks_a_thousand_trials():
    scenario = yl.studies.mixing(0.2, 0.3, 10, n_points=5000, n_trials=2).scenario
    assert scenario.from_trial(999).limits and not scenario.from_trial(1000).limits


@pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
def test_a_summary_counts_the_fits_without_limits_and_gives_the_median():
    study = yl.studies.design(np.linspace(0, 3, 10), 1, 0, 1, 1, n_trials=300)
    fits = study.scenario.solve(*study.scenario.draw(runner.block_rng(0), 300))
    for (_, row), solution in zip(study.summary().iterrows(), fits, strict=True):
        assert row["no_limits"] == np.isinf(limits.interval(solution)[1]).mean()
        assert row["slope_median"] == np.median(solution.line.slope)
    share = study.summary().loc["york", "no_limits"]
    assert share > 0.3 and f"no 95% limits ({share:.0%} by York" in repr(study)
    assert yl.studies.design(np.linspace(0, 30, 10), 1, 0, 1, 1, n_trials=300).notes == ()


def test_failed_trials_are_counted():
    study = yl.studies.mixing(200, 0.2, 100, n_points=5, n_trials=2000)
    negative = 1 - np.prod([0.9713, 0.9786, 0.9842, 0.9885, 0.9918])  # Φ(c/200) for c = 380 … 480
    summary = study.summary()
    assert summary["failed"].to_numpy() == pytest.approx(2000 * negative, abs=40)
    assert summary.loc["york", "failed"] == study.trials.xs("york", level=1)["source"].isna().sum()
    assert np.isfinite(summary["bias"]).all()


@dataclass
class Interrupted:
    n_points = runner.BLOCK_POINTS
    calls: int = 0

    def simulate(self, rng, n_trials):
        self.calls += 1
        if self.calls == 3:
            raise KeyboardInterrupt
        time.sleep(0.005)
        return np.zeros(n_trials)


def test_an_interrupt_leaves_no_work_behind():
    scenario = Interrupted()
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        runner.run(scenario, 100_000, executor=pool)
    assert scenario.calls < 200


def test_only_a_long_study_shows_progress(monkeypatch, capsys):
    outcomes()
    assert "trials" not in capsys.readouterr().err
    monkeypatch.setattr(runner, "QUIET_SECONDS", 0)
    outcomes()
    assert "/1000" in capsys.readouterr().err


def test_progress_in_a_notebook_leaves_nothing_behind(monkeypatch, capsys):
    """JupyterLab paints standard error pink, and keeps the strip after the bar has gone."""
    shown = []
    handle = SimpleNamespace(update=lambda data, raw: shown.append(data))
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr("IPython.display.display", lambda *_, **__: handle)
    monkeypatch.setattr(runner, "QUIET_SECONDS", 0)
    outcomes()
    assert "/1000" in shown[0]["text/plain"] and shown[-1] == {}
    assert "trials" not in capsys.readouterr().err


def test_a_design_refuses_missing_values_but_only_notes_another_index():
    x = pd.Series([1.0, 2, 3, 4])
    with pytest.warns(yl.DataWarning, match="index of sx"):
        yl.studies.design(x, 1, 0, 0.1 * x[::-1], 0.1, n_trials=2)
    with pytest.raises(ValueError, match="cannot have missing values: 1 of 4 rows"):
        yl.studies.design(x, 1, 0, x.where(x > 1)[::-1], 0.1)


def test_a_sweep_is_one_tidy_table():
    table = yl.studies.sweep(
        yl.studies.mixing, {"eps": [0.1, 0.2], "dc": [5, 10]}, eta=0.3, n_points=500, n_trials=1000
    )
    assert list(table.columns[:4]) == ["eps", "dc", "method", "bias"] and len(table) == 12
    expected = yl.studies.mixing(**SMALL).summary()
    assert list(table.query("eps == 0.2 and dc == 10")["bias"]) == list(expected["bias"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"eps": -1}, "eps must be at least 0"),
        ({"dc": 0}, "dc must be above 0"),
        ({"eps": 0, "eta": 0}, "both zero"),
        ({"n_trials": 2.5}, "n_trials must be a whole number"),
        ({"n_points": 1}, "n_points must be at least 2"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"methods": ["yrok"]}, "not 'yrok'"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        outcomes(**change)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster, cluster.get_client() as client:
        yield client


@pytest.mark.slow
def test_stopping_a_dask_study_spares_its_twin_and_its_rerun(client):
    scenario = Mixing(0.2, 0.3, 10, n_points=5000)
    expected = runner.run(scenario, 600)
    stopped, twin = (runner.stream(scenario, 600, executor=client.get_executor()) for _ in "ab")
    next(stopped)
    first = next(twin)
    stopped.close()  # what an interrupt does
    assert np.array_equal(runner.run(scenario, 600, executor=client.get_executor()), expected)
    assert np.array_equal(np.concatenate([first, *twin]), expected)


@pytest.mark.slow
def test_dask_gives_the_same_numbers_and_survives_a_lost_worker(client):
    big = {"n_points": 5000, "n_trials": 4000}
    expected = outcomes(**big)
    victim = next(iter(client.run(os.getpid).values()))
    pool, submitted = client.get_executor(), []
    original, lock = pool.submit, threading.Lock()

    def kill_once(_):
        if sum(future.done() for future in submitted) >= 5 and lock.acquire(blocking=False):
            os.kill(victim, 9)

    def submit(*arguments):
        submitted.append(original(*arguments))
        submitted[-1].add_done_callback(kill_once)
        return submitted[-1]

    pool.submit = submit
    assert np.array_equal(outcomes(**big, executor=pool), expected)
    assert lock.locked()
