"""Groups, one's own calibration and the water's δ18O, against peers and by simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import yorklab as yl
from yorklab import DataWarning
from yorklab._base import quiet
from yorklab.clumped import calibrate, crunch, simulate, standardize, temperature, water

KNOWN = {"A": (4, 0.3), "B": (12, 0.5), "C": (21, 0.2), "D": (33, 1), "E": (55, 2), "F": (90, 3)}
CELSIUS, ERRORS = np.array(list(KNOWN.values())).T
LAYERS = {"cold": ["A", "B", "C"], "warm": ["C", "F"]}


def true_D47(celsius):
    return 0.154 + 39100 / (celsius + 273.15) ** 2


def analyses(plan, D47, sessions=2, seed=1):
    unknowns = {"Sample": list(KNOWN), "d47": [12, -8, 3, -20, 15, 0], "N": [3, 5, 2, 3, 4, 3]}
    unknowns = pd.DataFrame({**unknowns, "D47": D47, "anchor": False})
    return simulate(pd.concat([plan.head(3).assign(N=4), unknowns]), sessions=sessions, seed=seed)


@pytest.fixture
def table(plan):
    return analyses(plan, true_D47(CELSIUS))


@pytest.fixture
def out(table):
    return standardize(table)


def test_groups_against_d47crunch(peer, table, out, eth):
    theirs = peer.D47data(table.to_dict("records"))
    theirs.Nominal_D4x = eth
    theirs.refresh()
    theirs.crunch()
    theirs.standardize()
    layers = {"cold": ["A", "B", "C"], "one": ["D"], "warm": ["E", "F"]}
    names, D47, cov = theirs.combine_samples(layers)
    with quiet():
        ours = out.combine(layers)
    assert list(ours.cov) == names and ours.samples["N"].tolist() == [20, 6, 14]
    assert_allclose(ours.samples["D47"], D47, atol=1e-7)
    assert_allclose(ours.cov, cov, rtol=1e-4)
    gap, signs = ours.difference("cold", "warm"), np.array([1, 0, -1])
    assert (gap.value, gap.se**2) == pytest.approx((signs @ D47, signs @ cov @ signs), rel=1e-4)
    expected = temperature(D47, cov=cov, dof=theirs.Nf)
    assert_allclose(temperature(ours).cov, expected.cov, rtol=1e-4)
    assert_allclose(temperature(ours).samples["high"], expected.samples["high"], atol=1e-3)


@pytest.mark.parametrize(
    ("members", "weights", "shares"),
    [
        (["A", "B"], "analyses", [3 / 8, 5 / 8]),
        (["A", "B"], "equal", [0.5, 0.5]),
        (["A", "B"], {"A": 1, "B": 3}, [0.25, 0.75]),
        ({"A": 4, "B": 1}, "equal", [0.8, 0.2]),
    ],
)
def test_weights(out, members, weights, shares):
    with quiet():
        row = out.combine({"both": members}, weights).samples.loc["both"]
    assert row["D47"] == pytest.approx(out.samples["D47"][["A", "B"]] @ shares)
    cov = out.cov.loc[["A", "B"], ["A", "B"]].to_numpy()
    assert row["SE"] ** 2 == pytest.approx(shares @ cov @ shares)


def test_members_that_differ_are_noted(plan):
    out = standardize(analyses(plan, [0.6, 0.6, 0.6, 0.6, 0.6, 0.63]))
    with pytest.warns(DataWarning, match=r"members of warm \(C, F\) differ") as caught:
        layers = out.combine(LAYERS)
    assert len(caught) == 1 and layers.notes[0] in repr(layers)
    gap = out.difference("C", "F")
    expected = 2 * stats.t.sf(abs(gap.value) / gap.se, out.dof)
    assert layers.samples["p_alike"]["warm"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("groups", "weights", "message"),
    [
        ({"L": ["A", "Z"]}, "equal", "there is no sample 'Z'; there are"),
        ({"L": ["A", "ETH-1"]}, "equal", "ETH-1 is an anchor"),
        ({"L": ["A", "A"]}, "equal", "lists A twice"),
        ({"L": []}, "equal", "at least one sample"),
        ({"L": {"A": -1}}, "equal", "weight of A must be at least 0"),
        ({"L": ["A", "B"]}, {"A": 1}, "weight of B must be"),
        ({"L": ["A"]}, "variance", "must be one of"),
        (["A", "B"], "equal", "must be a dict"),
    ],
)
def test_bad_groups(out, groups, weights, message):
    with pytest.raises(ValueError, match=message):
        out.combine(groups, weights)


@pytest.mark.slow
def test_a_calibration_against_ogls(out, monkeypatch):
    import ogls

    # A line of its logging takes float() of a 1 × 1 matrix, which NumPy no longer allows.
    monkeypatch.setattr(ogls, "float", lambda value: np.asarray(value).item(), raising=False)
    names = list(KNOWN)
    D47, cov = out.samples["D47"][names].to_numpy(), out.cov.loc[names, names].to_numpy()
    x = 1e6 / (CELSIUS + 273.15) ** 2
    theirs = ogls.Polynomial(x, D47, sX=2 * x * ERRORS / (CELSIUS + 273.15), sY=cov)
    theirs.regress()
    line = calibrate(out, KNOWN)
    assert isinstance(line, yl.LineFit) and line.notes == ()
    assert (line.intercept, line.slope) == pytest.approx(tuple(theirs.bfp.values()), rel=1e-5)
    assert line.chi2 == pytest.approx(theirs.chisq, rel=1e-5)
    assert_allclose(line.cov, theirs.bfp_CM, rtol=0.01)


def test_exact_temperatures_give_generalized_least_squares(out):
    """The limits are then Student's, on the standardization's degrees of freedom."""
    line, names = calibrate(out, dict(zip(KNOWN, CELSIUS, strict=True))), list(KNOWN)
    A = np.column_stack([np.ones(6), 1e6 / (CELSIUS + 273.15) ** 2])
    pull = np.linalg.solve(out.cov.loc[names, names], A).T
    cov = np.linalg.inv(pull @ A)
    best = cov @ pull @ out.samples["D47"][names].to_numpy()
    half = stats.t.ppf(0.975, out.dof) * np.sqrt(np.diag(cov))
    assert_allclose(line.interval(), np.column_stack([best - half, best + half]), rtol=1e-5)


def test_groups_are_calibrated_too(out):
    groups = out.combine({f"site {name}": name for name in KNOWN})
    line = calibrate(groups, {f"site {name}": pair for name, pair in KNOWN.items()})
    assert_allclose(line.interval(), calibrate(out, KNOWN).interval())


def test_a_wrong_temperature_is_noted(out):
    with pytest.warns(DataWarning) as caught:
        line = calibrate(out, KNOWN | {"C": (33, 0.2)})
    assert "C lies furthest from the line" in line.notes[-1] == str(caught[-1].message)


def test_a_calibration_shares_errors_with_its_own_standardization(out):
    """Against the whole chain's derivatives, by moving each Δ47 in turn."""
    known = {name: celsius for name, (celsius, _) in KNOWN.items() if name not in "CD"}
    x = 1e6 / (np.array([*known.values()]) + 273.15) ** 2
    A, cov = np.column_stack([np.ones(4), x]), out.cov.loc[[*known], [*known]]
    pull = np.linalg.solve(cov, A).T

    def chain(D47):
        intercept, slope = np.linalg.solve(pull @ A, pull @ D47[[*known]].to_numpy())
        return np.sqrt(1e6 * slope / (D47[["C", "D"]] - intercept)).to_numpy()

    D47 = out.samples["D47"][out.cov.index]
    J = np.array([chain(D47 + 1e-7 * step) - chain(D47) for step in np.eye(6)]).T / 1e-7
    expected, line = J @ out.cov.to_numpy() @ J.T, calibrate(out, known)
    with quiet():
        found = temperature(out, line)
    assert_allclose(found.cov.loc[["C", "D"], ["C", "D"]], expected, rtol=1e-4)
    assert found.difference("C", "D").se ** 2 == pytest.approx(
        [1, -1] @ expected @ [1, -1], rel=1e-4
    )
    row = temperature(out.combine({"c": "C"}), line).samples.loc["c"]
    half = stats.t.ppf(0.975, out.dof) * np.sqrt(expected[0, 0])
    assert (row["high"] - row["low"]) / 2 == pytest.approx(half, rel=0.02)
    elsewhere = temperature(row["D47"], line, se=row["SE_D47"]).samples.iloc[0]
    assert elsewhere["SE"] == pytest.approx(np.hypot(row["SE_measurement"], row["SE_calibration"]))


@pytest.mark.slow
def test_limits_hold_where_samples_share_sessions(plan):
    """benchmarks/clumped_next_steps.py has more designs and more runs."""
    truth, rng = true_D47(CELSIUS), np.random.default_rng(0)
    exact = analyses(plan, truth)[["Session", "Sample", "d47"]]
    level = exact["Sample"].map(dict(zip(KNOWN, truth, strict=True)) | yl.clumped.ANCHORS)
    z = []
    for _ in range(120):
        with quiet():
            out = standardize(exact.assign(D47raw=rng.normal(level, 0.012) - 0.9))
            pairs = zip(rng.normal(CELSIUS, ERRORS), ERRORS, strict=True)
            line = calibrate(out, dict(zip(KNOWN, pairs, strict=True)))
        at = 1e6 / 298.15**2
        height = (line.predict(at) - true_D47(25)) / line.predict_se(at)
        z.append([height, (line.slope - 0.0391) / line.slope_se])
    assert_allclose(np.std(z, axis=0), 1, atol=0.2)  # three times what 120 runs can tell
    assert_allclose(np.mean(z, axis=0), 0, atol=0.3)


@pytest.mark.parametrize(
    ("known", "message"),
    [
        (KNOWN | {"Z": 5}, "there is no sample 'Z'"),
        (KNOWN | {"ETH-1": 600}, "ETH-1 is an anchor"),
        ({name: celsius + 273.15 for name, (celsius, _) in KNOWN.items()}, "seems to be in kelvin"),
        (KNOWN | {"F": (363, 3)}, "temperature of F seems to be in kelvin.*89.9 °C"),
        ({"A": 4, "B": 12}, "too few samples.*at least 3"),
        ({"A": 4, "B": 4, "C": 4}, "are the same"),
        (KNOWN | {"A": (4, -1)}, "error of the temperature of A must be at least 0"),
        (KNOWN | {"A": "4"}, "must be a finite number"),
        (KNOWN | {"A": (4, 1, 1)}, "a number or a pair"),
        (KNOWN | {"A": -300}, "from -50"),
        ([4, 12, 21], "must be a dict"),
    ],
)
def test_bad_temperatures(out, known, message):
    with pytest.raises(ValueError, match=message):
        calibrate(out, known)


def test_truly_hot_samples_are_not_taken_for_kelvin(plan):
    celsius = np.array([275, 300, 350, 450, 600, 1100.0])
    with quiet():
        out = standardize(analyses(plan, true_D47(celsius)))
        line = calibrate(out, dict(zip(KNOWN, celsius, strict=True)))
    assert abs(line.slope - 0.0391) < 3 * line.slope_se


def test_a_published_calibration_as_coefficients():
    """The check values of D47calib for OGLS23 and for the slow-grown calcites."""
    cov = [
        [2.4118988127e-5, -2.5945178921e-2, 5.5607151698],
        [-2.5945178921e-2, 31.723145116, -7120.8627832],
        [5.5607151698, -7120.8627832, 1631056.6888],
    ]
    parts = ["T", "SE_measurement", "SE_calibration"]
    found = temperature(0.6, [0.174377529, -18.1421344, 42657.2258], se=0.01, calibration_cov=cov)
    assert_allclose(found.samples[parts], [[22.8346, 3.2435, 0.3474]], atol=2e-3)
    for unit in 1, 1e-6:
        cov = np.array([[1.9354947158e-4, -17.080882385], [-17.080882385, 1526738.974]])
        cov *= np.outer([1, unit], [1, unit])
        found = temperature(0.6, (0.15412431, 39041.6356 * unit), se=0.01, calibration_cov=cov)
        assert_allclose(found.samples[parts], [[22.7583, 3.3183, 0.5292]], atol=2e-3)
    with pytest.warns(DataWarning, match="is unknown"):
        found = temperature(0.6, (0.154, 0.0391), se=0.01)
    assert_allclose(found.samples[parts], [[22.938, 3.319, np.nan]], atol=1e-3)


@pytest.mark.parametrize(
    ("calibration", "cov", "message"),
    [
        ((0.0391, 0.154), None, "intercept first"),
        ((0.154, 0, 0.0391), None, "intercept first"),
        ((0.154,), None, "at least two"),
        ((0.154, 0.0391), np.eye(3), r"calibration_cov must have the shape \(2, 2\)"),
        ((0.154, 39100), [[-1e-4, 0], [0, 1e6]], "semidefinite"),
        ("OGLS23", np.eye(3), "list of coefficients"),
    ],
)
def test_bad_coefficients(calibration, cov, message):
    with pytest.raises(ValueError, match=message):
        temperature(0.6, calibration, se=0.01, calibration_cov=cov)


def test_coefficients_on_another_scale_are_noted(out):
    with quiet():
        assert "another scale" in temperature(out, (0.258, 0.0383)).notes[0]


@pytest.mark.parametrize(
    ("equation", "value", "per_degree"),
    [
        ("daeron-2019", -2.3528, 0.2040),
        ("coplen-2007", -2.3030, 0.2020),
        ("kim-oneil-1997", -0.6345, 0.2097),
        ("kim-2007", -1.4021, 0.2078),
    ],
)
def test_the_waters_check_values(equation, value, per_degree):
    with quiet():
        temps = temperature(true_D47(20), "anderson-2021", se=0.01)
    row = water(temps, equation, d18O=-2, se=0.1).iloc[0]
    assert row["d18O_VSMOW"] == pytest.approx(value, abs=6e-5)
    expected = np.hypot(per_degree * temps.samples["SE"].item(), 0.1)
    assert row["SE"] == pytest.approx(expected, rel=5e-4)


def test_the_waters_error_by_brute_force():
    rng, n = np.random.default_rng(0), 200_000
    kelvin = np.sqrt(39100 / (rng.normal(0.6, 0.008, n) - 0.154))
    mineral = 1.03092 * rng.normal(-5, 0.3, n) + 30.92
    trials = (1000 + mineral) / np.exp(17.57 / kelvin - 0.02913) - 1000
    with quiet():
        row = water(temperature(0.6, "anderson-2021", se=0.008), d18O=-5, se=0.3).iloc[0]
    assert row["SE"] == pytest.approx(trials.std(), rel=0.01)
    assert_allclose(row[["low", "high"]], np.quantile(trials, [0.025, 0.975]), atol=0.01)


def test_the_minerals_oxygen_comes_from_the_analyses(out):
    by_sample = out.analyses.groupby("Sample")["d18O_VPDB"]
    found = water(temperature(out))
    assert_allclose(found["d18O_VPDB"], by_sample.mean()[found.index])
    assert (found["SE_mineral"] >= 0.99 * by_sample.sem()[found.index]).all()
    assert found["SE_mineral"].max() < 0.03 and found.attrs["notes"] == ()
    with quiet():
        layers = water(temperature(out.combine(LAYERS)))
    analysed = out.analyses[out.analyses["Sample"].isin(LAYERS["warm"])]
    assert layers["d18O_VPDB"]["warm"] == pytest.approx(analysed["d18O_VPDB"].mean())


def test_an_equation_for_another_mineral_is_noted(table):
    temps = temperature(standardize(crunch(table, mineral={"B": "aragonite"}), split="B"))
    with pytest.warns(DataWarning, match="is for calcite, but the δ18O of B #1.*'kim-2007'"):
        water(temps)
    with pytest.warns(DataWarning, match="is for aragonite, but .* computed for calcite"):
        water(temperature(standardize(table)), "kim-2007")
    water(temperature(standardize(crunch(table, mineral="aragonite"))), "kim-2007")
    table.attrs = {}  # as if read from a file, which does not say what the mineral was
    water(temperature(standardize(table)), "kim-2007")


def test_samples_without_a_temperature_have_no_water():
    with quiet():
        found = water(temperature([0.17, 0.18, 0.6], se=0.01), d18O=-2, se=0.1)
    assert found["d18O_VSMOW"].isna().tolist() == [True, False, False]
    assert found["high"][1] == np.inf and np.isfinite(found["low"][1])


def test_bad_input_to_water(out):
    plain = temperature({"a": 0.6, "b": 0.62}, se=0.01)
    for temps, options, message in [
        (out, {}, "takes the result of temperature"),
        (plain, {}, "δ18O is not known"),
        (plain, {"d18O": {"a": -2}}, "d18O is missing or infinite for b"),
        (plain, {"d18O": -2, "se": -1}, "negative"),
        (plain, {"d18O": -2, "equation": "epstein"}, "equation must be one of"),
    ]:
        with pytest.raises(ValueError, match=message):
            water(temps, **options)
    with pytest.warns(DataWarning, match="If it is on VSMOW"):
        water(plain, d18O=28.9, se=0.1)
    with pytest.warns(DataWarning, match="No se was given"):
        water(plain, d18O=-2)


def test_a_group_that_only_repeats_others_is_refused_in_a_calibration(out):
    with quiet():
        groups = out.combine({"both": ["A", "B"], "a": "A", "b": "B", "f": "F"})
    with pytest.raises(ValueError, match="same analyses would count twice"):
        calibrate(groups, {"both": 9, "a": 4, "b": 12, "f": 90})
    assert calibrate(groups, {"both": 9, "a": 4, "f": 90}).slope == pytest.approx(0.039, abs=0.004)


def test_one_hot_sample_in_kelvin_draws_a_note(plan):
    out = standardize(analyses(plan, true_D47(np.array([*CELSIUS[:-1], 300]))))
    assert not calibrate(out, KNOWN | {"F": (300, 5)}).notes
    with quiet():
        assert "F is too high" in calibrate(out, KNOWN | {"F": (573, 5)}).notes[0]


def test_the_mineral_is_still_known_from_a_saved_table(table):
    saved = crunch(table, mineral={"A": "aragonite"}).to_csv(index=False).encode()
    with pytest.warns(DataWarning, match="A was computed for aragonite"):
        water(temperature(standardize(saved)))
