"""How often the Δ47 checks speak on sound simulated runs, and how often the 95% limits hold.

python benchmarks/clumped_limits.py [runs of each design] [part of a design's name]
"""

import sys
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

import yorklab as yl
from yorklab._base import quiet

UNKNOWNS = pd.DataFrame({"Sample": ["Shell", "Vein"], "d47": [17.5, -0.9], "D47": [0.62, 0.4]})
PLAN = pd.concat([yl.clumped.example_plan().head(3), UNKNOWNS.assign(anchor=False)])
OWN = {"repeatability": "session"}
# Analytical sessions, replicates of each of the five samples, repeatabilities, and options.
DESIGNS: dict[str, tuple[int, list[int], list[float], dict[str, Any]]] = {
    "1 × 10": (1, [2, 2, 2, 2, 2], [0.01], {}),
    "1 × 30": (1, [6, 6, 6, 6, 6], [0.01], {}),
    "3 × 40, drift in c": (3, [8, 8, 8, 8, 8], [0.02], {"drift": "c"}),
    "8 × 12": (8, [3, 2, 3, 2, 2], [0.01], {}),
    "8 × 12, independent": (8, [3, 2, 3, 2, 2], [0.01], {"method": "independent"}),
    "60 × 8": (60, [2, 2, 2, 1, 1], [0.02], {}),
    "20 × 70": (20, [14, 14, 14, 14, 14], [0.02], {}),
    "2 × 12, own": (2, [3, 2, 3, 2, 2], [0.01], OWN),
    "8 × 12, own": (8, [3, 2, 3, 2, 2], [0.01], OWN),
    "8 × 12, own, independent": (8, [3, 2, 3, 2, 2], [0.01], OWN | {"method": "independent"}),
    "8 × 12, own, one 3 times noisier": (8, [3, 2, 3, 2, 2], [0.03, *7 * [0.01]], OWN),
    "4 × 30, own": (4, [6, 6, 6, 6, 6], [0.01], OWN),
    "12 × 9, own": (12, [2, 2, 2, 2, 1], [0.01], OWN),
    "8 × 8, own": (8, [2, 2, 2, 1, 1], [0.01], OWN),
}


def study(runs: int, sessions: int, N: list[int], sigma: list[float], options: Any) -> str:
    exact = yl.clumped.simulate(PLAN.assign(N=N), 0, sessions=sessions, bulk_repeatability=0)
    rng, scale = np.random.default_rng(0), np.repeat(np.broadcast_to(sigma, sessions), sum(N))
    noise = {"D47raw": 0.9 * scale, "d13C_VPDB": 0.03, "d18O_VSMOW": 0.06}
    truth = yl.clumped.temperature(UNKNOWNS["D47"], se=0).samples["T"].to_numpy()
    curve = yl.clumped.temperature(0.6, se=0).calibration
    spoke, held, held_T, noted = Counter[str](), [], [], 0
    for _ in range(runs):
        table = exact.assign(**{k: rng.normal(exact[k], sd) for k, sd in noise.items()})
        out = yl.clumped.standardize(table, **options)
        spoke.update({finding.check for finding in out.findings})
        noted += bool(out.notes)
        found = out.samples.loc[UNKNOWNS["Sample"]]
        held.append(abs(found["D47"] - UNKNOWNS["D47"].to_numpy()) < found["CL95"])
        # The calibration errs too: the true curve is drawn from its covariance.
        T = truth + rng.multivariate_normal([0, 0], _calibration_cov(curve, truth))
        limits = yl.clumped.temperature(out).samples.loc[UNKNOWNS["Sample"]]
        held_T.append((limits["low"] < T) & (limits["high"] > T))
    checks = ", ".join(f"{check} {count / runs:.1%}" for check, count in spoke.most_common())
    return f"{noted / runs:.1%} | {np.mean(held):.1%} | {np.mean(held_T):.1%} | {checks}"


def _calibration_cov(curve: Any, celsius: np.ndarray) -> np.ndarray:
    x = 1 / (celsius + 273.15)
    return curve.covariance(x) / np.outer(curve.slope(x), curve.slope(x))


if __name__ == "__main__":
    runs, part = int(sys.argv[1]) if sys.argv[1:] else 500, "".join(sys.argv[2:])
    print("| Design | Any note | CL95 holds | T's limits hold | By check |\n|---|---|---|---|---|")
    with quiet():
        for name, design in DESIGNS.items():
            if part in name:
                print(f"| {name} | {study(runs, *design)} |", flush=True)
