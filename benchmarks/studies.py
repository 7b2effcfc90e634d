"""Monte Carlo studies at the papers' sizes, beside NumPy's generator and a loop over `york`."""

import subprocess
import sys

import numpy as np
import york
from measuring import HEADER, once, row, seconds

import yorklab as yl
from yorklab.studies.mixing_lines import true_delta

EPS, ETA, DC = 0.2, 0.3, 10
PEAK = f"""
import psutil, threading, yorklab as yl
study = threading.Thread(target=yl.studies.mixing, args={EPS, ETA, DC})
study.start()
peak = 0
while study.is_alive():
    peak = max(peak, psutil.Process().memory_info().rss)
    study.join(0.005)
print(peak / 1e6)
"""


def draw_normals():
    rng, out = np.random.default_rng(0), np.empty(10_000)
    for _ in range(5000):
        rng.standard_normal(out=out)


def york_loop(n_points, n_trials):
    """Draw each trial and fit it by York's method alone."""
    rng, true = np.random.default_rng(0), np.linspace(380, 380 + DC, n_points)
    delta, eta = true_delta(true), np.full(n_points, ETA)
    for _ in range(n_trials):
        c = rng.normal(true, EPS)
        york.fit(1 / c, rng.normal(delta, ETA), EPS / c**2, eta)


def main():
    print(HEADER)

    def cell(**options):
        return lambda: yl.studies.mixing(EPS, ETA, DC, **options)

    ours, normals, loop = seconds(cell(), draw_normals, lambda: york_loop(5000, 500))
    work = "One 5,000 × 5,000 Keeling cell, three methods"
    row(f"{work}; beside NumPy drawing 5e7 normals", ours, "≤ 0.6", ours <= 0.6 * normals, normals)
    loop *= 5000 / 500
    row("The same; beside a loop over `york`", ours, "15× faster", loop >= 15 * ours, loop)
    peak = float(subprocess.check_output([sys.executable, "-c", PEAK]))
    row("The same: the process's peak memory", f"{peak:.0f} MB", "< 500 MB", peak < 500)

    ours, loop = seconds(cell(n_points=20, n_trials=100_000), lambda: york_loop(20, 2000))
    loop *= 100_000 / 2000
    work = "100,000 trials of 20 points, three methods; beside the loop"
    row(work, ours, "300× faster", loop >= 300 * ours, loop)

    ours = once(lambda: [yl.studies.wehr_table(number) for number in (1, 2)])
    row("Wehr & Saleska's Tables 1 and 2", ours, "≤ 20 s", ours <= 20)
    ours = once(yl.studies.wu_table)
    row("Wu & Yu's Table 1, 5,000 runs", ours, "≤ 60 s", ours <= 60)
    fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    ours = once(lambda: yl.studies.monte_carlo(fit, 10**7).summary())
    row("York's Monte Carlo check, 1e7 trials", ours, "< 30 s", ours < 30)
