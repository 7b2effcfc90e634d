import numpy as np
import pytest

import yorklab as yl

AIR = yl.examples.aerosol()


def test_the_lowest_ratios_are_fitted_and_the_rest_is_secondary():
    ec = np.arange(1.0, 11)
    soc = np.array([3, 4, 5, 6, 7, 0, 0, 0, 0, 0])
    tracer = yl.ec_tracer(ec, 2 * ec + 1 + soc, 0.1, 0.2, percentile=50)
    assert (tracer.ratio, tracer.non_combustion) == pytest.approx((2, 1))
    assert list(tracer.samples["soc"]) == pytest.approx(soc)
    assert list(tracer.samples["primary"]) == list(soc == 0)
    own = 0.2**2 + 0.2**2  # five points at 6 … 10 with this variance, extrapolated to EC = 1
    assert tracer.samples["soc_se"][0] == pytest.approx(np.sqrt(own * (1 + 1 / 5 + 49 / 10)))


@pytest.mark.filterwarnings("ignore:Neighbouring rows")
def test_secondary_carbon_raises_the_ratio_with_the_percentile():
    sweep = yl.ec_tracer_sweep("EC", "OC", "EC_err", "OC_err", data=AIR, percentiles=[25, 100])
    assert list(sweep["n"]) == [150, 600]
    lowest = AIR.loc[(AIR["OC"] / AIR["EC"]).nsmallest(150).index]
    assert sweep.loc[25, "ratio"] == pytest.approx(
        yl.fit("EC", "OC", "EC_err", "OC_err", data=lowest).slope
    )
    assert sweep.loc[100, "ratio"] > 2.7 and sweep.loc[100, "r2"] < sweep.loc[25, "r2"]


def test_samples_without_a_ratio_are_not_taken_for_the_lowest():
    with pytest.warns(yl.DataWarning, match="1 samples with EC ≤ 0"):
        tracer = yl.ec_tracer([-0.1, 1, 2, 3], [5, 2, 4, 6], method="ols", percentile=100)
    assert tracer.ratio == pytest.approx(2)
    with pytest.raises(ValueError, match="leaves 1 samples"):
        yl.ec_tracer([1, 2, 3], [2, 4, 6], method="ols")


@pytest.mark.filterwarnings("ignore:With no secondary")
@pytest.mark.parametrize("r", [0.95, "rho"])
def test_the_error_of_secondary_carbon_counts_the_correlation(r):
    ec = np.linspace(1, 10, 4000)  # so many that the line's own error is nothing
    table = {"ec": ec, "oc": 2 * ec, "rho": np.full(4000, 0.95)}
    tracer = yl.ec_tracer("ec", "oc", 0.1, 0.4, r=r, data=table, percentile=99)
    assert tracer.samples["soc_se"].to_numpy() == pytest.approx(0.048**0.5, rel=1e-3)


@pytest.mark.parametrize(("r", "modelled"), [(0, False), (0, True), (0.8, False)])
def test_the_selection_alone_explains_carbon_that_is_not_there(r, modelled):
    rng = np.random.default_rng(0)
    ec = rng.lognormal(1, 0.5, 5000)
    oc, (u, v) = 2.5 * ec + 1, rng.multivariate_normal([0, 0], [[1, r], [r, 1]], 5000).T
    errors = [yl.errors.Linear(0, 0.1)] * 2 if modelled else (0.1 * ec, 0.1 * oc)
    with pytest.warns(yl.DataWarning) as caught:
        tracer = yl.ec_tracer(ec * (1 + 0.1 * u), oc * (1 + 0.1 * v), *errors, r=r)
    assert any("With no secondary carbon at all" in str(w.message) for w in caught)
    assert tracer.selection_soc == pytest.approx(tracer.samples["soc"].mean(), rel=0.1)
    assert f"from the selection alone  {tracer.selection_soc:.2g}" in repr(tracer)


def test_real_secondary_carbon_is_not_put_down_to_the_selection():
    tracer = yl.ec_tracer("EC", "OC", "EC_err", "OC_err", data=AIR, percentile=20)
    assert not any("secondary" in note for note in tracer.notes)
    assert np.isnan(yl.ec_tracer("EC", "OC", data=AIR, method="ols").selection_soc)


def test_masked_samples_are_never_the_lowest():
    oc = np.ma.masked_less([2.0, -999, 9, 7, 30], 0)
    assert list(yl.lowest_ratios([1, 2, 3, 4, 5], oc, 50)) == [True, False, False, True, False]
    with pytest.raises(ValueError, match="oc has 5 values but ec has 2"):
        yl.lowest_ratios([1, 2], oc, 50)
