"""Computing off the kernel's event loop, where the newest request wins."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import Generic, TypeVar

import numpy as np

from yorklab._base import quiet
from yorklab.dashboards.frame.controls import Mistake
from yorklab.dashboards.frame.picture.pace import Pace
from yorklab.studies import runner
from yorklab.studies.study import Study

R = TypeVar("R")
MAX_WORK = 50_000_000  # trials × points of one study
FIRST_LOOK, LATER_LOOKS = 0.003, 0.4  # seconds of trials before a picture
HANDOVER = 0.01  # seconds in which the kernel may send a picture, with no rival for the GIL
LINGER = 0.1  # seconds to wait for a drag's next move, before trials that it would make useless


def refine(
    jobs: Sequence[tuple[runner.Scenario, int]],
    result: Callable[..., R],
    seed: int = 0,
    generator: str = "sfc64",
    study: Callable[..., object] = Study,
) -> Iterator[R | None]:
    """Run (scenario, n_trials) jobs side by side, yielding `result(share done, *studies so far)`.

    Between looks it yields None, which lets the worker stop or move on.
    """
    for scenario, n_trials in jobs:
        if n_trials * scenario.n_points > MAX_WORK:
            raise Mistake(
                "n_trials",
                f"{n_trials:,} trials of {scenario.n_points:,} points are more than a dashboard "
                f"runs ({MAX_WORK:,} in all). Lower one of them, or use yl.studies.",
            )
    look = time.monotonic() + FIRST_LOOK
    with ExitStack() as stack:
        streams = [
            stack.enter_context(closing(runner.stream(*job, seed, generator=generator)))
            for job in jobs
        ]
        pieces = [[next(stream)] for stream in streams]
        done, wanted = np.array([len(p[0]) for p in pieces]), np.array([n for _, n in jobs])
        while True:
            finished = (done == wanted).all()
            if finished or time.monotonic() > look:
                pieces = [[np.concatenate(p)] for p in pieces]
                pairs = zip(jobs, pieces, strict=True)
                studies = (study(job[0], p[0], seed, generator) for job, p in pairs)
                yield result(done.sum() / wanted.sum(), *studies)
                if finished:
                    return
                look = time.monotonic() + LATER_LOOKS
            behind = np.argmin(done / wanted)
            pieces[behind].append(next(streams[behind]))
            done[behind] += len(pieces[behind][-1])
            yield None


def first(looks: Iterator[R | None]) -> R:
    """The first result. Keep no other hold on `looks`, or its work goes on."""
    return next(filter(None, looks))


Job = Callable[[], Iterator[R | None]]


class Worker(Generic[R]):
    """Runs one job at a time, on a thread that ends when there is nothing to do.

    A job yields results, each better than the last, and None wherever it may be interrupted.
    `show` gets the results, `fail` an exception, and `rest` is called when all is done.

    A job that has begun always shows its first result, even if a newer one is waiting: during a
    drag there always is one. All else waits until the browser has caught up.
    """

    def __init__(
        self, show: Callable[[R], None], fail: Callable[[Exception], None], rest: Callable[[], None]
    ) -> None:
        self._show, self._fail, self._rest = show, fail, rest
        self._lock = threading.Lock()
        self._next: Job[R] | None = None
        self._stopping = False
        self._asked = threading.Event()  # for another job, since the present one began
        self.pace = Pace()
        self.idle = threading.Event()
        self.idle.set()

    def submit(self, job: Job[R]) -> None:
        with self._lock:
            self._next, self._stopping = job, False
            self._asked.set()
            if self.idle.is_set():
                self.idle.clear()
                threading.Thread(target=self._serve, name="yorklab-dashboard", daemon=True).start()

    def stop(self) -> None:
        self._stopping = True

    def wait(self, timeout: float | None = None) -> bool:
        """Whether all was done in time."""
        with self.pace.hurried():
            return self.idle.wait(timeout)

    def _serve(self) -> None:
        while True:
            if self._next is not None:
                self.pace.wait()
            with self._lock:
                job, self._next = self._next, None
                self._asked.clear()
                if job is None:
                    self._rest()
                    self.idle.set()
                    return
            try:
                with quiet():
                    self._run(job)
            except Exception as error:  # a dashboard shows a message, never a traceback
                if self._next is None:
                    self._fail(error)

    def _run(self, job: Job[R]) -> None:
        shown = False
        for result in job():  # leaving the loop drops the generator, which closes it
            if result is not None and shown:
                self.pace.wait()
            if result is not None and not (shown and self._next):
                self._show(result)
                time.sleep(HANDOVER)
                if not shown and self.pace.watched:
                    self._asked.wait(LINGER)
                shown = True
            if shown and (self._next or self._stopping):
                return
