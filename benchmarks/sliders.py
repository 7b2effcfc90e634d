"""How fast a picture follows a control in Chromium, on loopback and over a slow link.

A key press is timed beside `interactive_output` with a new figure, and a drag beside commit BEFORE,
which sent pixels.
"""

import os
import sys
import tempfile
from pathlib import Path

import measuring
import nbformat
import numpy as np
from measuring import HEADER, row

import yorklab as yl

import driving  # isort: skip
from slow_link import slow_link  # isort: skip

BEFORE = "884f2cb"
PRESSES = 20
DRAG = 3  # seconds
QUIET = 500  # ms without a picture, after which no other is expected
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

def start(_):  # only now, since Voilà can hang on an Output that is filled as the page is built
    page.children = [slider, w.interactive_output(show, {{"k": slider}})]

slider, button = w.IntSlider(0, min=0, max=30, description="k"), w.Button(description="Start")
button.on_click(start)
page = w.VBox([button])
page
"""


def timed_page(browser, density=1):
    screen = {"viewport": {"width": 1280, "height": 720}, "device_scale_factor": density}
    page = browser.new_page(**screen)
    page.set_default_timeout(90_000)
    page.add_init_script(path=measuring.ROOT / "benchmarks" / "stopwatch.js")
    return page


def rest(page, since, quiet=QUIET):
    """Wait for a picture later than this time, and then for the last."""
    page.wait_for_function(
        f"pictures.at(-1) > {since} && performance.now() > pictures.at(-1) + {quiet}", polling=100
    )


def presses(*handles):
    """For each slider, seconds to the first and to the last picture, ten steps up and ten down.

    The sliders take turns, so that they share the machine's moods.
    """
    times = np.empty((len(handles), 2, PRESSES + 1))
    for k in range(PRESSES + 1):
        for own, handle in zip(times, handles, strict=True):
            page = handle.page
            handle.press("ArrowLeft" if k // 10 % 2 else "ArrowRight")
            rest(page, "presses.at(-1)", 100)
            page.wait_for_selector(".yl-picture[data-progress='1'], .widget-output img")
            waits = page.evaluate("pictures.map((time) => time - presses.at(-1))")
            own[:, k] = min(wait for wait in waits if wait > 0), waits[-1]
    return times[..., 1:] / 1000  # the first press warms up


def drag(handle, quiet=QUIET):
    """To and fro. Gives the pictures a second, and the seconds from its end to the last picture."""
    page, box = handle.page, handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    start, end = handle.evaluate("(...given) => sway(...given)", {"x": x, "y": y, "seconds": DRAG})
    page.mouse.up()
    rest(page, start, quiet)
    pictures = np.array(page.evaluate("pictures"))
    during = np.count_nonzero((start < pictures) & (pictures <= end))
    return during / (end - start) * 1000, max(pictures[-1] - end, 0) / 1000


def write_plain(folder):
    for name, (_, changes) in SLIDERS.items():
        notebook = nbformat.read(measuring.ROOT / "widgets" / f"{name}.ipynb", 4)
        notebook.cells[0].source = PLAIN.format(name=name, changes=changes)
        nbformat.write(notebook, Path(folder) / f"{name}.ipynb")


def key_presses(browser, server, plain, name):
    peer = timed_page(browser)
    peer.goto(f"{plain.url}/voila/render/{name}.ipynb")
    peer.get_by_role("button", name="Start").click()
    peer.wait_for_selector(".widget-output img")
    page = driving.visit(timed_page(browser), server.url, name)
    server.settle()
    plain.settle()
    handles = driving.handle(peer, "k"), driving.handle(page, SLIDERS[name][0])
    (theirs, _), (first, last) = presses(*handles)
    ours, beside, slow = np.median(first), np.median(theirs), np.percentile(first, 95)
    work = f"`{name}`: key to picture, median; beside `interactive_output`"
    row(work, ours, "≤ 0.2", ours <= 0.2 * beside, beside)
    row(f"`{name}`: its 95th percentile", slow, "≤ 200 ms", slow <= 0.2)
    row(f"`{name}`: median until all trials are in", np.median(last))
    for each in peer, page:
        each.context.close()


def drags(browser, servers, name):
    pages = [driving.visit(timed_page(browser), server.url, name) for server in servers]
    for server in servers:
        server.settle()
    handles = [driving.handle(page, SLIDERS[name][0]) for page in pages]
    ours, before = np.median([[drag(handle)[0] for handle in handles] for _ in range(5)], axis=0)
    shown = f"{ours:.1f} ({BEFORE}: {before:.1f})"
    row(f"`{name}`: pictures a second in a drag", shown, "twice as many", ours >= 2 * before)
    for page in pages:
        page.context.close()


def over_a_slow_link(browser, server):
    """On `keeling` pictures a second and kilobytes for each; on `explore` the wait after a drag."""
    with slow_link(server.url) as link:
        page = driving.visit(timed_page(browser), link.url, "keeling")
        server.settle()
        rest(page, 0, 2000)
        received, pictures = link.down.bytes, page.evaluate("pictures.length")
        rate, _ = drag(driving.handle(page, SLIDERS["keeling"][0]), 2000)
        size = (link.down.bytes - received) / (page.evaluate("pictures.length") - pictures) / 1000
        driving.visit(page, link.url, "explore")
        rest(page, 0, 2000)
        _, late = drag(page.get_by_role("button", name="Point 6", exact=True), 2000)
        page.context.close()
    return rate, size, late


def slow_drags(browser, servers):
    rates, sizes, waits = zip(*(over_a_slow_link(browser, one) for one in servers), strict=True)
    link = "At 2 Mbit/s and 80 ms"
    shown = f"{rates[0]:.1f} ({BEFORE}: {rates[1]:.1f})"
    row(f"{link}, `keeling`: pictures a second in a drag", shown, "≥ 8", rates[0] >= 8)
    shown = f"{sizes[0]:.1f} kB ({BEFORE}: {sizes[1]:.0f} kB)"
    row(f"{link}, `keeling`: all traffic for each picture", shown, "≤ 10 kB", sizes[0] <= 10)
    work = f"{link}, `explore`: the last picture after the pointer stops; beside commit {BEFORE}"
    row(work, waits[0], "≤ 0.5 s", waits[0] <= 0.5, waits[1])


def workbench(browser, server, n):
    page = driving.visit(timed_page(browser), server.url, "line")
    driving.upload(
        page, ("large.csv", yl.examples.aerosol(n).round(4).to_csv(index=False).encode())
    )
    page.get_by_text(f"Fitted {n:,} of").wait_for()
    driving.choose(page, "Errors in x", "Absolute + relative")
    server.settle()
    ((first, _),) = presses(driving.handle(page, "Relative (%)"))
    row(f"`line`, {n:,} points: key to picture, median", np.median(first))
    page.context.close()


def main():
    print(HEADER)
    old = os.environ | {"PYTHONPATH": str(measuring.released(BEFORE))}
    with (
        driving.chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        driving.serving(*driving.YORKLAB, "--ready=0") as server,
    ):
        write_plain(folder)
        with driving.serving(
            sys.executable, "-m", "voila", folder, "--Voila.ip=127.0.0.1"
        ) as plain:
            for name in SLIDERS:
                key_presses(browser, server, plain, name)
        for n in 7000, 100_000:
            workbench(browser, server, n)
        with driving.serving(sys.executable, "-m", "yorklab", "--ready=0", env=old) as before:
            for name in SLIDERS:
                drags(browser, (server, before), name)
            slow_drags(browser, (server, before))
