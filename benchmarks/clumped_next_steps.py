"""How often the 95% limits of `calibrate`, `combine` and `water` hold, on simulated analyses.

python benchmarks/clumped_next_steps.py [runs of each design] [part of a design's name]
"""

import sys
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

import yorklab as yl
from yorklab._base import quiet

INTERCEPT, SLOPE = 0.154, 0.0391
CELSIUS = np.array([4.0, 9, 15, 22, 30, 45, 60, 85])
KNOWN = [f"K{k}" for k in range(len(CELSIUS))]
SHELLS, SHELL_CELSIUS = ["Shell 1", "Shell 2", "Shell 3"], 18.0
OWN = {"repeatability": "session"}
# Analytical sessions; replicates of each anchor and of each unknown in each; the error of the known
# temperatures in °C; whether the cold and the warm samples are run apart; and options.
DESIGNS: dict[str, tuple[int, int, int, float, bool, dict[str, Any]]] = {
    "1 session, 2 of everything": (1, 2, 2, 0.5, False, {}),
    "2 sessions, few anchors": (2, 2, 4, 0.5, False, {}),
    "4 sessions, cold and warm samples apart": (4, 4, 3, 0.5, True, {}),
    "3 sessions, temperatures ± 3 °C": (3, 4, 2, 3.0, False, {}),
    "3 sessions, independent": (3, 4, 2, 0.5, False, {"method": "independent"}),
    "6 sessions, own repeatabilities": (6, 3, 1, 0.5, False, OWN),
}
COLUMNS = (
    "slope", "line at 25 °C", "that, without covariance", "any note on the line", "group's T",
    "note on the group", "water", "T by its own calibration",
)  # fmt: skip


def x_of(celsius: Any) -> Any:
    return 1e6 / (celsius + 273.15) ** 2


def exact_analyses(sessions: int, anchors: int, unknowns: int, apart: bool) -> pd.DataFrame:
    celsius = np.r_[CELSIUS, [SHELL_CELSIUS] * len(SHELLS)]
    samples = {
        "Sample": KNOWN + SHELLS,
        "d47": [14, 9, 12, 2, 6, -5, -1, -14, 10, 11, 8],
        "D47": INTERCEPT + SLOPE * x_of(celsius),
    }
    plan = [yl.clumped.example_plan().head(3).assign(N=anchors)]
    plan.append(pd.DataFrame(samples).assign(N=unknowns, anchor=False))
    table = yl.clumped.simulate(pd.concat(plan), 0, sessions=sessions, bulk_repeatability=0)
    if apart:
        early = table["Session"] <= f"Session{sessions // 2:02d}"
        elsewhere = np.where(
            early, table["Sample"].isin(KNOWN[4:]), table["Sample"].isin(KNOWN[:4])
        )
        table = table[~elsewhere]
    return table[["Session", "Sample", "d47", "D47raw", "d18O_VPDB"]]


def study(runs: int, design: tuple[int, int, int, float, bool, dict[str, Any]]) -> list[float]:
    sessions, anchors, unknowns, error, apart, options = design
    exact, rng = exact_analyses(sessions, anchors, unknowns, apart), np.random.default_rng(1)
    mineral = exact["d18O_VPDB"][exact["Sample"].isin(SHELLS)].mean()
    true_water = (1030.92 + 1.03092 * mineral) / np.exp(17.57 / (SHELL_CELSIUS + 273.15) - 0.02913)
    found = defaultdict(list)

    def record(column: str, limits: Any, truth: float) -> None:
        low, high = np.ravel(limits)
        found[column].append(low < truth < high)

    for _ in range(runs):
        noisy = {k: rng.normal(exact[k], sd) for k, sd in (("D47raw", 0.012), ("d18O_VPDB", 0.1))}
        out = yl.clumped.standardize(exact.assign(**noisy), **options)
        celsius = rng.normal(CELSIUS, error)
        line = yl.clumped.calibrate(
            out, {k: (T, error) for k, T in zip(KNOWN, celsius, strict=True)}
        )
        test = line.test(SLOPE, INTERCEPT)["p_value"]
        found["slope"].append(test["slope"] > 0.05)
        record("line at 25 °C", line.band(x_of(25)), INTERCEPT + SLOPE * x_of(25))
        plain = yl.fit(line.x, line.y, *line.errors[:2]).band(x_of(25), limits="normal")
        record("that, without covariance", plain, INTERCEPT + SLOPE * x_of(25))
        found["any note on the line"].append(bool(line.notes))

        layer = out.combine({"Layer": SHELLS})
        found["note on the group"].append(bool(layer.notes))
        temps = yl.clumped.temperature(layer, (INTERCEPT, SLOPE))
        record("group's T", temps.samples[["low", "high"]], SHELL_CELSIUS)
        record("water", yl.clumped.water(temps)[["low", "high"]], true_water - 1000)
        own = yl.clumped.temperature(layer, line).samples[["low", "high"]]
        record("T by its own calibration", own, SHELL_CELSIUS)
    return [float(np.mean(found[column])) for column in COLUMNS]


if __name__ == "__main__":
    runs, part = int(sys.argv[1]) if sys.argv[1:] else 150, "".join(sys.argv[2:])
    print(f"| Design | {' | '.join(COLUMNS)} |\n|---{'|---' * len(COLUMNS)}|")
    with quiet():
        for name, design in DESIGNS.items():
            if part in name:
                shares = " | ".join(f"{share:.1%}" for share in study(runs, design))
                print(f"| {name} | {shares} |", flush=True)
