import numpy as np
import pandas as pd
import pytest

import yorklab as yl

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
NIGHTS = yl.examples.forest_nights()
C, DELTA = NIGHTS["CO2"].to_numpy(), NIGHTS["d13C"].to_numpy()


def test_both_forms_follow_the_papers_equations():
    keeling = yl.keeling(C, DELTA, 2, 0.05)
    line = yl.fit(1 / C, DELTA, 2 / C**2, 0.05)
    assert (keeling.source, keeling.source_se) == pytest.approx((line.intercept, line.intercept_se))
    phi = np.hypot(2 * DELTA, 0.05 * C)
    line = yl.fit(C, DELTA * C, 2, phi, DELTA * 2 / phi)
    other = yl.keeling(C, DELTA, 2, 0.05, form="miller-tans")
    assert (other.source, other.source_se) == pytest.approx((line.slope, line.slope_se))


@pytest.mark.parametrize("form", ["keeling", "miller-tans"])
@pytest.mark.parametrize("method", yl.METHODS)
def test_every_method_recovers_an_exact_line(form, method):
    c = np.linspace(380, 500, 9)
    assert yl.keeling(
        c, -25 + 6080 / c, 0.1, 0.1, form=form, method=method
    ).source == pytest.approx(-25)


@pytest.mark.parametrize("form", ["keeling", "miller-tans"])
def test_a_sources_limits_are_those_of_its_line(form):
    mix = yl.keeling(C[66:99], DELTA[66:99], 0.5, 0.1, form=form)
    row = "intercept" if form == "keeling" else "slope"
    for arguments in (), (0.68,), (0.95, "normal"):
        found = mix.interval(*arguments)
        assert list(found.index) == ["source"] and list(found) == ["low", "high"]
        assert list(found.loc["source"]) == list(mix.line.interval(*arguments).loc[row])
    assert "95%: {:.1f} to {:.1f}".format(*mix.interval().loc["source"]) in repr(mix)


def test_a_night_without_build_up_sets_no_limits():
    rng = np.random.default_rng(0)
    mix = yl.keeling(rng.normal(400, 0.2, 30), rng.normal(-9, 0.3, 30), 0.2, 0.3)
    with pytest.warns(yl.DataWarning, match="no 95% limits on the source"):
        assert list(mix.interval().loc["source"]) == [-np.inf, np.inf]
    assert "the data set no 95% limits" in repr(mix)


def test_a_keeling_plot_says_when_the_error_of_c_biases_it():
    rng, true = np.random.default_rng(0), np.linspace(380, 480, 5000)
    measured = rng.normal(true, 20), rng.normal(-25 + 6080 / true, 0.2), 20, 0.2
    (note,) = [note for note in yl.keeling(*measured).notes if "1/c" in note]
    shift = float(note.split("about ")[1].split()[0])
    assert shift == pytest.approx(-0.204, abs=0.06)  # Wehr & Saleska's Table 2
    assert note in yl.keeling_groups(*measured, by=np.zeros(5000))["note"].item()
    assert note not in yl.keeling(*measured, form="miller-tans").notes
    assert not yl.keeling(C, DELTA, 0.1, 0.1).notes


def test_neon(shared_data):
    table = yl.read_table(shared_data / "mixing/neon-onaq-2019-05.csv")
    mix = yl.keeling("co2_mean", "d13C_mean", 0.1, 0.1, data=table)
    assert (mix.line.n, mix.source, mix.source_se) == pytest.approx(
        (802, -28.6815, 0.1923), abs=5e-5
    )
    eps, eta = (np.sqrt(table[f"{v}_vari"] / table[f"{v}_numSamp"]) for v in ("co2", "d13C"))
    mix = yl.keeling("co2_mean", "d13C_mean", eps, eta, data=table)
    assert (mix.source, mix.source_se) == pytest.approx((-28.8940, 0.0851), abs=5e-5)
    assert mix.line.mswd == pytest.approx(8.131, abs=5e-4)


def test_a_night_runs_across_midnight():
    table = yl.keeling_groups("CO2", "d13C", 0.1, 0.1, night="time", data=NIGHTS)
    assert list(table.index) == list(pd.date_range("2024-06-01", periods=30))
    assert (table["n"] == 33).all()
    assert table["source"].iloc[1] == yl.keeling(C[33:66], DELTA[33:66], 0.1, 0.1).source
    assert (abs(table["source"] + 25) < 4 * table["source_se"]).all()


def test_thresholds_mark_poor_nights_and_change_no_number():
    air = NIGHTS.drop(index=[*range(31), *range(33, 55)])  # 2 and 11 points are left
    air.loc[:32, "CO2"] = 400  # so the first night fails
    plain, table = (
        yl.keeling_groups("CO2", "d13C", 0.1, 0.1, night="time", data=air, **thresholds)
        for thresholds in ({}, {"min_dc": 10, "min_n": 12, "max_se": 0.5})
    )
    good = (plain["dc"] >= 10) & (plain["n"] >= 12) & (plain["source_se"] <= 0.5)
    assert 5 < good.sum() < 25 and table["poor"].equals(~good)
    assert table.drop(columns=["poor", "note"]).equals(plain.drop(columns="note"))
    assert table["note"].iloc[0].startswith("Not fitted: c is constant")
    assert table["note"].iloc[1].startswith("Poor: Δc is below 10; there are fewer than 12 points")
    assert (table["note"][good] == plain["note"][good]).all()
    with pytest.raises(ValueError, match="max_se must be at least 0"):
        yl.keeling_groups(C, DELTA, 0.1, 0.1, night=NIGHTS["time"], max_se=-1)


def test_groups_cut_into_nights_and_scaled():
    inlet = np.arange(len(C)) % 3
    table = yl.keeling_groups(C, DELTA, 0.1, 0.02, by=inlet, night=NIGHTS["time"], scale=True)
    assert table.index.names == ["group", "night"] and len(table) == 90
    one = yl.keeling(C[34:66:3], DELTA[34:66:3], 0.1, 0.02)
    scaled = table.loc[(1, pd.Timestamp("2024-06-02")), "source_se"]
    assert scaled == pytest.approx(one.source_se * one.line.mswd**0.5)


def test_nights_by_local_time_and_window():
    times = ["2019-05-02T04:00Z", "2019-05-02T12:30Z", "2019-05-02T20:00Z", None]
    found = yl.nights(times, utc_offset=-7, hours=(20, 6))
    assert list(found[:2]) == [pd.Timestamp("2019-05-01")] * 2 and found[2:].isna().all()
    with pytest.raises(ValueError, match="row 0: '01/02/2019'"):
        yl.nights(["01/02/2019"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([400, -9999, 420], [-9, -9, -10], 0.1, 0.1), "c is not positive in row 1"),
        (([400, 410, 420], [-9, -9, -10], -0.1, 0.1), "eps is negative"),
        (([400, 410, 420], [-9, -9], 0.1, 0.1), "delta has 2 values but c has 3"),
        (([400, 410, 420], [-9, -9, -10], None, 0.1), "needs eps and eta"),
        (([400, 400], [-9, -10], 0.1, 0.1), "c is constant"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        yl.keeling(*arguments)
