"""What the benchmarks share: timing beside a peer, and the rows of their tables."""

import atexit
import functools
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))  # for driving.py, which the browser tests use too

HEADER = "| Work | Ours | Beside | Ratio | Target | Result |\n|---|--:|--:|--:|---|---|"
RELEASED = "9a22188"


@functools.cache
def released(commit=RELEASED):
    """The `src` folder of an earlier commit, exported for this run: put it on PYTHONPATH."""
    folder = Path(tempfile.mkdtemp(prefix="yorklab-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder / "src"


def seconds(*works, repeat=5, number=1):
    """The median time of each work. They take turns, so that they share the machine's moods."""
    times = np.empty((repeat + 1, len(works)))
    for turn in times:
        for k, work in enumerate(works):
            start = time.perf_counter()
            for _ in range(number):
                work()
            turn[k] = (time.perf_counter() - start) / number
    medians = np.median(times[1:], axis=0)  # the first turn warms up
    return medians if len(works) > 1 else medians[0]


def once(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def duration(t):
    value, unit = (t, "s") if t >= 1 else (1e3 * t, "ms") if t >= 1e-3 else (1e6 * t, "µs")
    return f"{value:.3g} {unit}"


def row(work, ours, target="", met=None, peer=None):
    """`ours` and `peer` are seconds, or `ours` is text."""
    shown = ours if isinstance(ours, str) else duration(ours)
    beside = " | "
    if peer:
        ratio = f"{peer / ours:,.1f}× faster" if "faster" in target else f"{ours / peer:.2f}"
        beside = f"{duration(peer)} | {ratio}"
    result = "" if met is None else "met" if met else "**missed**"
    print(f"| {work} | {shown} | {beside} | {target} | {result} |", flush=True)
