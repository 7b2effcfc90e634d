"""The one Monte Carlo runner.

Trials are cut into blocks whose size depends on the scenario alone, and block k draws from a
generator seeded by (seed, k). So the numbers do not depend on who runs which block, and only a
block's worth of simulated points is in memory per worker.
"""

import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any, Protocol
from uuid import uuid4

import numpy as np

from yorklab._base import Array, one_of, thread_count, whole

# Unless a scenario has its own `block_points`. Larger blocks cost less per point, smaller ones
# show sooner. The size is part of what a seed means: changing it changes a study's noise.
BLOCK_POINTS = 2**15
MAX_TRIALS = 100_000_000
GENERATORS = {"sfc64": np.random.SFC64, "mersenne": np.random.MT19937}
QUIET_SECONDS = 2.0  # a shorter study shows no progress bar
_INSIDE = ContextVar("inside_progress", default=False)


class Scenario(Protocol):
    """An experiment that can be repeated. It must pickle, to reach another process.

    If some trials need more work than others, it can have a method `from_trial(number)`, which
    gives the scenario to run for the block that starts with that trial.
    """

    @property
    def n_points(self) -> int:
        """How many points one trial simulates."""

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        """The outcomes, trials along the first axis; NaN where a trial failed."""


def block_rng(seed: int, block: int = 0, generator: str = "sfc64") -> np.random.Generator:
    one_of("generator", generator, GENERATORS)
    sequence = np.random.SeedSequence(whole("seed", seed, 0), spawn_key=(block,))
    return np.random.Generator(GENERATORS[generator](sequence))


def _run_blocks(
    scenario: Scenario, blocks: range, size: int, n_trials: int, seed: int, generator: str, _: str
) -> Array:
    """The last argument is unique to the run. Dask merges tasks whose arguments are equal, so
    without it a run that stops would cancel the blocks of any other run of the same study.
    """
    from_trial = getattr(scenario, "from_trial", lambda _: scenario)
    return np.concatenate(
        [
            from_trial(k * size).simulate(
                block_rng(seed, k, generator), min(size, n_trials - k * size)
            )
            for k in blocks
        ]
    )


def _tasks(n_blocks: int, most: int) -> Iterator[range]:
    """Runs of blocks: short at first, to show something soon, and at the end, to finish level."""
    start = 0
    while start < n_blocks:
        count = max(1, min(most, start // 4, (n_blocks - start) // 8))
        yield range(start, start + count)
        start += count


def stream(
    scenario: Scenario,
    n_trials: int,
    seed: int = 0,
    executor: Executor | None = None,
    generator: str = "sfc64",
) -> Generator[Array, None, None]:
    """Yield the outcomes piece by piece, in trial order. Closing the iterator stops the work."""
    n_trials = whole("n_trials", n_trials, 1, MAX_TRIALS)
    block_rng(seed, 0, generator)  # refuse bad arguments here rather than on a worker
    size = max(1, getattr(scenario, "block_points", BLOCK_POINTS) // scenario.n_points)
    n_blocks = -(-n_trials // size)
    settings = (size, n_trials, seed, generator, uuid4().hex)
    threads = min(thread_count(), n_blocks)
    if executor is None and threads == 1:
        for k in range(n_blocks):
            yield _run_blocks(scenario, range(k, k + 1), *settings)
        return

    # Someone else's executor may be a cluster, where a task has to outweigh its journey.
    pool = executor or ThreadPoolExecutor(threads, thread_name_prefix="yorklab")
    tasks = _tasks(n_blocks, 64 if executor else 8)
    ahead = 256 if executor else 2 * threads
    pending: deque[Future[Array]] = deque()
    try:
        while True:
            for blocks in islice(tasks, ahead - len(pending)):
                pending.append(pool.submit(_run_blocks, scenario, blocks, *settings))
            if not pending:
                return
            yield pending[0].result()
            pending.popleft()
    finally:
        for future in pending:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)


class _Output:
    """A line of a notebook's output that is rewritten in place, and is empty in the end."""

    def __init__(self) -> None:
        from IPython.display import display

        self.handle = display({}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        if text := text.strip("\r"):
            self.handle.update({"text/plain": text} if text.strip() else {}, raw=True)


def _bar(total: int, done: int, unit: str) -> Any:
    """On standard error, but not in Jupyter, where that leaves a pink strip behind."""
    from tqdm import tqdm

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    where = {"file": _Output(), "ascii": False} if hasattr(shell, "kernel") else {}
    return tqdm(total=total, initial=done, unit=f" {unit}", leave=False, **where)


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """A bar for work that takes a while; none for work inside other work."""
    started, done, bar, outermost = time.monotonic(), 0, None, not _INSIDE.get()

    def advance(count: int) -> None:
        nonlocal done, bar
        done += count
        if bar is not None:
            bar.update(count)
        elif outermost and done < total and time.monotonic() - started > QUIET_SECONDS:
            bar = _bar(total, done, unit)

    token = _INSIDE.set(True)
    try:
        yield advance
    finally:
        _INSIDE.reset(token)
        if bar is not None:
            bar.close()


def run(
    scenario: Scenario,
    n_trials: int,
    seed: int = 0,
    executor: Executor | None = None,
    generator: str = "sfc64",
) -> Array:
    """All the outcomes."""
    n_trials, done, outcomes = whole("n_trials", n_trials, 1, MAX_TRIALS), 0, np.empty(0)
    pieces = stream(scenario, n_trials, seed, executor, generator)
    with closing(pieces), progress(n_trials, "trials") as advance:
        for piece in pieces:
            if not done:
                outcomes = np.empty((n_trials, *piece.shape[1:]))
            outcomes[done : done + len(piece)] = piece
            done += len(piece)
            advance(len(piece))
    return outcomes
