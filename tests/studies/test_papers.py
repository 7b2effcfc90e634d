"""The papers' Monte Carlo tables, at their full size where time allows."""

import numpy as np
import pytest

import yorklab as yl

PEARSON = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.slow
def test_wehr_saleska_biases(reference, number):
    expected = reference("wehr-bias.csv").query(f"table == {number}")
    table = yl.studies.wehr_table(number).merge(expected)
    assert len(table) == len(expected) and not table["failed"].any()
    z = (table["bias"] - table["recomputed"]) / np.hypot(table["bias_se"], table["recomputed_se"])
    assert z.abs().max() < 4
    printed = table[table["agrees"]]
    rounding = 0.0005  # of the printed biases and of their errors, some of which read 0
    allowed = 4 * np.hypot(printed["bias_se"], printed["published_se"] + rounding) + rounding
    assert (abs(printed["bias"] - printed["published"]) < allowed).all()


@pytest.mark.slow
def test_wehr_saleska_table_3():
    table = yl.studies.wehr_table(3)
    # An SD from 5,000 trials is good to 1%, ours and theirs; the others are printed to 3 digits.
    assert list(table["sd"]) == pytest.approx(list(table["published_sd"]), rel=0.05)
    assert list(table["mean_se"]) == pytest.approx(list(table["published_mean_se"]), rel=0.005)
    assert list(table["mswd"]) == pytest.approx(list(table["published_mswd"]), abs=0.002)


@pytest.mark.slow
def test_fitexy_misses_the_miller_tans_correlation():
    study = yl.studies.mixing(0.2, 0.3, 1, form="miller-tans", methods=["fitexy"], n_trials=2000)
    row = study.summary().loc["fitexy"]
    assert abs(row["bias"] + 4.06) < 3 * np.hypot(row["bias_se"], 0.12)


def test_a_study_and_a_single_fit_agree():
    study = yl.studies.mixing(0.15, 0.01, 5, n_points=30, n_trials=1, methods=list(yl.METHODS))
    x, y = study.scenario.draw(yl.studies.runner.block_rng(0), 1)[:2, 0]
    for method, row in study.trials.loc[0].iterrows():
        mix = yl.keeling(1 / x, y, 0.15, 0.01, method=method)
        assert list(row) == pytest.approx([mix.source, mix.source_se, mix.line.mswd])
        low, high = mix.interval().loc["source"]
        assert study.summary().loc[method, "score_coverage"] == (low <= -25 <= high)


def test_coverage_is_that_of_95_percent_limits():
    summary = yl.studies.mixing(0.05, 0.05, 50, n_points=20, n_trials=20000).summary()
    assert summary.loc["york", "coverage"] == pytest.approx(0.95, abs=0.005)


def test_on_a_weak_line_only_the_score_limits_hold():
    line = yl.studies.design(np.linspace(-1.73, 1.73, 200), 0.2, 0, 1, 1, methods="york")
    air = yl.studies.mixing(0.2, 0.3, 1, n_points=200, form="miller-tans", methods="york")
    for study, usual in (line, 0.704), (air, 0.815):  # from a separate simulation of 3,000 trials
        row = study.summary().loc["york"]
        assert row["coverage"] == pytest.approx(usual, abs=0.03)
        assert row["score_coverage"] == pytest.approx(0.95, abs=0.012)


def test_the_monte_carlo_check_of_a_weak_line_says_that_it_understates():
    rng, true = np.random.default_rng(0), np.linspace(-1.73, 1.73, 200)
    with pytest.warns(yl.DataWarning, match="weak line"):
        fit = yl.fit(rng.normal(true), rng.normal(0.2 * true), 1, 1)
    with pytest.warns(yl.DataWarning, match="this check shares the fault"):
        check = yl.studies.monte_carlo(fit, 2000)
    assert "shares the fault" in repr(check) and "shares the fault" in check._repr_html_()
    really = yl.studies.design(true, 0.2, 0, 1, 1, methods="york", n_trials=2000).summary()
    assert check.summary().loc["slope", "simulated_se"] < 0.9 * really.loc["york", "slope_sd"]
    assert not yl.studies.monte_carlo(PEARSON, 100).notes


@pytest.mark.slow
def test_york_table_2():
    check = yl.studies.monte_carlo(PEARSON, 10_000_000).summary()
    assert list(check["simulated_se"]) == pytest.approx([0.295713, 0.058256], rel=0.001)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "ols"},
        {"method": "gmr"},
        {"method": "deming"},
        {"method": "reed"},
        {"scale": True},
        {"through": (0, 1)},
        {"weights_at": "fitted"},
        {"scatter": True},
    ],
)
def test_both_checks_confirm_honest_errors(options):
    rng, true, model = (
        np.random.default_rng(0),
        np.linspace(5, 20, 300),
        yl.errors.Linear(0.2, 0.002),
    )
    y = rng.normal(1 + true, np.hypot(model(1 + true), 0.5 * ("scatter" in options)))
    fit = yl.fit(rng.normal(true, model(true)), y, model, model, **options)
    for check in yl.studies.monte_carlo, yl.studies.bootstrap:
        assert abs(check(fit, 400).summary().loc["slope", "difference_percent"]) < 15


def test_bootstrap_sees_through_understated_errors():
    rng, x = np.random.default_rng(1), np.linspace(0, 1, 2000)
    fit = yl.fit(x, rng.normal(x, 0.3), 0, 0.1)
    simulated = yl.studies.bootstrap(fit, 2000).summary().loc["slope", "simulated_se"]
    assert simulated == pytest.approx(0.3 / np.sqrt(2000 * x.var()), rel=0.08)


@pytest.mark.slow
def test_wu_yu_sine_cases():
    table = yl.studies.wu_table(range(1, 7))
    assert len(table) == 36
    assert abs(table["slope"] - table["published_slope"]).max() < 0.04
    # The paper does not print τ and φ. Ours are good to 0.2, before either side's sampling error.
    sampling = np.hypot(table["intercept_sd"], table["published_intercept_sd"]) / np.sqrt(5000)
    assert (abs(table["intercept"] - table["published_intercept"]) < 0.2 + 2 * sampling).all()


@pytest.mark.parametrize("case", range(7, 19))
@pytest.mark.slow
def test_wu_yu_lognormal_cases(reference, case):
    printed = reference("wu-table1.csv").query(f"case == {case}").set_index("method")
    summary = yl.studies.weighting(case, n_trials=500).summary()
    assert not summary["failed"].any()
    miss = (summary.loc[printed.index] - printed[["slope", "intercept"]]).abs().max()
    assert miss["slope"] < 0.02 and miss["intercept"] < 0.05
    assert abs(summary.loc["york-fitted", "intercept"] - printed["true_intercept"].iloc[0]) < 0.05


def test_mersenne_twister_gives_other_noise_and_the_same_answer():
    default, twister = (
        yl.studies.weighting(3, generator=g).summary() for g in ("sfc64", "mersenne")
    )
    assert 0 < abs(default["slope"] - twister["slope"]).max() < 0.006


@pytest.mark.slow
def test_wrong_lambda():
    table = yl.studies.wrong_lambda(n_trials=400).set_index("assumed")
    assert list(table["slope"]) == pytest.approx([4, 4.37], abs=0.015)
    assert list(table["intercept"]) == pytest.approx([0, -2.01], abs=0.05)


@pytest.mark.parametrize(("test", "ols"), [("A", [-13, -13]), ("B", [0, -29])])
@pytest.mark.slow
def test_wrong_errors(test, ols):
    table = yl.studies.wrong_errors(test, [0.01, 0.5], n_trials=50).query("method == 'ols'")
    assert list(100 * (table["slope"] / 4 - 1)) == pytest.approx(ols, abs=1)


def test_two_instruments_follow_the_attenuation_formula():
    summary, spread = (
        yl.studies.two_instruments(n_trials=1000).summary(),
        np.linspace(0, 20, 1000).var(),
    )
    expected = [1, spread / (spread + 1), np.sqrt((spread + 0.04) / (spread + 1))]
    assert list(summary["slope"]) == pytest.approx(expected, abs=0.0006)


def test_the_ols_slope_ratio_is_r_when_both_variables_are_noisy():
    table = yl.studies.slope_ratio([10, 20], [0, 0.3], ["both"], n_trials=8000).set_index("method")
    assert list(table.loc["ols", "slope"]) == pytest.approx(list(table.loc["ols", "r"]), abs=0.01)
    assert list(table.loc["york", "slope_median"]) == pytest.approx([1] * 4, abs=0.02)


def test_outliers_and_misjudged_weights_move_york_least():
    slopes = yl.studies.outliers([0, 100], n_trials=10).set_index(["side", "count", "method"])[
        "slope"
    ]
    for side in "above", "below":
        moved = abs(slopes[side, 100] - slopes[side, 0])
        assert moved["york"] < 0.02 and moved["ols"] > 0.15 and moved["spine"] < 0.02
    assert yl.studies.weight_sensitivity(n_trials=10)["slope"].between(0.88, 1.15).all()


def test_a_design_with_correlated_errors():
    summary = yl.studies.design(
        np.linspace(0, 10, 200), 2, 1, 1, 1, 0.8, methods=["york", "ols"]
    ).summary()
    spread = np.linspace(0, 10, 200).var()
    assert list(summary["slope"]) == pytest.approx(
        [2, (2 * spread + 0.8) / (spread + 1)], abs=0.003
    )
