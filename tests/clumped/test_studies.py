import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from yorklab.clumped import forecast, simulate, standardize
from yorklab.studies import runner
from yorklab.studies.clumped import PlanScenario, PlanStudy, clumped_normality, clumped_plan


def test_simulated_sessions_bear_out_the_forecast(plan):
    study = clumped_plan(plan, 0.012, n_trials=40_000)
    summary = study.summary()
    assert_allclose(study.values.cov(), forecast(plan, 0.012).cov, rtol=0.03, atol=2e-6)
    assert_allclose(summary["coverage"], 0.95, atol=0.005)
    assert (summary["bias"].abs() < 4 * summary["bias_se"]).all() and study.failed == 0


def test_a_trial_is_a_standardization(plan, eth):
    scenario = PlanScenario(plan)
    design = scenario.session.design
    outcome = scenario.simulate(np.random.default_rng(7), 1)[0]
    noise = np.random.default_rng(7).normal(0, 0.01, 40)
    table = plan.set_index("Sample").loc[design.samples[design.sample]].reset_index()
    table = table.assign(
        Session="one", D47raw=0.85 * (table["D47"] + noise) + table["d47"] / 900 - 1
    )
    found = standardize(table, eth, method="independent").samples.loc[plan["Sample"][3:]]
    assert_allclose(outcome.T, found[["D47", "SE"]])


def test_executors_and_early_pieces_give_the_same_trials(plan):
    study = clumped_plan(plan, n_trials=3000, seed=2)
    with ThreadPoolExecutor(3) as pool:
        elsewhere = clumped_plan(plan, n_trials=3000, seed=2, executor=pool)
    assert_array_equal(elsewhere.outcomes, study.outcomes)
    scenario = pickle.loads(pickle.dumps(study.scenario))
    early = PlanStudy(scenario, next(runner.stream(scenario, 3000, 2)), 2)
    assert 0 < early.n_trials < 3000
    assert_array_equal(early.values, study.values[: early.n_trials])


def test_failed_trials_are_counted(plan):
    study = clumped_plan(plan.assign(N=1), 0.3, n_trials=20_000)
    A = plan[["D47", "d47"]][:3].assign(one=1.0).to_numpy()
    chance = stats.norm.cdf(-1 / (0.3 * np.sqrt(np.linalg.inv(A.T @ A)[0, 0])))  # of a < 0
    assert study.failed / 20_000 == pytest.approx(chance, abs=0.01)
    assert len(study.values) == 20_000 - study.failed and "left out" in repr(study)
    assert study.summary()["coverage"].isna().all()


def test_normality_holds_for_small_errors_only(plan, eth):
    out = standardize(simulate(plan.assign(N=3), sessions=3), eth, method="independent")
    small, large = (clumped_normality(out, sigma, n_trials=8000) for sigma in (0.001, 0.08))
    for source in ("autogenic", "standardization", "both"):
        summary = small.summary(source)
        assert_allclose(summary["sd"], summary["SE"], rtol=0.03)
        row, values = summary.iloc[5], small.trials(source).iloc[:, 5]
        assert row["p"] == pytest.approx(stats.kstest((values - row["D47"]) / row["SE"], "norm")[1])
    assert large.p_value("standardization") < 1e-6 < 0.01 < large.p_value("autogenic")
    assert "12 averages" in repr(pickle.loads(pickle.dumps(small)))


def test_normality_needs_independent_sessions(raw):
    with pytest.raises(ValueError, match="independent"):
        clumped_normality(standardize(raw))
