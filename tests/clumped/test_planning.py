from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yorklab.clumped import allocate, even_split, forecast, gain, predict, simulate, standardize


def make_plan(rng, n_anchors, n_unknowns):
    n = n_anchors + n_unknowns
    columns = {"d47": rng.uniform(-40, 30, n), "D47": rng.uniform(0.1, 0.9, n)}
    names = [f"S{k}" for k in range(n)]
    return pd.DataFrame({"Sample": names, **columns, "anchor": np.arange(n) < n_anchors})


def variances(plan, counts, difference):
    """Eqs. 11 to 13, or 36, for each row of counts; infinite if the anchors are near a line."""
    anchor = plan["anchor"].to_numpy()
    F = np.column_stack([plan["D47"] / 0.4, plan["d47"] / 30, np.ones(len(plan))])
    used = np.einsum("ni,ij,ik->njk", (counts > 0) * anchor, F, F)
    scatter = used[:, :2, :2] - used[:, :2, 2:] * used[:, 2:, :2] / used[:, 2:, 2:].clip(1)
    good = np.linalg.eigvalsh(scatter)[:, 0] > 0.04**2
    V0 = np.linalg.inv(np.einsum("ni,ij,ik->njk", counts[good] * anchor, F, F))
    cov = F[~anchor] @ V0 @ F[~anchor].T + np.eye((~anchor).sum()) / counts[good][:, None, ~anchor]
    result = np.full(len(counts), np.inf)
    pair = cov[:, 0, 0] + cov[:, -1, -1] - 2 * cov[:, 0, -1]
    result[good] = pair if difference else np.einsum("nii->n", cov) / cov.shape[1]
    return result


@pytest.mark.parametrize("seed", range(48))
def test_allocate_against_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    n_anchors, n_unknowns = rng.integers(3, 7), rng.integers(1 + seed % 2, 4)
    plan, n = make_plan(rng, n_anchors, n_unknowns), n_anchors + n_unknowns
    if seed % 8 == 7:  # the two samples compared are alike, and the anchors count for nothing
        plan.loc[n - 1, ["d47", "D47"]] = plan.loc[n_anchors, ["d47", "D47"]].astype(float)
    difference = (f"S{n_anchors}", f"S{n - 1}") if seed % 2 else None
    asked = rng.integers(0, 3, n) * (seed % 3 == 0)
    least, spare = np.maximum(asked, ~plan["anchor"].to_numpy()), int(rng.integers(3, 76 // n + 3))
    bars = np.array(list(combinations(range(spare + n - 1), n - 1)))
    counts = least + np.diff(bars, axis=1, prepend=-1, append=spare + n - 1) - 1
    minimum = dict(zip(plan["Sample"], asked, strict=True))
    found = allocate(plan, least.sum() + spare, minimum=minimum, difference=difference)
    N = found["N"].to_numpy()
    assert N.sum() == least.sum() + spare and (least <= N).all() and found.attrs["gap"] == 0
    best = variances(plan, counts, difference).min()
    assert variances(plan, N[None], difference)[0] == pytest.approx(best, rel=1e-9)


def test_no_exchange_improves_a_large_allocation():
    plan = make_plan(np.random.default_rng(1), 7, 10)
    N = allocate(plan, 200, minimum=2)["N"].to_numpy()
    moves = (N + np.eye(17, dtype=int)[:, None] - np.eye(17, dtype=int)).reshape(-1, 17)
    nearby = variances(plan, moves[(moves >= 2).all(axis=1)], None)
    assert N.sum() == 200
    assert nearby.min() == pytest.approx(variances(plan, N[None], None)[0], rel=1e-10)


def test_an_unknown_among_the_anchors_gets_half_the_budget(plan):
    inside = pd.DataFrame({"Sample": ["X"], "d47": 0.0, "D47": 0.45, "anchor": False})
    best = allocate(pd.concat([plan.assign(anchor=True), inside]), 200)
    assert best["N"].iloc[-1] == 100
    assert predict(best)["SE"]["X"] == pytest.approx(0.01 * np.sqrt(2 / 100), rel=1e-5)


def test_even_split_and_gain(plan):
    even, best = even_split(plan, 45), allocate(plan, 45)
    assert even["N"].tolist() == [7, 7, 7, 6, 6, 6, 6] and gain(even) == 0
    for pair in (None, ("ETH-4", "MERCK")):
        ours, baseline = variances(plan, np.array([best["N"], even["N"]]), pair)
        assert gain(best, difference=pair) == pytest.approx(1 - np.sqrt(ours / baseline))


def test_an_unknown_on_an_anchor_has_that_anchors_error(plan):
    plan.loc[3, ["d47", "D47"]] = plan.loc[2, ["d47", "D47"]].astype(float)
    found = predict(plan.assign(N=[3, 5, 16, 4, 1, 1, 1]), 0.02)
    assert list(found) == ["SE", "SE_autogenic", "SE_standardization"]
    assert_allclose(found.loc["ETH-4"], [np.hypot(0.01, 0.005), 0.01, 0.005])


def test_forecast_agrees_with_standardizing(plan, eth):
    table = simulate(plan, 1e-7, a=1, c=-1, bulk_repeatability=0)
    plan["d47"] = plan["Sample"].map(table.groupby("Sample")["d47"].mean())
    out = standardize(table, eth, method="independent")
    expected = forecast(plan.set_index("Sample"), out.repeatability)
    names = expected.cov.index
    assert_allclose(out.cov.loc[names, names], expected.cov, rtol=1e-4)
    difference = out.difference("MERCK", "ETH-4").se
    assert expected.difference_se("MERCK", "ETH-4") == pytest.approx(difference, rel=1e-4)


def test_barycentre(plan):
    plan["N"] = N = [2, 3, 11, 4, 4, 4, 4]
    found = forecast(plan)
    assert_allclose(found.barycentre, np.average(plan[["d47", "D47"]][:3], axis=0, weights=N[:3]))
    assert found.error_field(*found.barycentre) == pytest.approx(0.01 / 4)
    assert "16 of anchors" in repr(found)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"N": [8, 0, 8, 4, 4, 4, 4]}, r"too few anchors \(ETH-1, ETH-3\)"),
        ({"anchor": [1, 0, 1, 0, 1, 0, 0]}, "in a line"),
        ({"anchor": "maybe"}, "True or False"),
        ({"N": [8, 8, 8, 4, 4, 4, 0]}, "unknown MERCK"),
        ({"N": 2.5}, "whole number"),
        ({"N": -1}, "whole number"),
        ({"d47": np.nan}, "no d47 in row 0"),
        ({"Sample": "A"}, "more than once"),
    ],
)
def test_bad_plans(plan, change, message):
    with pytest.raises(ValueError, match=message):
        predict(plan.assign(**change))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 6}, "too small"),
        ({"budget": 4}, "too small"),
        ({"budget": 20, "minimum": 3}, "too small"),
        ({"budget": 20.5}, "whole number"),
        ({"budget": 20, "minimum": {"X": 1}}, "no sample 'X'"),
        ({"budget": 20, "difference": ("MERCK", "MERCK")}, "two different"),
        ({"budget": 20, "difference": ("MERCK", "ETH-1")}, "no unknown 'ETH-1'"),
    ],
)
def test_bad_allocations(plan, options, message):
    with pytest.raises(ValueError, match=message):
        allocate(plan, **options)
