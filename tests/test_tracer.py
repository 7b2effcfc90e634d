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
