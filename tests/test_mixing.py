from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import yorklab as yl
from yorklab.mixing import coordinates
from yorklab.studies.mixing_lines import PRESETS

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
    assert "no 95% limits" in repr(mix)


def test_a_keeling_plot_says_when_the_error_of_c_biases_it():
    rng, true = np.random.default_rng(0), np.linspace(380, 480, 5000)
    measured = rng.normal(true, 20), rng.normal(-25 + 6080 / true, 0.2), 20, 0.2
    (note,) = [note for note in yl.keeling(*measured).notes if "1/c" in note]
    shift = float(note.split("about ")[1].split(",")[0])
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
    assert table["note"].iloc[1].startswith("Poor: Δc is below 10 ppm; there are fewer than 12")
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


def test_with_no_errors_the_fit_is_ols_and_asks_for_them():
    with pytest.warns(yl.DataWarning, match="No errors were given.*OLS.*eps"):
        mix = yl.keeling(C, DELTA)
    assert mix.source == pytest.approx(np.polyfit(1 / C, DELTA, 1)[1]) and np.isnan(mix.line.mswd)
    assert not yl.keeling(C, DELTA, method="ols").notes
    table = yl.keeling_groups(C, DELTA, night=NIGHTS["time"])
    assert table["source"].iloc[0] == pytest.approx(np.polyfit(1 / C[:33], DELTA[:33], 1)[1])
    assert table["note"].str.startswith("No errors were given").all()
    with pytest.raises(ValueError, match="'york' needs eps and eta"):
        yl.keeling(C, DELTA, method="york")
    with pytest.raises(ValueError, match="scatter=True .* give eps and eta"):
        yl.keeling(C, DELTA, scatter=True)


def test_excess_scatter_is_found_in_delta():
    noisy = DELTA + np.random.default_rng(0).normal(0, 0.3, len(C))
    mix = yl.keeling(C, noisy, 0.1, 0.1, scatter=True)
    assert abs(mix.line.scatter - 0.3) < 3 * mix.line.scatter_se < 0.03
    table = yl.keeling_groups(C, noisy, 0.1, 0.1, night=NIGHTS["time"], scatter=True)
    assert table["scatter"].median() == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize(
    ("c", "delta", "options", "axes"),
    [
        ("x(CH4) [ppb]", "dD VSMOW", {}, ("1/CH₄ (1/ppb)", "δD of CH₄ (‰)")),
        ("CH4_ppm", "d13C", {"form": "miller-tans"}, ("CH₄ (ppm)", "δ¹³C·CH₄ (‰ ppm)")),
        ("CH4", "d13C", {"form": "miller-tans"}, ("CH₄", "δ¹³C·CH₄")),
        ("CO2", "d13C", {}, ("1/CO₂", "δ¹³C of CO₂ (‰)")),
        ("a", "b", {"names": ("Sr", "R"), "units": ("µg/g", "")}, ("1/Sr (1/(µg/g))", "R of Sr")),
        ("CH4_ppm", "d13C", {"units": ("ppb", None)}, ("1/CH₄ (1/ppb)", "δ¹³C of CH₄ (‰)")),
    ],
)
def test_labels_come_from_the_table_or_the_user(c, delta, options, axes):
    table = pd.DataFrame({c: C, delta: DELTA})
    assert yl.keeling(c, delta, 0.1, 0.1, data=table, **options).line.names == axes
    assert yl.keeling(table[c], table[delta], 0.1, 0.1, **options).line.names == axes


def test_no_unit_is_invented():
    rng, true = np.random.default_rng(0), np.linspace(380, 480, 5000)
    measured = rng.normal(true, 20), rng.normal(-25 + 6080 / true, 0.2), 20, 0.2
    mix = yl.keeling(*measured)
    table = yl.keeling_groups(*measured, by=np.zeros(5000), min_dc=1e3, max_se=1e-9)
    said = " ".join([repr(mix), *mix.line.names, table["note"].item(), repr(table.attrs)])
    assert "shifts the source" in said and "‰" not in said and "ppm" not in said
    with pytest.raises(ValueError, match="units must be a pair"):
        yl.keeling(*measured, units="ppb")


def test_a_background_that_moves():
    table = pd.read_csv(Path(__file__).parent / "moving_background.csv")
    options = {"data": table, "background": ("CO2_background", "d13C_background")}
    mix = yl.keeling("CO2", "d13C", 0.1, 0.02, **options)
    assert (mix.source, mix.source_se) == pytest.approx((-33.95, 0.31), abs=0.005)
    assert mix.line.mswd == pytest.approx(0.780, abs=5e-4) and mix.form == "miller-tans"
    assert mix.dc == np.ptp(table["CO2"] - table["CO2_background"])
    everything = yl.keeling_groups("CO2", "d13C", 0.1, 0.02, by=np.zeros(len(table)), **options)
    assert everything.drop(columns="note").iloc[0].to_dict() == pytest.approx(mix.to_dict())
    background = table["CO2_background"], table["d13C_background"]
    x, y = coordinates(table["CO2"], table["d13C"], "keeling", background)
    assert np.array_equal([x, y], [mix.line.x, mix.line.y])


def test_a_constant_background_changes_no_source():
    plain = yl.keeling(C, DELTA, 0.5, 0.1, form="miller-tans")
    less = yl.keeling(C, DELTA, 0.5, 0.1, background=(380, -9))
    assert (less.source, less.source_se) == pytest.approx((plain.source, plain.source_se))
    assert abs(less.line.intercept) < 3 * less.line.intercept_se


@pytest.mark.parametrize(
    ("background", "message"),
    [
        (420, "must be a pair"),
        ((420, None), "must be a pair"),
        ((-8.6, 420), "the background's c is negative"),
        ((C - 5, -9), "c less the background's is constant"),
        ((C[:5], -9), "the background's c has 5 values but c has 990"),
    ],
)
def test_a_bad_background(background, message):
    with pytest.raises(ValueError, match=message):
        yl.keeling(C, DELTA, 0.1, 0.1, background=background)


@pytest.mark.parametrize(("n", "excess", "eps", "eta"), [(8, 200, 1, 0.05), (40, 15, 4, 0.02)])
def test_the_limits_hold_against_a_moving_background(n, excess, eps, eta):
    rng, trials = np.random.default_rng(0), 3000
    background_c, background_delta = rng.normal([[1950], [-47.5]], [[40], [0.3]], (2, trials * n))
    c = background_c + rng.uniform(0, excess, trials * n)
    delta = (background_delta * background_c - 60 * (c - background_c)) / c
    measured = rng.normal(c, eps), rng.normal(delta, eta), eps, eta
    by, background = np.repeat(np.arange(trials), n), (background_c, background_delta)
    table = yl.keeling_groups(*measured, by=by, background=background)
    held = (table["source_low"] <= -60) & (table["source_high"] >= -60)
    assert held.mean() == pytest.approx(0.95, abs=0.013)  # three binomial standard errors


def test_a_study_of_another_gas_has_the_bias_that_theory_gives():
    source, background, eps, dc = -60, (1950, -47.5), 8, 100
    study = yl.studies.mixing(
        eps, 0.01, dc, n_points=500, n_trials=200, source=source, background=background
    )
    # Noise in x flattens OLS towards the mean of δ, by the share of x's variance that it is.
    c = np.linspace(1950, 2050, 500)
    mean_delta = np.mean(source + 12.5 * 1950 / c)
    flattened = (mean_delta - source) * eps**2 / (eps**2 + c.var())
    bias = study.summary()["bias"]
    assert bias["ols"] == pytest.approx(flattened, rel=0.05) and abs(bias["york"]) < 0.04
    assert study.scenario.fits()[0].names == ("1/c", "δ")


@pytest.mark.parametrize("form", ["keeling", "miller-tans"])
def test_a_fits_conditions_carry_over_to_a_study(form):
    c = np.linspace(2000, 2300, 12)
    mix = yl.keeling(c, -60 + 12.5 * 2000 / c, 1, 0.1, form=form, units=("ppb", "‰"))
    scenario = yl.studies.mixing(1, 0.1, n_trials=2, **mix.conditions()).scenario
    assert scenario.truth == pytest.approx(np.array([c, -60 + 12.5 * 2000 / c]))
    assert scenario.labels.units == ("ppb", "‰")


@pytest.mark.parametrize("preset", PRESETS.values(), ids=["CO2", "CH4", "H2O"])
def test_york_finds_each_presets_source(preset):
    york = yl.studies.mixing(**preset, n_points=50, n_trials=400).summary().loc["york"]
    assert abs(york["bias"]) < 4 * york["bias_se"]


def test_neons_nights_carry_the_doubt_that_each_would_print(shared_data):
    air = yl.read_table(shared_data / "mixing/neon-onaq-2019-05.csv")
    eps, eta = (np.sqrt(air[f"{v}_vari"] / air[f"{v}_numSamp"]) for v in ("co2", "d13C"))
    time = air.select_dtypes(["datetime", "datetimetz"]).columns[0]
    with pytest.warns(yl.DataWarning, match="scatter more than their errors allow"):
        table = yl.keeling_groups("co2_mean", "d13C_mean", eps, eta, night=time, data=air)
    doubtful = table[table["p_value"] < 0.01]
    assert len(doubtful) >= 25 and doubtful["note"].str.contains("MSWD is .* too narrow").all()


@pytest.mark.slow
def test_a_source_that_varies_is_noted_and_the_remedy_holds():
    rng, n, nights = np.random.default_rng(0), 40, 600
    c = np.tile(np.linspace(380, 480, n), nights)
    delta = (-9 * 380 + rng.normal(-25, 1, c.size) * (c - 380)) / c
    measured, by = (rng.normal(c, 0.1), rng.normal(delta, 0.1), 0.1, 0.1), np.arange(c.size) // n
    table = yl.keeling_groups(*measured, by=by)
    assert table["note"].str.contains("too narrow").equals(table["p_value"] <= 0.01)
    (note,) = table.attrs["notes"]
    mended = yl.keeling_groups(*measured, by=by, **note.remedy)
    assert ((mended["source_low"] < -25) & (mended["source_high"] > -25)).mean() > 0.89
    sound = yl.keeling_groups(C, DELTA, 0.1, 0.1, night=NIGHTS["time"])
    assert not sound.attrs["notes"]


@pytest.mark.slow
def test_serial_errors_hold_in_windows_of_a_shuffled_log():
    rng, n, windows = np.random.default_rng(0), 240, 300
    c = np.tile(np.linspace(400, 460, n), windows)
    noise = lfilter([0.6], [1, -0.8], rng.normal(0, 0.1, c.size))  # its σ is 0.1 too
    log = pd.DataFrame({"c": rng.normal(c, 0.1), "d": -25 + 6400 / c + noise})
    log["t"] = pd.date_range("2024-01-01", periods=c.size, freq="min")
    options = {"data": log.sample(frac=1, random_state=0), "time": "t", "window": "4h"}
    plain = yl.keeling_groups("c", "d", 0.1, 0.1, **options)
    assert {"errors": "serial"} in [note.remedy for note in plain.attrs["notes"]]
    serial = yl.keeling_groups("c", "d", 0.1, 0.1, errors="serial", **options)
    held = [((t["source_low"] < -25) & (t["source_high"] > -25)).mean() for t in (plain, serial)]
    assert (
        held[0] < 0.6
        and held[1] > 0.92
        and serial["source"].to_numpy() == pytest.approx(plain["source"])
    )
