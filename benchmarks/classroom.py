"""A class on one machine: twenty visitors in Chromium, each moving a slider every few seconds."""

import heapq
import time

import numpy as np
from measuring import HEADER, once, row
from sliders import SLIDERS, timed_page

import driving  # isort: skip

VISITORS, SECONDS, PAUSE = 20, 60, (2, 6)


def arrive(browser, server, name):
    page, errors = timed_page(browser), []
    page.on("pageerror", lambda error: errors.append(error))

    def load():
        driving.visit(page, server.url, name)
        page.wait_for_function("document.querySelector('.yl-picture').naturalWidth")

    return page, errors, once(load)


def main():
    print(HEADER)
    rng, names = np.random.default_rng(0), list(SLIDERS)
    with driving.serving(*driving.YORKLAB) as server, driving.chromium() as browser:
        visitors, waits = [], []
        for k in range(VISITORS):
            name = names[k % len(names)]
            if k < 6:  # these find the server at rest; the others come one upon the other
                server.settle()
            page, errors, wait = arrive(browser, server, name)
            driving.handle(page, SLIDERS[name][0]).focus()
            visitors.append((page, errors))
            waits.append(wait)
        calm, rush = np.median(waits[:6]), np.median(waits[6:])
        row("Opening a page to its first picture: median", calm, "≤ 3 s", calm <= 3)
        row("The same, when visitors arrive back to back", rush)

        server.settle()
        start = time.monotonic()
        turns = sorted((rng.uniform(0, PAUSE[1]), k, 0) for k in range(VISITORS))
        while turns[0][0] < SECONDS:
            due, k, count = heapq.heappop(turns)
            time.sleep(max(0, start + due - time.monotonic()))
            visitors[k][0].keyboard.press("ArrowLeft" if count // 5 % 2 else "ArrowRight")
            heapq.heappush(turns, (due + rng.uniform(*PAUSE), k, count + 1))
        server.settle()

        laps = [lap["pictures"] for page, _ in visitors for lap in page.evaluate("laps")]
        first = np.array([pictures[0] for pictures in laps if pictures]) / 1000
        faults = len(laps) - len(first)
        faults += sum(len(errors) + page.locator(".yl-error").count() for page, errors in visitors)
        work = f"{VISITORS} visitors, {len(laps)} slider moves in {SECONDS} s"
        row(f"{work}: errors or moves unanswered", str(faults), "0", not faults)
        row("Their wait for a picture: median", np.median(first))
        row("Their wait for a picture: 95th percentile", np.percentile(first, 95))
        memory = [kernel.memory_full_info() for kernel in server.kernels()]
        for kind, meaning in ("uss", "its own pages"), ("rss", "with shared libraries"):
            most = max(getattr(kernel, kind) for kernel in memory) / 1e6
            row(f"The largest kernel's memory, {meaning}", f"{most:.0f} MB", "< 300 MB", most < 300)
