"""Monte Carlo studies at the papers' sizes, beside NumPy and `york`; and tables of many groups."""

import os
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import york
from measuring import HEADER, RELEASED, once, released, row, seconds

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
# Does the work named on each line that it reads, so that two versions can take turns.
WORKER = """
import sys, time, warnings, numpy as np, pandas as pd, yorklab as yl
warnings.simplefilter("ignore")
rng, group = np.random.default_rng(0), np.repeat(np.arange(5000), 20)
c = 380 + rng.uniform(5, 100, 5000)[group] * rng.random(group.size)
air = {"c": rng.normal(c, 0.2), "delta": rng.normal(-25 + 6080 / c, 0.1), "night": group}
air = pd.DataFrame(air).assign(other=rng.normal(1.1 * c, 0.5))
calls = {
    "keeling_groups": lambda: yl.keeling_groups("c", "delta", 0.2, 0.1, by="night", data=air),
    "fit_groups": lambda: yl.fit_groups("c", "other", 0.2, 0.5, by="night", data=air),
    "large": lambda: yl.studies.mixing(0.2, 0.3, 10).summary(),
    "many": lambda: yl.studies.mixing(0.2, 0.3, 10, n_points=20, n_trials=100_000).summary(),
}
for name in sys.stdin:
    print(len(calls[name.strip()]()), flush=True)
"""


@contextmanager
def two_versions():
    """A function that times one of the WORKER's calls in this version and in commit RELEASED."""

    def start(**variables):
        command, pipe = [sys.executable, "-c", WORKER], subprocess.PIPE
        return subprocess.Popen(
            command, stdin=pipe, stdout=pipe, text=True, env=os.environ | variables
        )

    def ask(process, name):
        print(name, file=process.stdin, flush=True)
        assert int(process.stdout.readline()) > 0

    with start() as new, start(PYTHONPATH=str(released())) as old:
        yield lambda name, repeat: seconds(
            partial(ask, new, name), partial(ask, old, name), repeat=repeat
        )


def summaries(both):
    for name, work in (
        ("large", "One 5,000 × 5,000 Keeling cell, three methods, with its summary"),
        ("many", "100,000 trials of 20 points, three methods, with their summary"),
    ):
        ours, then = both(name, 9)
        work += f"; beside commit {RELEASED}, which checked no limits"
        row(work, ours, "≤ 1.25", ours <= 1.25 * then, then)


def groups(both):
    for name in "keeling_groups", "fit_groups":
        ours, then = both(name, 3)
        work = f"`{name}`, 5,000 groups of 20 points, with limits; beside commit {RELEASED}"
        row(work, ours, "5× faster", then >= 5 * ours, then)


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
    with two_versions() as both:
        summaries(both)
        beside_peers()
        groups(both)


def beside_peers():
    def cell(**options):
        return lambda: yl.studies.mixing(EPS, ETA, DC, **options).summary()

    ours, normals, loop = seconds(cell(), draw_normals, lambda: york_loop(5000, 500))
    work = "The 5,000 × 5,000 cell with its summary"
    row(f"{work}; beside NumPy drawing 5e7 normals", ours, "≤ 0.6", ours <= 0.6 * normals, normals)
    loop *= 5000 / 500
    row("The same; beside a loop over `york`", ours, "15× faster", loop >= 15 * ours, loop)
    peak = float(subprocess.check_output([sys.executable, "-c", PEAK]))
    row("The same: the process's peak memory", f"{peak:.0f} MB", "< 500 MB", peak < 500)

    ours, loop = seconds(cell(n_points=20, n_trials=100_000), lambda: york_loop(20, 2000))
    loop *= 100_000 / 2000
    work = "The 100,000 trials of 20 points with their summary; beside the loop"
    row(work, ours, "300× faster", loop >= 300 * ours, loop)

    ours = once(lambda: [yl.studies.wehr_table(number) for number in (1, 2)])
    row("Wehr & Saleska's Tables 1 and 2", ours, "≤ 20 s", ours <= 20)
    ours = once(yl.studies.wu_table)
    row("Wu & Yu's Table 1, 5,000 runs", ours, "≤ 60 s", ours <= 60)
    fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    ours = once(lambda: yl.studies.monte_carlo(fit, 10**7).summary())
    row("York's Monte Carlo check, 1e7 trials", ours, "< 30 s", ours < 30)
