"""Key press to new picture in Chromium, beside `interactive_output` with a new figure."""

import sys
import tempfile
import time
from pathlib import Path

import measuring
import nbformat
import numpy as np
from measuring import HEADER, row

import yorklab as yl

import driving  # isort: skip

PRESSES = 40
# The slider that is moved, and what as many presses do to the state in the plain version.
SLIDERS = {
    "keeling": ("ε, error in c (ppm)", "{'eps': 0.15 * 10 ** (0.05 * k)}"),
    "weighting": ("True slope", "{'slope': 4 + 0.1 * k}"),
    "anchors": ("ETH-1", "board._edit(0, N=8 + k)"),
}
# The same computation up to the same first trials, and the same drawing code.
PLAIN = """
import ipywidgets as w, matplotlib.pyplot as plt, yorklab as yl
from IPython.display import display
from yorklab.dashboards.frame import canvas
plt.close(plt.figure())  # starts the inline backend
board = yl.dashboards.{name}()
board.wait()

def show(k):
    board.state = board._changed({changes})
    view = next(filter(None, board._job()())).view()
    figure, axes = canvas._figure(view.panels)
    view.draw(axes, False)
    display(figure)

slider = w.IntSlider(0, min=0, max=30, description="k")
w.VBox([slider, w.interactive_output(show, {{"k": slider}})])
"""


def timed_page(browser):
    page = driving.new_page(browser)
    page.add_init_script(path=measuring.ROOT / "benchmarks" / "stopwatch.js")
    return page


def presses(page, handle, count=PRESSES):
    """Seconds to the first and to the finished picture, ten steps up and ten down."""
    handle.focus()
    for k in range(count + 2):
        page.keyboard.press("ArrowLeft" if k // 10 % 2 else "ArrowRight")
        time.sleep(0.15)  # asking sooner would take a core from what is being timed
        page.wait_for_function("laps.at(-1).pictures.length", polling=200)
        driving.finished(page)
    laps = page.evaluate("laps")[-count:]
    return np.array([[lap["pictures"][0], lap["pictures"][-1]] for lap in laps]).T / 1000


def backlog(page, handle):
    """Seconds from the end of a fast drag to the last picture."""
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for step in 40, -10, 40, -10, 30:
        page.mouse.move(x + step, y, steps=25)
    page.mouse.up()
    page.wait_for_timeout(3000)
    return page.evaluate("lastPicture - lastMove") / 1000


def plain(browser, folder):
    for name, (_, changes) in SLIDERS.items():
        notebook = nbformat.read(measuring.ROOT / "widgets" / f"{name}.ipynb", 4)
        notebook.cells[0].source = PLAIN.format(name=name, changes=changes)
        nbformat.write(notebook, Path(folder) / f"{name}.ipynb")
    times = {}
    with driving.serving(sys.executable, "-m", "voila", folder, "--Voila.ip=127.0.0.1") as server:
        for name in SLIDERS:
            page = timed_page(browser)
            page.goto(f"{server.url}/voila/render/{name}.ipynb")
            page.wait_for_selector(".widget-output img")
            server.settle()
            times[name] = np.median(presses(page, driving.handle(page, "k"))[0])
            page.context.close()
    return times


def workbench(browser, server, n):
    page = driving.visit(timed_page(browser), server.url, "line")
    driving.upload(
        page, ("large.csv", yl.examples.aerosol(n).round(4).to_csv(index=False).encode())
    )
    page.get_by_text(f"Fitted {n:,} of").wait_for()
    driving.choose(page, "Errors in x", "Absolute + relative")
    server.settle()
    first, _ = presses(page, driving.handle(page, "Relative (%)"), 20)
    row(f"`line`, {n:,} points: median", np.median(first))
    page.context.close()


def main():
    print(HEADER)
    with driving.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        baselines = plain(browser, folder)
        with driving.serving(*driving.YORKLAB, "--ready=0") as server:
            for name, (label, _) in SLIDERS.items():
                page = driving.visit(timed_page(browser), server.url, name)
                server.settle()
                first, last = presses(page, driving.handle(page, label))
                median, slow, peer = np.median(first), np.percentile(first, 95), baselines[name]
                met = median <= min(0.1, 0.4 * peer)
                row(f"`{name}`: median", median, "≤ 100 ms and ≤ 0.4", met, peer)
                row(f"`{name}`: 95th percentile", slow, "≤ 200 ms", slow <= 0.2)
                row(f"`{name}`: median until all trials are in", np.median(last))
                late = backlog(page, driving.handle(page, label))
                row(
                    f"`{name}`: the same after a fast drag",
                    late,
                    "≤ 200 ms later",
                    late <= np.median(last) + 0.2,
                )
                page.context.close()
            for n in 7000, 100_000:
                workbench(browser, server, n)
