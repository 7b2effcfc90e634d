"""Tables of groups, which are fitted in batches, against each group's own fit."""

import numpy as np
import pandas as pd
import pytest

import yorklab as yl

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
MODEL = yl.errors.Linear(0.3, 0.02)


@pytest.fixture(scope="module")
def table():
    """Shuffled groups of 1 to 30 rows, weak and strong, some of them with something wrong."""
    rng = np.random.default_rng(0)
    sizes = np.r_[1, 2, 3, rng.choice([5, 8, 30], 57)]
    group = np.repeat(np.arange(60), sizes)
    sx, sy = rng.uniform(0.2, 0.6, (2, len(group)))
    true = 10 + rng.uniform(0, 1, len(group)) * rng.choice([0.3, 3, 30], 60)[group]
    x, y = rng.normal(true, sx), rng.normal(2 * true, sy)
    table = pd.DataFrame({"g": group, "x": x, "y": y, "sx": sx, "sy": sy, "r": 0.3})
    first = np.searchsorted(group, np.arange(60))
    table.loc[first[[5, 6, 40]], "y"] = np.nan
    table.loc[first[[7, 41]], "y"] += 30
    table.loc[first[8], "sx"] = -1
    table.loc[first[9], "x"] = -9999
    table.loc[group == 45, "x"] = 7.0
    table.loc[group == 46, "y"] = np.nan
    table.loc[group == 47, ["sx", "sy"]] = 0
    return table.sample(frac=1, random_state=0).rename(index="row {}".format)


def printed_doubt(result):
    """The verdict that the fit prints; a spine fit prints a good one too."""
    verdict = dict(result._report()[1]).get("verdict", "")
    return [verdict] if verdict and "account for the scatter" not in verdict else []


def check(found, table, single):
    assert list(found.index) == list(range(60))
    for key, rows in table.groupby("g"):
        try:
            result = single(rows)
        except ValueError as error:
            assert found.loc[key, "note"] == f"Not fitted: {error}." and found.loc[key, "n"] == 0
            continue
        line = result.line if hasattr(result, "source") else result
        expected = result.to_dict() | {"r_squared": line.r_squared}
        for name, ends in result.interval().iterrows():
            expected |= {f"{name}_{side}": end for side, end in ends.items()}
        assert found.loc[key, "note"] == " ".join([*result.notes, *printed_doubt(result)])
        numbers = found.loc[key].drop("note").to_dict()
        assert numbers == pytest.approx(expected, rel=1e-9, nan_ok=True)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scale": True, "errors": "observed"},
        {"through": (0, 0)},
        {"scatter": True},
        {"errors": "serial"},
        {"method": "spine"},
        {"method": "reed"},
        {"method": "deming", "errors": "robust"},
        {"method": "gmr", "sx": None, "sy": None},
        {"sx": MODEL, "sy": MODEL, "weights_at": "fitted"},
        {"sy": lambda y: 0.02 * abs(y).mean()},
    ],
    ids=lambda options: "-".join(options),
)
@pytest.mark.slow
def test_each_row_is_that_groups_own_fit(table, options):
    arguments = {name: name for name in ("x", "y", "sx", "sy", "r")} | options
    found = yl.fit_groups(by="g", data=table, **arguments)
    check(found, table, lambda rows: yl.fit(data=rows, **arguments))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"form": "miller-tans", "scale": True},
        {"method": "spine"},
        {"method": "ols"},
        {"errors": "serial"},
        {"background": (380, -2), "scatter": True},
    ],
)
@pytest.mark.slow
def test_each_row_is_that_groups_own_mixing_line(table, options):
    air = table.assign(x=table["x"] + 380, y=table["y"] / -10)
    columns = "x", "y", "sx", "sy"
    found = yl.keeling_groups(*columns, by="g", data=air, **options)
    check(found, air, lambda rows: yl.keeling(*columns, data=rows, **options))


def test_the_old_columns_stay_and_missing_limits_are_named():
    rng = np.random.default_rng(0)
    x, y = (
        np.r_[np.arange(9.0), rng.normal(0, 0.5, 9)],
        np.r_[np.arange(9.0), rng.normal(0, 0.5, 9)],
    )
    with pytest.warns(yl.DataWarning, match=r"no 95% limits in 1 of 2 fits \(noise\)"):
        found = yl.fit_groups(x, y, 1, 1, by=["line"] * 9 + ["noise"] * 9)
    old = ["slope", "slope_se", "intercept", "intercept_se", "chi2", "mswd", "p_value", "n"]
    assert list(found)[:8] == old and list(found)[-1] == "note"
    assert list(found.loc["noise", ["slope_low", "slope_high"]]) == [-np.inf, np.inf]


def test_compare_gives_limits_and_spine_only_on_request():
    points = yl.examples.pearson_york()
    found = yl.compare("x", "y", "sx", "sy", data=points)
    ends = found.loc["york", ["slope_low", "slope_high", "intercept_low", "intercept_high"]]
    assert list(ends) == pytest.approx([-0.602160, -0.377883, 4.943104, 6.078389], abs=1e-6)
    assert "spine" not in found.index
    both = yl.compare("x", "y", "sx", "sy", data=points, methods=["york", "spine"], scale=True)
    assert both["slope"].notna().all()


def test_columns_in_another_order_are_noted_once_and_in_each_row(table):
    with pytest.warns(yl.DataWarning) as caught:
        found = yl.fit_groups(table["x"], table["y"], 1, 1, by=table["g"].sort_values())
    assert sum("The index of by differs" in str(w.message) for w in caught) == 1
    assert found["note"].str.startswith("The index of by differs").all()


@pytest.mark.parametrize("clock", [{"hours": (20, 6)}, {"utc_offset": -7}])
def test_hours_without_times_are_not_ignored_in_silence(clock):
    with pytest.warns(yl.DataWarning, match="no column of times was given"):
        table = yl.fit_groups([1, 2, 3, 4], [1, 3, 2, 4], 0, 1, by=list("aaaa"), **clock)
    assert table["n"].tolist() == [4]
