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

PRESSES = 30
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
from yorklab.dashboards.frame.picture.kept_figure import Canvas
plt.close(plt.figure())  # starts the inline backend
board = yl.dashboards.{name}()
board.wait()

def show(k):
    board.state = board._changed({changes})
    view = next(filter(None, board._job()())).view()
    new = Canvas(view.panels, plt.Axes)
    view.draw(new.axes, False)
    display(new.figure)

slider = w.IntSlider(0, min=0, max=30, description="k")
w.VBox([slider, w.interactive_output(show, {{"k": slider}})])
"""


def timed_page(browser, density=1):
    screen = {"viewport": {"width": 1280, "height": 720}, "device_scale_factor": density}
    page = browser.new_page(**screen)
    page.set_default_timeout(90_000)
    page.add_init_script(path=measuring.ROOT / "benchmarks" / "stopwatch.js")
    return page


def presses(*handles, count=PRESSES):
    """For each slider, seconds to the first and to the last picture, ten steps up and ten down.

    The sliders take turns, so that they share the machine's moods.
    """
    for k in range(count + 2):
        for handle in handles:
            handle.press("ArrowLeft" if k // 10 % 2 else "ArrowRight")
            time.sleep(0.3)  # asking sooner would take a core from what is being timed
            handle.page.wait_for_function("laps.at(-1).pictures.length", polling=200)
            driving.finished(handle.page)
    laps = [handle.page.evaluate("laps")[-count:] for handle in handles]
    times = [[[lap["pictures"][0], lap["pictures"][-1]] for lap in own] for own in laps]
    return np.swapaxes(times, 1, 2) / 1000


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


def write_plain(folder):
    for name, (_, changes) in SLIDERS.items():
        notebook = nbformat.read(measuring.ROOT / "widgets" / f"{name}.ipynb", 4)
        notebook.cells[0].source = PLAIN.format(name=name, changes=changes)
        nbformat.write(notebook, Path(folder) / f"{name}.ipynb")


def dashboard(browser, server, plain, name):
    peer, label = timed_page(browser), SLIDERS[name][0]
    peer.goto(f"{plain.url}/voila/render/{name}.ipynb")
    peer.wait_for_selector(".widget-output img")
    pages = [driving.visit(timed_page(browser, density), server.url, name) for density in (1, 2)]
    handles = [driving.handle(page, label) for page in pages]
    server.settle()
    plain.settle()
    (theirs, _), (first, last), (draft, sharp) = presses(driving.handle(peer, "k"), *handles)
    beside = np.median(theirs)
    for work, ours in ("median", np.median(first)), ("at twice the density", np.median(draft)):
        row(f"`{name}`: {work}", ours, "≤ 0.3; aim 0.2", ours <= 0.3 * beside, beside)
    slow = np.percentile(first, 95)
    row(f"`{name}`: 95th percentile", slow, "≤ 200 ms", slow <= 0.2)
    row(f"`{name}`: median until all trials are in", np.median(last))
    row(f"`{name}`: until it is sharp at twice the density", np.median(sharp))
    late = backlog(pages[0], handles[0])
    met = late <= np.median(last) + 0.2
    row(f"`{name}`: all trials, after a fast drag", late, "≤ 200 ms later", met)
    for page in peer, *pages:
        page.context.close()


def workbench(browser, server, n):
    page = driving.visit(timed_page(browser), server.url, "line")
    driving.upload(
        page, ("large.csv", yl.examples.aerosol(n).round(4).to_csv(index=False).encode())
    )
    page.get_by_text(f"Fitted {n:,} of").wait_for()
    driving.choose(page, "Errors in x", "Absolute + relative")
    server.settle()
    ((first, _),) = presses(driving.handle(page, "Relative (%)"), count=20)
    row(f"`line`, {n:,} points: median", np.median(first))
    page.context.close()


def main():
    print(HEADER)
    with driving.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        write_plain(folder)
        voila = sys.executable, "-m", "voila", folder, "--Voila.ip=127.0.0.1"
        with driving.serving(*driving.YORKLAB, "--ready=0") as server:
            with driving.serving(*voila) as plain:
                for name in SLIDERS:
                    dashboard(browser, server, plain, name)
            for n in 7000, 100_000:
                workbench(browser, server, n)
