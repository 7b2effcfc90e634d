"""Seats for the visitors, and a rendered page with a live kernel for each, in order of arrival."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Iterable
from typing import NamedTuple

from yorklab.commands import tell
from yorklab.commands.server.kernels import Kernels

ATTEMPTS = 3
LOADING = 30  # seconds in which a browser that was given a page is sure to find its kernel
RETURNING = 30  # seconds in which one that lost its connection keeps its seat in a full server
_WIDGET = "application/vnd.jupyter.widget-view+json"

# From a notebook's name, a kernel and a theme, the HTML.
Render = Callable[[str, str, str | None], Awaitable[str]]
Gone = Callable[[], bool]  # whether a visitor has stopped waiting


class Page(NamedTuple):
    kernel: str
    html: str


class Reception:
    """Keeps `ready` pages of each of `names`, and ends a kernel `idle` seconds after its page."""

    def __init__(
        self,
        kernels: Kernels,
        render: Render,
        names: Iterable[str],
        *,
        seats: int,
        ready: int,
        idle: int,
    ) -> None:
        self.kernels, self.seats = kernels, seats
        self._render, self._n_ready, self._idle = render, ready, idle
        self._ready: dict[str, list[Page]] = {name: [] for name in names}
        self._seated: set[str] = set()
        self._waiting: set[Gone] = set()
        self._said_full = False
        self._open = asyncio.Event()
        # Were all to start together, all would be served as late as the last.
        self._turn = asyncio.Semaphore(2 * (os.cpu_count() or 1))

    async def run(self, fork: bool) -> None:
        await self.kernels.prepare(fork)
        self._open.set()
        await asyncio.gather(self._keep_ready(), self._end_abandoned())

    async def has_seat(self) -> bool:
        for _ in range(10):  # a visitor who reloads, or changes page, is just giving one up
            self._seated = set(filter(self.kernels.running, self._seated))
            if len(self._seated) + sum(not gone() for gone in self._waiting) < self.seats:
                return True
            longest = max(self._seated, key=self.kernels.abandoned, default="")
            if self.kernels.abandoned(longest) > RETURNING:
                self.kernels.end(longest)
            else:
                await asyncio.sleep(0.1)
        if not self._said_full:
            self._said_full = True
            tell(
                f"all {self.seats} places are taken, so a visitor has to wait. "
                "If the machine has memory to spare, start again with a higher --max-visitors."
            )
        return False

    def admit(self, name: str, theme: str | None, gone: Gone) -> asyncio.Task[Page | None]:
        """Take a seat. The result is None if no page can be made, or the visitor is `gone`."""
        self._waiting.add(gone)
        coming = asyncio.create_task(self._page(name, theme, gone))
        coming.add_done_callback(lambda _: self._waiting.discard(gone))
        return coming

    async def _page(self, name: str, theme: str | None, gone: Gone) -> Page | None:
        page = None if theme else await self._take(name)
        if not page:
            await self._open.wait()
            async with self._turn:
                page = None if gone() else await self._make(name, theme)
        if page and gone():
            self.kernels.end(page.kernel)
            return None
        if page:
            self._seated.add(page.kernel)
            self.kernels.expect(page.kernel, LOADING)
        return page

    async def _take(self, name: str) -> Page | None:
        while self._ready.get(name):
            page = self._ready[name].pop(0)
            if await self.kernels.answers(page.kernel):
                return page
            self.kernels.end(page.kernel)
        return None

    async def _make(self, name: str, theme: str | None = None) -> Page | None:
        """A page that has its dashboard on it, or none."""
        for _ in range(ATTEMPTS):
            kernel, cause = "", "its notebook showed nothing"
            try:
                kernel = await self.kernels.start()
                html = await self._render(name, kernel, theme)
                if _WIDGET in html and await self.kernels.alive(kernel):
                    return Page(kernel, html)
            except Exception as error:
                cause = str(error)
            self.kernels.end(kernel)
        tell(f"the page {name} could not be started: {cause}")
        return None

    async def _keep_ready(self) -> None:
        """One at a time, and only while no visitor waits for the processor."""
        while True:
            await asyncio.sleep(1)
            for name, pages in list(self._ready.items()):
                pages[:] = [page for page in pages if self.kernels.running(page.kernel)]
                if len(pages) < self._n_ready and not self._waiting:
                    if page := await self._make(name):
                        pages.append(page)
                    else:
                        del self._ready[name]  # its visitors will try again

    async def _end_abandoned(self) -> None:
        while True:
            await asyncio.sleep(1)
            for kernel in self._seated:
                if self.kernels.abandoned(kernel) > self._idle:
                    self.kernels.end(kernel)
