"""Do the 95% limits hold 95%? A simulation over a grid: python benchmarks/limits.py [CASE ...]

Each method and option is tried on the errors for which docs/methods.md says that it is right.
docs/validation.md describes the grid and the rules, and holds the table that this prints. The
exit status is 1 if a cell breaks a rule.
"""

import sys
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from yorklab._base import thread_count
from yorklab.lines import limits
from yorklab.lines.errors import Linear
from yorklab.lines.fitting import make_recipe
from yorklab.lines.notes import notes
from yorklab.lines.solution import solve
from yorklab.mixing import SOURCE_AT, form_notes
from yorklab.studies.designs import Lognormal, add_noise
from yorklab.studies.mixing_lines import SOURCE, Mixing

LEAST, MOST, NOTED = 0.93, 0.98, 0.03
FIRST_TRIALS, MOST_TRIALS, MOST_POINTS, BLOCK_POINTS = 1000, 32_000, 4_000_000, 2**16
SLOPE, INTERCEPT = 1.0, 2.0
SIZES = 5, 10, 20, 100, 500
STRENGTHS = 0.5, 1, 3, 10  # the SD of the true x, in units of the errors
SHAPES = {
    "round": (1, 1),
    "wide": (1, 0.2),
    "tall": (1, 5),
    "exact x": (0, 1),
    "exact y": (1, 0),
}


class Sets(NamedTuple):
    """Simulated measurements, the errors that the fit is told, and what it should find."""

    points: tuple  # the arguments of `solve`
    sound: bool  # nothing is wrong with such data, so a note is a false alarm
    truths: dict = {"slope": (SLOPE, None), "intercept": (INTERCEPT, 0.0)}


def _even(n, strength):
    steps = np.arange(n) - (n - 1) / 2
    return strength * (3 + steps / steps.std())


def even(rng, k, n, strength, shape="round", uneven=False, r=0, told=1, scatter=0, wild=0):
    """Evenly spread points. `uneven` errors differ up to tenfold between points, the fit is
    `told` a multiple of them, and a share `wild` of the points has ten times its stated errors."""
    x = np.tile(_even(n, strength), (k, 1))
    sx, sy = np.multiply.outer(SHAPES[shape], np.ones((k, n)))
    if uneven:
        sx, sy = (sx, sy) * 10 ** rng.uniform(-0.5, 0.5, (2, k, n))
    y = rng.normal(INTERCEPT + SLOPE * x, scatter) if scatter else INTERCEPT + SLOPE * x
    size, r = np.where(rng.random((k, n)) < wild, 10, 1) if wild else 1, np.full((1, n), float(r))
    measured = add_noise(rng, x, y, size * sx, size * sy, r, "normal")
    return Sets((*measured, told * sx, told * sy, r), strength >= 10 and not wild)


def growing(rng, k, n, percent, axes="xy"):
    """Lognormal x, with errors that are a percentage of the value. The fit is told the model."""
    x = Lognormal(n=n).draw(rng, k)
    y, r = INTERCEPT + SLOPE * x, np.zeros((1, n))
    sx, sy = (Linear(0, percent / 100 * (axis in axes)) for axis in "xy")
    return Sets((*add_noise(rng, x, y, sx(x), sy(y), r, "normal"), sx, sy, r), percent <= 3)


def shared(rng, k, n, strength):
    """Round errors that are correlated by 0.5 between neighbours, and by 0.3 between x and y."""
    cov = np.kron([[1, 0.3], [0.3, 1]], 0.5 ** abs(np.subtract.outer(range(n), range(n))))
    u, v = np.split(rng.standard_normal((k, 2 * n)) @ np.linalg.cholesky(cov).T, 2, axis=1)
    x = _even(n, strength)
    return Sets(
        (x + u, INTERCEPT + SLOPE * x + v, None, None, np.zeros((1, n)), cov), strength >= 10
    )


def air(rng, k, n, dc, errors, form):
    """Wehr & Saleska's mixing lines."""
    points = Mixing(*errors, dc, n, form).draw(rng, k)
    return Sets(tuple(points), dc >= 100 * errors[0], {"source": (SOURCE, SOURCE_AT[form])})


class Cell(NamedTuple):
    case: str
    options: dict  # of yl.fit
    draw: object
    setting: dict
    budget: int = MOST_POINTS  # past this many simulated points, trials are not doubled again


def grid():
    def cells(case, options, draw=even, budget=MOST_POINTS, **axes):
        axes = {"n": SIZES} | ({"strength": STRENGTHS} if draw is even else {}) | axes
        for values in product(*(v if isinstance(v, tuple) else [v] for v in axes.values())):
            yield Cell(case, options, draw, dict(zip(axes, values, strict=True)), budget)

    shapes, both, few = ("round", "wide", "tall"), (False, True), (5, 20, 100)
    yield from cells("york", {}, shape=shapes, r=(0, 0.8, -0.8))
    yield from cells("york, uneven errors", {}, uneven=True, r=(0, 0.8, -0.8))
    yield from cells('errors="observed"', {"errors": "observed"}, n=few, uneven=True)
    yield from cells("scale=True", {"scale": True}, n=few, uneven=both, told=0.5)
    yield from cells("scale=True", {"scale": True}, n=(10, 500), uneven=both, told=2)
    yield from cells("through=", {"through": (-1, INTERCEPT - SLOPE)}, uneven=both)
    scatter = partial(cells, "scatter=True", {"scatter": True}, budget=100_000)
    yield from scatter(n=SIZES[:3], strength=(1, 3, 10), uneven=both, scatter=2)
    yield from scatter(n=SIZES[3:], strength=(0.5, 10), uneven=True, scatter=2)
    yield from scatter(n=few, strength=(3, 10), scatter=10)
    yield from cells("cov=", {}, shared, budget=0, n=10, strength=(1, 10))
    fitted = {"weights_at": "fitted"}
    yield from cells('weights_at="fitted"', fitted, growing, percent=(3, 10, 30), axes=("y", "xy"))
    for method in "wodr", "fitexy":
        yield from cells(method, {"method": method}, n=few, uneven=True)
    for method in "neri", "reed":
        yield from cells(
            method, {"method": method}, budget=40_000, n=few, uneven=True, strength=(1, 10)
        )
    method = "effective-variance"
    yield from cells(method, {"method": method}, uneven=True, strength=30)
    yield from cells("wls", {"method": "wls"}, shape="exact x", uneven=True, strength=(0.5, 10))
    method = "weighted-x-on-y"
    yield from cells(method, {"method": method}, shape="exact y", uneven=True)
    yield from cells("ols", {"method": "ols"}, shape="exact x", strength=(0.5, 10))
    yield from cells("x-on-y", {"method": "x-on-y"}, shape="exact y")
    for method in "gmr", "odr":
        yield from cells(method, {"method": method})
    yield from cells("deming", {"method": "deming"}, shape=("wide", "tall"))
    for method, axes in ("ols", "y"), ("deming", "xy"):
        robust = {"method": method, "errors": "robust"}
        yield from cells(
            'errors="robust"', robust, growing, 400_000, n=(20, 100), percent=(3, 10), axes=axes
        )
    yield from cells('errors="robust"', robust, growing, 0, n=500, percent=10)
    for method in "york", "odr":
        yield from cells(
            'errors="robust"', {"method": method, "errors": "robust"}, budget=200_000, n=(20, 100)
        )
    spine = {"method": "spine"}
    yield from cells("spine", spine, budget=1_000_000, uneven=both, strength=(1, 3, 10))
    yield from cells("spine, 10% outliers", spine, budget=1_000_000, wild=0.1, strength=(3, 10, 30))
    for form in "keeling", "miller-tans":
        errors = (0.2, 0.3), (0.15, 0.01), (0.05, 0.05)
        yield from cells(f"{form} source", {}, air, dc=(1, 5, 100), errors=errors, form=form)
        rough = {"n": (5, 20, 500, 5000), "dc": (100, 1000), "errors": ((5, 0.2), (20, 0.2))}
        yield from cells(f"{form} source", {}, air, **rough, form=form)


def _trials(cell, rng, k, exact):
    """For each quantity, rows of: was it fitted, noted, held, and within finite limits?"""
    sets = cell.draw(rng, k, **cell.setting)
    fits = solve(make_recipe(**cell.options), *sets.points)
    noted = list(
        map(any, zip(notes(fits), form_notes(fits, cell.setting.get("form")), strict=True))
    )
    common, found = [np.isfinite(fits.line.slope), noted], {}
    for quantity, (truth, at) in sets.truths.items():
        if exact:
            low, high = limits.interval(fits, at)
            found[quantity] = np.array([*common, (low <= truth) & (truth <= high), high < np.inf])
        else:
            found[quantity] = np.array([*common, limits.covers(fits, truth, at), np.ones(k, bool)])
    return found, sets.sound


def judge(fitted, noted, held, finite, sound):
    """The rates, the verdict, and whether more trials could change it."""
    noted, held, finite = noted[fitted], held[fitted], finite[fitted]
    doubt = False

    def above(flags, threshold):
        nonlocal doubt
        sd = np.sqrt(threshold * (1 - threshold) / len(flags))
        doubt |= abs(flags.mean() - threshold) < 3 * sd
        return flags.mean() >= threshold

    verdict = "holds"
    if not above(held, LEAST):
        verdict = "noted" if above(noted, 0.5) else "TOO NARROW"
    elif finite.sum() >= 100 and above(held[finite], MOST):
        verdict = "noted" if above(noted, 0.5) else "TOO WIDE"
    if sound and above(noted, NOTED):
        verdict = "FALSE ALARMS" if verdict.islower() else verdict
    rates = {"held": held.mean(), "noted": noted.mean(), "failed": 1 - fitted.mean()}
    return {**rates, "sound": sound, "trials": len(fitted), "verdict": verdict, "doubt": doubt}


def measure(cell, exact=False):
    """A row for each quantity. Trials are doubled until sampling error decides no verdict.

    Unless `exact`, a fit is only asked whether its limits hold, which is several times quicker.
    """
    rng = np.random.default_rng(zlib.crc32(f"{cell.options}{cell.setting}".encode()))
    size, blocks, done = min(FIRST_TRIALS, BLOCK_POINTS // cell.setting["n"]), [], 0
    most = min(MOST_TRIALS, cell.budget / cell.setting["n"])
    started = time.thread_time()
    while True:
        for _ in range(-(-max(FIRST_TRIALS, done) // size)):
            block, sound = _trials(cell, rng, size, exact)
            blocks.append(block)
        done = size * len(blocks)
        rows = {q: judge(*np.hstack([b[q] for b in blocks]), sound) for q in blocks[0]}
        if not exact and any(row["held"] > MOST for row in rows.values()):
            return measure(cell, True)  # to tell wide limits from none
        if done >= most or not any(row["doubt"] for row in rows.values()):
            break
    setting = ", ".join(f"{k}={v}" for k, v in (cell.options | cell.setting).items())
    seconds = (time.thread_time() - started) / len(rows)
    common = {"case": cell.case, "setting": setting, "seconds": seconds}
    return [common | {"quantity": quantity} | row for quantity, row in rows.items()]


def summarize(table):
    print("| Case | Cells | Held, % | Hold | Noted instead | Fail | Notes on sound data, % |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for case, rows in [*table.groupby("case", sort=False), ("All", table)]:
        held, verdicts, alarms = 100 * rows["held"], rows["verdict"], rows["noted"][rows["sound"]]
        counts = (
            (verdicts == "holds").sum(),
            (verdicts == "noted").sum(),
            verdicts.str.isupper().sum(),
        )
        alarm = f"≤ {100 * alarms.max():.1f}" if len(alarms) else ""
        cells = case, len(rows), f"{held.min():.1f} to {held.max():.1f}", *counts, alarm
        print("|", " | ".join(map(str, cells)), "|")
    print(
        f"\n{table['seconds'].sum():.0f} s of CPU. {table['doubt'].sum()} cells are within three "
        "standard errors of a threshold at the last trial."
    )
    for row in table[(table["verdict"] != "holds") | table["doubt"]].itertuples():
        verdict = f"{row.verdict}?" if row.doubt else row.verdict
        print(
            f"{verdict:13} {row.case}: {row.quantity}; {row.setting}: held "
            f"{row.held:.1%}, noted {row.noted:.1%}, not fitted {row.failed:.1%} of {row.trials:,}"
        )


def run(cases=()):
    cells = [cell for cell in grid() if not cases or cell.case.startswith(tuple(cases))]
    if not cells:
        sys.exit(f"The cases are: {'; '.join(dict.fromkeys(cell.case for cell in grid()))}")
    with ThreadPoolExecutor(thread_count()) as pool:
        return pd.DataFrame(row for rows in pool.map(measure, cells) for row in rows)


if __name__ == "__main__":
    results = run(sys.argv[1:])
    summarize(results)
    sys.exit(int(results["verdict"].str.isupper().any()))
