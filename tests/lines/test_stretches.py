"""Windows, months and runs, against the same rows picked out with pandas."""

import tracemalloc
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab.lines.stretches import Cut

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")


def series(times, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, len(times))
    return pd.DataFrame({"t": times, "x": x, "y": rng.normal(2 * x, 0.1)})


def fits(table, **options):
    return yl.fit_groups("x", "y", 0, 0.1, data=table, time="t", **options)


@pytest.fixture(scope="module")
def untidy():
    """Two inlets over five days, shuffled, with a long pause and missing times and values."""
    rng = np.random.default_rng(1)
    minutes = rng.choice(np.r_[200:3000, 4500:7000], 900, replace=False)
    table = series(pd.Timestamp("2024-01-29") + pd.to_timedelta(minutes, unit="min"))
    table["inlet"] = rng.choice(["low", "top"], len(table))
    table.loc[:9, "t"] = pd.NaT
    table.loc[10:16, "y"] = np.nan
    return table


@pytest.mark.parametrize(("window", "step"), [(6, None), (12, 1), (5, 2), (2, 7), (48, 24)])
def test_each_window_is_the_fit_of_its_rows_in_time_order(untidy, window, step):
    found = fits(untidy, by="inlet", window=f"{window}h", step=step and timedelta(hours=step))
    assert found.index.names == ["inlet", "window"] and found.index.is_monotonic_increasing
    for (inlet, start), row in found[found["n"] > 2].iloc[::3].iterrows():
        assert (start - pd.Timestamp("2024-01-29")) % timedelta(hours=step or window) == timedelta()
        inside = untidy["t"].between(start, start + timedelta(hours=window), inclusive="left")
        rows = untidy[inside & (untidy["inlet"] == inlet)].sort_values("t")
        one = yl.fit("x", "y", 0, 0.1, data=rows)
        assert (row["slope"], row["n"]) == pytest.approx((one.slope, one.n))
        assert row["r_squared"] == pytest.approx(rows["x"].corr(rows["y"]) ** 2)
        assert (row["first_time"], row["last_time"]) == (rows["t"].min(), rows["t"].max())
        assert row["note"].startswith(" ".join(one.notes))


def test_windows_side_by_side_and_months_are_those_of_pandas(untidy):
    for window, rule in ("6h", "6h"), ("2 days", "48h"), ("month", "MS"):
        expected = untidy.dropna().resample(rule, on="t").size()
        found = fits(untidy, window=window)
        assert found["n"].to_dict() == expected[expected > 0].to_dict()
        assert "overlap" not in found


def test_moving_windows_say_that_they_share_points_and_count_each_row_once(untidy):
    regular = series(pd.date_range("2024-01-01", periods=24 * 6, freq="10min"))
    with pytest.warns(yl.DataWarning, match="Moving windows share points"):
        found = fits(regular, window="4h", step="1h")
    assert list(found.index.hour) == list(range(21)) and (found["n"] == 24).all()
    assert list(found["overlap"]) == [0] + [0.75] * 20
    assert found.attrs["cut"] == "windows of 4 hours, starting 1 hour apart"
    assert not fits(regular, window="4h").attrs["notes"]
    assert (
        "48 of 144 rows lie between" in fits(regular, window="1h", step="90min").attrs["notes"][0]
    )
    notes = " ".join(fits(untidy, window="12h", step="1h").attrs["notes"])
    assert "10 of 900 rows have no time" in notes and " 7 rows left out for a missing" in notes


def test_a_run_ends_at_a_pause_in_its_own_group():
    seconds = (600 * np.arange(6)[:, None] + 10 * np.arange(30)).ravel()
    table = series(pd.Timestamp("2024-05-01 09:00") + pd.to_timedelta(seconds, unit="s"))
    table["chamber"] = np.repeat(np.arange(6) % 2, 30)
    table = table.sample(frac=1, random_state=0)
    runs = fits(table, gap="5min")
    assert list(runs.index) == list(pd.date_range("2024-05-01 09:00", periods=6, freq="10min"))
    assert list(fits(table, gap="310s")["n"]) == [180]  # a pause of just that length is none
    assert list(fits(table, gap="310s", by="chamber")["n"]) == [30] * 6


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_summer_time_changes_a_day_but_neither_a_window_nor_a_pause(day, hours):
    table = series(pd.date_range(day, periods=48 * 6, freq="10min", tz="Europe/Berlin"))
    assert list(fits(table, window="1h")["n"]) == [6] * 48
    assert fits(table, window="1h").index.tz is not None
    assert list(fits(table, gap="15min")["n"]) == [48 * 6]
    assert fits(table, window="1d")["n"].iloc[0] == hours * 6


def test_the_clocks_offset_and_hours_apply_to_any_cut():
    table = series(pd.date_range("2024-01-31", periods=48, freq="h", tz="UTC"))
    assert list(fits(table, window="month")["n"]) == [24, 24]
    assert list(fits(table, window="month", utc_offset=-7)["n"]) == [31, 17]
    found = fits(table, window="month", utc_offset=-7, hours=(20, 6))
    assert list(found["n"]) == [14, 6] and found["first_time"].iloc[0] == table["t"][3]
    assert found.attrs["notes"] == ("28 of 48 rows lie outside the hours given and were left out.",)


def test_the_words_say_what_a_night_really_is():
    assert "day and night together, from 12:00 to 12:00" in Cut("night").words
    real = Cut("night", hours=(20.5, 6), utc_offset=-7)
    assert real.words == "nights from 20:30 to 06:00 by the table's clock less 7 h"
    assert Cut("night", hours=(0, 5)).words.startswith("nights")
    assert Cut("night", hours=(10, 16)).words.startswith("days")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "time needs one of window and gap"),
        ({"window": "1h", "gap": "1h"}, "time needs one of window and gap"),
        ({"window": "month", "step": "1d"}, "step moves a window of a fixed length"),
        ({"window": 12}, "window must be a length of time with its unit"),
        ({"window": "12"}, "window must be a length of time with its unit"),
        ({"window": "1M"}, 'or else "month"'),
        ({"window": "1h", "step": "0s"}, "step must be a length"),
        ({"gap": timedelta(hours=-1)}, "gap must be a length"),
        ({"window": "0.1s"}, "more than 1,000,000 windows"),
        ({"window": "1h", "hours": (20, 30)}, "between 0 and 24"),
        ({"window": "1h", "by": ["a", "b"]}, "time has 900 values but by has 2"),
    ],
)
def test_refusals(untidy, options, message):
    with pytest.raises(ValueError, match=message):
        fits(untidy, **options)


def test_times_as_text_an_index_or_dates():
    table = series(pd.date_range("2024-01-25", periods=14))
    for time in table["t"].astype(str), pd.Index(table["t"]), list(table["t"].dt.date):
        found = yl.fit_groups("x", "y", 0, 0.1, data=table, time=time, window="month")
        assert list(found["n"]) == [7, 7]


def test_times_that_cannot_be_cut():
    with pytest.raises(ValueError, match="need time"):
        yl.fit_groups([1, 2], [1, 2], by=[0, 0], window="1h")
    with pytest.raises(ValueError, match="mixes time zones"):
        fits(series(["2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00"]), window="1h")
    with pytest.raises(ValueError, match="no row has a time"):
        fits(series(pd.to_datetime([None, None])), window="1h")


def test_memory_does_not_grow_with_the_overlap():
    table, peaks = series(pd.date_range("2024-01-01", periods=20_000, freq="min")), []
    for step in "4h", "4h", "20min":  # the first loads the code
        tracemalloc.start()
        fits(table, window="24h", step=step)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]  # for twelve times the points


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
@pytest.mark.parametrize("cut", [{"window": "7d"}, {"gap": "15min", "utc_offset": 1}], ids=str)
def test_a_change_of_summer_time_neither_shuffles_a_series_nor_breaks_it(day, cut):
    table = series(pd.date_range(day, periods=60, freq="5min", tz="Europe/Berlin"))
    table["y"] += np.sin(np.arange(60) / 3)
    found = fits(table.sample(frac=1, random_state=0), errors="serial", **cut)
    one = yl.fit("x", "y", 0, 0.1, data=table, errors="serial")
    assert list(found["slope_se"]) == pytest.approx([one.slope_se])
