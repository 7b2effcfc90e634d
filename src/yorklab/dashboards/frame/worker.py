"""Computing off the kernel's event loop, where the newest request wins."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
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
LINGER = 0.1  # seconds to wait for a drag's next move, before trials that it would make useless
READABLE = 0.1  # seconds for which the words and numbers stand still during a drag
HOLD = 0.05  # the most seconds for which a move may hold up the kernel's event loop
TURN = 0.001  # seconds for which one thread may keep the others waiting, while a job runs


def refine(
    jobs: Sequence[tuple[runner.Scenario, int]],
    result: Callable[..., R],
    seed: int = 0,
    generator: str = "sfc64",
    study: Callable[..., object] = Study,
    sketched: bool = False,
) -> Iterator[R | None]:
    """Run (scenario, n_trials) jobs side by side, yielding `result(share done, *studies so far)`.

    Between looks it yields None, which lets the worker stop or move on. The first look comes at
    once, unless the page has `sketched` the result with a small study of its own.
    """
    for scenario, n_trials in jobs:
        if n_trials * scenario.n_points > MAX_WORK:
            raise Mistake(
                "n_trials",
                f"{n_trials:,} trials of {scenario.n_points:,} points are more than a dashboard "
                f"runs ({MAX_WORK:,} in all). Lower one of them, or use yl.studies.",
            )
    look = time.monotonic() + (LATER_LOOKS if sketched else FIRST_LOOK)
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


@contextmanager
def _short_turns() -> Iterator[None]:
    """A message passes through several of the kernel's threads, each of which waits its turn."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(TURN, usual))
    try:
        yield
    finally:
        if usual > TURN:  # or another board's job had set it, and will put it back
            sys.setswitchinterval(usual)


Job = Callable[[], Iterator[R | None]]


class Worker(Generic[R]):
    """Runs one job at a time, on a thread that ends when there is nothing to do.

    A job yields results, each better than the last, and None wherever it may be interrupted.
    `show` draws a result, `tell` then words it, `fail` gets an exception, and `rest` is called when
    all is done.

    A job that has begun always shows its first result, even if a newer one is waiting: during a
    drag there always is one. It may go untold if the result before was told a moment ago, but
    never if it is the last. All else waits until the browser has caught up.
    """

    def __init__(
        self,
        show: Callable[[R], None],
        fail: Callable[[Exception], None],
        rest: Callable[[], None],
        tell: Callable[[R], None] = lambda result: None,
    ) -> None:
        self._show, self._tell, self._fail, self._rest = show, tell, fail, rest
        self._told_at = -math.inf
        self._lock = threading.Lock()
        self._next: Job[R] | None = None
        self._stopping = False
        self._asked = threading.Event()  # for another job, since the present one began
        self._between = threading.Event()  # clear while it makes a job's first picture
        self._between.set()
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

    def hold(self) -> None:
        """If a job waits its turn, wait for the picture that is being made.

        A slider or a handle tells of its next move only when the kernel has dealt with the last.
        So this gives one move for each picture, where the others would be thrown away.
        """
        if self._next:
            self._between.wait(HOLD)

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
                with quiet(), _short_turns():
                    self._run(job)
            except Exception as error:  # a dashboard shows a message, never a traceback
                if self._next is None:
                    self._fail(error)

    def _run(self, job: Job[R]) -> None:
        looks = job()  # returning drops the generator, which closes it
        if self._open_with(looks) or self._stopping:
            return
        for result in looks:
            if result is not None:
                self.pace.wait()
            if result is not None and not self._next:
                self._show(result)
                self._tell(result)
            if self._next or self._stopping:
                return

    def _open_with(self, looks: Iterator[R | None]) -> bool:
        """Show a job's first result. Returns whether another job has taken its place by then."""
        self._between.clear()
        try:
            self._show(result := first(looks))
        finally:
            self._between.set()
        if due := not self.pace.watched or time.monotonic() > self._told_at + READABLE:
            self._tell(result)
            self._told_at = time.monotonic()
        overtaken = self._asked.wait(LINGER if self.pace.watched else 0)
        if not (due or overtaken):
            self._tell(result)
        return overtaken
