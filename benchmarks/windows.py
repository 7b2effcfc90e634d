"""Moving windows over a simulated year of one-minute readings: time and memory.

Windows of 12 hours, an hour apart, fit each reading 12 times. So the peer is 12 times the time that
`keeling_groups` takes over plain groups of 12 hours. Memory is the peak that Python traces during
one call.
"""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from measuring import HEADER, row, seconds

import yorklab as yl
from yorklab.studies.mixing_lines import true_delta

MINUTES = 365 * 24 * 60


def year(missing):
    """With this share of its δ values missing, so that windows differ in size."""
    rng, minute = np.random.default_rng(0), np.arange(MINUTES)
    c = 420 + 30 * np.cos(2 * np.pi * minute / 1440)
    delta = np.where(rng.random(MINUTES) < missing, np.nan, rng.normal(true_delta(c), 0.1))
    time = pd.date_range("2023-01-01", periods=MINUTES, freq="min")
    return pd.DataFrame(
        {"time": time, "CO2": rng.normal(c, 0.1), "d13C": delta, "half_day": minute // 720}
    )


def megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    print(HEADER)
    for missing in 0, 0.01:
        fits = partial(yl.keeling_groups, "CO2", "d13C", 0.1, 0.1, data=year(missing))
        windows = partial(fits, time="time", window="12h")
        moving, plain = partial(windows, step="1h"), partial(fits, by="half_day")
        ours, one_call = seconds(moving, plain, repeat=2)
        work = f"A year of minutes in 12-hour windows an hour apart, {missing:.0%} missing"
        target, peer = "at most twice plain groups", 12 * one_call
        row(work, ours, target, ours <= 2 * peer, peer)
    apart, overlapping = megabytes(windows), megabytes(moving)
    found = f"{overlapping:.0f} MB; side by side, {apart:.0f} MB"
    row("Peak memory of those windows", found, "under twice as much", overlapping < 2 * apart)
