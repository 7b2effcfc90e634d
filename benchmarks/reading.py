"""Time and peak memory of `read_table` on large simulated files, against `pandas.read_csv`.

Each reading runs in a fresh process. Memory is the rise in its peak resident size (Linux, macOS).
pandas is given the file's separator and decimal mark, and asked for correctly rounded numbers.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from yorklab.tables import read_table
from yorklab.tables.text.parsing import EXACT

SIZES = (100_000, 1_000_000)
REPEATS = 2


def write_files(folder: Path, rows: int) -> dict[str, tuple[Path, dict]]:
    """Each kind of file, with the options that pandas needs for it."""
    rng = np.random.default_rng(0)
    numbers = pd.DataFrame(
        rng.uniform(0, 100, (rows, 5)).round(6), columns=["x", "sx", "y", "sy", "z"]
    )
    mixed = numbers[["x", "y"]].assign(
        time=pd.date_range("2024-01-01", periods=rows, freq="s"),
        Sample=rng.choice(["ETH-1", "ETH-2", "ETH-3"], rows),
    )
    stray = numbers.astype({"y": object})
    stray.loc[rows // 2 + 1, "y"] = "failed"
    european = {"sep": ";", "decimal": ","}
    kinds = {
        "five columns of numbers": (numbers, {}, {}),
        "semicolons, decimal commas": (numbers, european, european),
        "spaces": (numbers, {"sep": " "}, {"sep": r"\s+"}),
        "times and names": (mixed, {}, {"parse_dates": ["time"]}),
        "one stray word": (stray, {}, {"low_memory": False}),
    }
    files = {}
    for n, (kind, (table, writing, reading)) in enumerate(kinds.items()):
        table.to_csv(folder / f"{n}.csv", index=False, **writing)
        files[kind] = folder / f"{n}.csv", reading
    return files


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts at the parent's
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def read_once(path: Path, rows: int, options: dict | None) -> tuple[float, float]:
    before, start = peak_megabytes(), time.perf_counter()
    if options is None:
        table = read_table(path, warn=False)
    else:
        table = pd.read_csv(path, **EXACT, **options)
    seconds = time.perf_counter() - start
    if len(table) != rows:
        sys.exit(f"Read {len(table)} of {rows} rows")
    return seconds, peak_megabytes() - before


def measure(path: Path, rows: int, options: dict | None) -> tuple[float, float]:
    """Seconds and megabytes of the fastest run."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.submit(read_once, path, rows, options).result() for _ in range(REPEATS))


def main() -> None:
    print("| File | Rows | Size, MB | Time, s | × pandas | Peak memory, MB | × pandas |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for rows in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            for kind, (path, options) in write_files(Path(folder), rows).items():
                seconds, memory = measure(path, rows, None)
                base_seconds, base_memory = measure(path, rows, options)
                print(
                    f"| {kind} | {rows:,} | {path.stat().st_size / 1e6:.0f} | {seconds:.2f} "
                    f"| {seconds / base_seconds:.1f} | {memory:.0f} "
                    f"| {memory / max(base_memory, 1):.1f} |",
                    flush=True,
                )
