"""Against D47crunch, on simulated data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yorklab.clumped import crunch, simulate, standardize

GAS = ["d13Cwg_VPDB", "d18Owg_VSMOW"]
DELTAS = ["UID", "Session", "Sample", "TimeTag", "d45", "d46", "d47", "d48", "d49"]


@pytest.fixture
def table(plan):
    plan = plan.assign(D48=[0.138, 0.138, 0.270, 0.223, 0.15, 0.25, 0.24], D49=0.3)
    instrument = {"a": [0.9, 0.85, 1], "b": [1e-3, 0, -2e-3], "drift": {"c": 4e-4}}
    return simulate(plan, [0.008, 0.01, 0.016], sessions=3, seed=5, **instrument)


@pytest.mark.parametrize("bulk", [None, "1pt", "2pt"])
@pytest.mark.parametrize("gas", ["given", "found", "far"])
def test_crunch(peer, table, gas, bulk):
    table = table[DELTAS + GAS * (gas == "given")].copy()
    table["D17O"] = np.where(table["Sample"] == "MERCK", -0.3, 0.0)
    if gas == "far":  # the standards then lie well to one side of the working gas
        table[["d45", "d46", "d47"]] += np.array([20, 30, 50])
    theirs = peer.D47data(table.to_dict("records"))
    theirs.ALPHA_18O_ACID_REACTION = np.exp(3.59 / 343.15 - 0.00179)
    for session in theirs.sessions.values():
        session["d13C_standardization_method"] = session["d18O_standardization_method"] = bulk
    if gas != "given":
        theirs.wg()
    theirs.crunch()
    columns = [*GAS, "d13C_VPDB", "d18O_VSMOW", "D47raw", "D48raw", "D49raw"]
    expected = pd.DataFrame(list(theirs))[columns]
    assert_allclose(crunch(table, 70, bulk=bulk)[columns], expected, atol=1e-7, rtol=0)


@pytest.mark.parametrize(
    ("mass", "drift", "groups"),
    [
        (47, "", None),
        (47, "c", None),
        (47, "abc", None),
        (48, "", None),
        (47, "", [["Session01", "Session02"], ["Session03"]]),
    ],
)
@pytest.mark.filterwarnings("ignore:The analytical sessions differ")
def test_pooled(peer, table, eth, mass, drift, groups):
    theirs = getattr(peer, f"D{mass}data")(table.to_dict("records"))
    if mass == 47:
        theirs.Nominal_D4x = eth
    theirs.refresh()
    for session in theirs.sessions.values():
        for letter, kind in zip("abc", ("scrambling", "slope", "wg"), strict=True):
            session[f"{kind}_drift"] = letter in drift
    theirs.crunch()
    theirs.standardize(weighted_sessions=groups or [])
    anchors = eth if mass == 47 else None
    out = standardize(table, anchors, mass=mass, drift=drift, repeatability=groups or "overall")

    D, unknowns = f"D{mass}", list(out.cov.index)
    assert out.dof == theirs.Nf
    assert set(unknowns) == set(theirs.unknowns)
    columns = {D: D, f"SE_{D}": "SE", f"SD_{D}": "SD"}
    expected = pd.DataFrame(theirs.samples).T.loc[out.samples.index]
    found = out.samples[list(columns.values())]
    assert_allclose(found, expected[list(columns)].astype(float), atol=1e-6, rtol=0)
    assert_allclose(out.samples["p_Levene"], expected["p_Levene"].astype(float), atol=1e-4)
    cov = [[theirs.sample_D4x_covar(i, j) for i in unknowns] for j in unknowns]
    assert_allclose(out.cov, cov, atol=1e-9, rtol=0)
    assert_allclose(out.analyses[D], [row[D] for row in theirs], atol=1e-6, rtol=0)
    names = [*"abc", *(f"{letter}2" for letter in drift)]
    names += [f"SE_{name}" for name in names]
    sessions = pd.DataFrame(theirs.sessions).T.loc[out.sessions.index, names].astype(float)
    assert_allclose(out.sessions[names], sessions, atol=1e-6, rtol=0)
    field = theirs.standardization_error("Session02", -25.0, 0.7)
    assert out.error_field(-25, 0.7, "Session02") == pytest.approx(field, abs=1e-6)
    mean = out.mean(unknowns[:2], [1, 3])
    assert_allclose((mean.value, mean.se), theirs.sample_average(unknowns[:2], [1, 3]), atol=1e-6)
