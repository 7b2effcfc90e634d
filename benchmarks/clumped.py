"""Speed of Δ47 standardization and planning.

Uses the InterCarb measurements in ../shared/data if they are there, and otherwise simulated
analyses of about the same size.
"""

import importlib
from collections.abc import Callable

import numpy as np
import pandas as pd
from measuring import HEADER, ROOT, row, seconds

import yorklab as yl

INTERCARB = ROOT.parent / "shared" / "data" / "clumped" / "intercarb.csv"
ETH = {name: yl.clumped.ANCHORS[name] for name in ("ETH-1", "ETH-2", "ETH-3")}


def random_unknowns(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    columns = {"d47": rng.uniform(-30, 20, n), "D47": rng.uniform(0.25, 0.7, n)}
    return pd.DataFrame({"Sample": [f"U{k}" for k in range(n)], **columns, "anchor": False})


def simulated(n_sessions: int, n_unknowns: int) -> pd.DataFrame:
    """Analytical sessions of 70 analyses: 30 of anchors, and 40 of unknowns drawn at random."""
    rng = np.random.default_rng(1)
    pool = pd.concat([yl.clumped.example_plan().head(3), random_unknowns(n_unknowns)])
    anchors = np.tile(np.arange(30) % 3, (n_sessions, 1))
    unknowns = 3 + rng.permutation(40 * n_sessions).reshape(-1, 40) % n_unknowns
    table = pool.iloc[np.hstack([anchors, unknowns]).ravel()].reset_index(drop=True)
    raw = 0.9 * rng.normal(table["D47"], 0.01) - 0.9
    return table[["Sample", "d47"]].assign(Session=table.index // 70, D47raw=raw)


def with_d47crunch(table: pd.DataFrame) -> Callable[[], object]:
    importlib.import_module("typer.rich_utils")  # D47crunch uses it without importing it
    peer = importlib.import_module("D47crunch")
    unmeasured = dict.fromkeys(["d48", "d49", "D48raw", "D49raw"], np.nan)  # its tables print them
    records = table.assign(**unmeasured).to_dict("records")

    def work() -> object:
        data = peer.D47data([dict(record) for record in records])
        data.Nominal_D4x = ETH
        data.refresh()
        data.standardize()
        tables = (data.table_of_samples, data.table_of_sessions, data.table_of_analyses)
        return [make(save_to_file=False, print_out=False, output="raw") for make in tables]

    return work


def standardization() -> None:
    def pooled(table: pd.DataFrame, *keys: str) -> float:
        return seconds(lambda: yl.clumped.standardize(table, ETH, session=[*keys, "Session"]))

    if INTERCARB.exists():
        everything = pd.read_csv(INTERCARB)
        source, name, lab = "InterCarb", "Lab12", everything[everything["Lab"] == "Lab12"]
    else:
        everything = simulated(77, 4).assign(Lab="A")
        source, name = "simulated", "Simulated laboratory"
        lab = yl.clumped.simulate(yl.clumped.example_plan(), sessions=4)
    ours = pooled(everything, "Lab")
    row(f"Pooled, {len(everything):,} {source} analyses", ours, "≤ 200 ms", ours <= 0.2)
    ours, peer = pooled(lab), seconds(with_d47crunch(lab), repeat=3)
    row(f"{name} with tables; beside D47crunch", ours, "10× faster", peer >= 10 * ours, peer)
    for n_unknowns in (4, 1000):
        small, large = (pooled(simulated(n, n_unknowns)) for n in (77, 770))
        work = f"53,900 simulated analyses of {n_unknowns:,} unknowns; beside ours on 5,390"
        row(work, large, "about 10 (≤ 13)", large <= 13 * small, small)


def planning() -> None:
    plan = yl.clumped.example_plan()
    large = pd.concat([plan.assign(anchor=True), random_unknowns(10)])
    ours = seconds(lambda: yl.clumped.allocate(large, 200))
    row("allocate: 7 anchors, 10 unknowns, 200 analyses", ours, "< 1 s", ours < 1)


def main() -> None:
    print(HEADER)
    standardization()
    planning()
