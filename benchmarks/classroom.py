"""A class on one machine: thirty visitors who arrive together, and then move sliders."""

import math
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import numpy as np
from measuring import HEADER, RELEASED, once, released, row
from websockets.exceptions import WebSocketException

from yorklab.dashboards.catalogue import DASHBOARDS

import driving  # isort: skip
from slow_link import slow_link  # isort: skip
from visiting import Blank, Visitor  # isort: skip

VISITORS, ARRIVING, MOVING, PAUSE = 30, 15, 60, (2, 6)  # all but the first in seconds
PAGES = "keeling", "weighting", "anchors"
BUSY_LOOPS = 4


def arrive(server, url):
    """Those who got a picture; everyone's wait; and the new kernels' CPU seconds."""
    server.settle(180)
    before = {kernel.pid for kernel in server.kernels()}
    due = time.monotonic() + np.sort(np.random.default_rng(0).uniform(0, ARRIVING, VISITORS))

    def one(k):
        time.sleep(max(0, due[k] - time.monotonic()))
        try:
            visitor = Visitor(url, timeout=120).open(PAGES[k % len(PAGES)])
        except (Blank, OSError, WebSocketException):
            visitor = None
        return visitor, time.monotonic() - due[k]

    with ThreadPoolExecutor(VISITORS) as pool:
        visitors, waits = zip(*pool.map(one, range(VISITORS)), strict=True)
    server.settle()
    new = [kernel for kernel in server.kernels() if kernel.pid not in before]
    return list(filter(None, visitors)), waits, [driving.cpu_seconds(kernel) for kernel in new]


def largest(server):
    return max(kernel.memory_full_info().uss for kernel in server.kernels()) / 1e6


def move_sliders(visitors):
    """The wait for a picture after each move, and how many visitors met an error."""
    end = time.monotonic() + MOVING

    def one(k):
        rng, waits = np.random.default_rng(k), []
        visitors[k].timeout = 30
        try:
            time.sleep(rng.uniform(0, PAUSE[1]))
            while time.monotonic() < end:
                waits.append(visitors[k].move(-1 if len(waits) // 5 % 2 else 1))
                time.sleep(rng.uniform(*PAUSE))
        except Exception as error:
            print(f"Visitor {k} met an error: {error!r}", file=sys.stderr)
            return waits, 1
        return waits, 0

    with ThreadPoolExecutor(len(visitors)) as pool:
        waits, faults = zip(*pool.map(one, range(len(visitors))), strict=True)
    return np.concatenate(waits), sum(faults)


def first_picture(page, url, name):
    driving.visit(page, url, name).wait_for_selector(".yl-picture[data-serial]")


def in_chromium(server, busy_loops):
    """Seconds to each dashboard's first picture in a new browser; infinite where none came."""
    from playwright.sync_api import TimeoutError

    with driving.chromium() as browser, ExitStack() as stack:
        for _ in range(busy_loops):
            loop = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: pass"]))
            stack.callback(loop.kill)
        for name in DASHBOARDS:
            page = driving.new_page(browser)
            if not busy_loops:
                server.settle()
            try:
                yield once(partial(first_picture, page, server.url, name))
            except TimeoutError:
                yield np.inf
            page.context.close()


def over_a_slow_link(server):
    """For two dashboards in a new browser: seconds to the first picture, and bytes to the last."""
    with driving.chromium() as browser, slow_link(server.url) as link:
        page = driving.new_page(browser)
        for name in PAGES[:2]:
            server.settle()
            before = link.down.bytes
            took = once(partial(first_picture, page, link.url, name))
            driving.finished(page)
            yield took, link.down.bytes - before
        page.goto("about:blank")


def main():
    print(HEADER)
    old = os.environ | {"PYTHONPATH": str(released())}
    with driving.serving(sys.executable, "-m", "yorklab", env=old) as server:
        old_visitors, old_waits, old_cpu = arrive(server, server.url)
        old_memory = largest(server)
    with (
        driving.serving(*driving.YORKLAB, f"--max-visitors={VISITORS + 20}") as server,
        slow_link(server.url, math.inf, 0) as counter,
    ):
        visitors, waits, cpu = arrive(server, counter.url)
        blank, old_blank = VISITORS - len(visitors), VISITORS - len(old_visitors)
        work = f"{VISITORS} visitors within {ARRIVING} s: blank pages"
        row(work, f"{blank} ({RELEASED}: {old_blank})", "0", not blank)
        for work, ours, theirs in (
            ("The slowest wait for a first picture", max(waits), max(old_waits)),
            (
                "CPU time of the dearest kernel; beside the median cold start",
                max(cpu),
                np.median(old_cpu),
            ),
        ):
            row(work, ours, "≤ 1/3", ours <= theirs / 3, theirs)
        row("The median wait", np.median(waits), peer=np.median(old_waits))
        memory = largest(server)
        shown = f"{memory:.0f} MB ({RELEASED}: {old_memory:.0f} MB)"
        row("The largest kernel's own memory", shown, "≤ 100 MB", memory <= 100)

        arriving = counter.down.bytes
        work = "Sent to each visitor on arriving, apart from Voilà's scripts"
        row(work, f"{arriving / VISITORS / 1e3:.0f} kB")

        pictures, faults = move_sliders(visitors)
        work = f"{len(pictures)} slider moves in {MOVING} s: errors or moves unanswered"
        row(work, str(faults), "0", not faults)
        row("Their wait for a picture: median", np.median(pictures))
        row("Their wait for a picture: 95th percentile", np.percentile(pictures, 95))
        moving = counter.down.bytes - arriving
        row(
            "Sent for each move, a study's later pictures included",
            f"{moving / len(pictures) / 1e3:.1f} kB",
        )
        row("Sent to each visitor meanwhile", f"{8 * moving / VISITORS / MOVING / 1e3:.0f} kbit/s")
        memory = largest(server)
        row(
            "The largest kernel's own memory by then", f"{memory:.0f} MB", "≤ 100 MB", memory <= 100
        )
        for visitor in visitors:
            visitor.leave()

        (took, size), (took_again, size_again) = over_a_slow_link(server)
        work = "Chromium through 2 Mbit/s and an 80 ms round trip: a first visit"
        row(work, took, "≤ 12 s", took <= 12)
        row("What it downloads", f"{size / 1e6:.2f} MB", "≤ 2.4 MB", size <= 2.4e6)
        row("The next dashboard in the same browser", took_again)
        row("What that downloads", f"{size_again / 1e6:.2f} MB")

        calm = np.median(list(in_chromium(server, 0)))
        row("Chromium, to a dashboard's first picture: median", calm, "≤ 3 s", calm <= 3)
        busy = np.array(list(in_chromium(server, BUSY_LOOPS)))
        came = np.isfinite(busy)
        work = f"Chromium beside {BUSY_LOOPS} busy loops: dashboards shown"
        row(work, f"{came.sum()} of {len(busy)}", "all", came.all())
        row("The slowest of them", busy.max())
