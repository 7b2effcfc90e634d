"""Do the limits of errors="serial" hold on a time series? python benchmarks/serial.py [DESIGN ...]

Every design is simulated with every kind of noise. None of the designs was used to choose the
constants in lines/serial.py. docs/validation.md holds the table that this prints. The exit status
is 1 if limits hold less often than they should, beyond the simulation's own error.
"""

import sys
import zlib
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from yorklab.lines import limits
from yorklab.lines.fitting import make_recipe
from yorklab.lines.notes import notes
from yorklab.lines.solution import solve

TRIALS = {20: 500, 48: 1000, 200: 600, 1500: 200}  # by the number of points
LEAST = {20: 0, 48: 0.88, 200: 0.93, 1500: 0.93}
WIDEST = 2.2  # the median width, over that which would hold exactly 95%


def autoregressive(rng, shape, phi):
    steps = rng.standard_normal(shape)
    steps[:, 1:] *= np.sqrt(1 - phi**2)
    return lfilter([1], [1, -phi], steps)


def running_mean(rng, shape, span):
    steps = rng.standard_normal((shape[0], shape[1] + span))
    return lfilter(np.full(span, span**-0.5), [1], steps)[:, span:]


def plus_white(rng, shape, noise):
    return (noise(rng, shape) + rng.standard_normal(shape)) / np.sqrt(2)


NOISES = {  # each has a variance of 1
    "independent": partial(autoregressive, phi=0),
    "AR 0.6": partial(autoregressive, phi=0.6),
    "AR 0.9": partial(autoregressive, phi=0.9),
    "mean of 5": partial(running_mean, span=5),
    "mean of 10": partial(running_mean, span=10),
}
NOISES |= {f"{k} + white": partial(plus_white, noise=NOISES[k]) for k in ("AR 0.9", "mean of 10")}


def line(rng, shape, noise, x=None, sx=0.0, sy=1.0, real_sy=None, **options):
    """About y = 2 + x. By default x rises from 1 to 21, ever more slowly."""
    if x is None:
        x = 1 + 20 * np.sqrt(np.linspace(0, 1, shape[1]))
    zero = np.zeros(shape)
    y = 2 + x + (sy if real_sy is None else real_sy) * noise(rng, shape)
    points = x + sx * noise(rng, shape), y, sx + zero, sy + zero, zero
    middle = float(np.mean(x))
    truths = {"slope": (1, None), "intercept": (2, 0.0), "height": (2 + middle, middle)}
    return points, options, truths


def errors_in_x(rng, shape, noise):
    return line(rng, shape, noise, sx=1.0)


def white_in_x(rng, shape, noise):
    """The errors of x are independent, whatever those of y."""
    (x, y, sx, sy, r), *rest = line(rng, shape, noise)
    return (rng.normal(x, 0.7), y, sx + 0.7, sy, r), *rest


def uneven(rng, shape, noise):
    """Errors that differ up to tenfold, with noise in proportion."""
    return line(rng, shape, noise, sx=0.2, sy=10 ** rng.uniform(-0.5, 0.5, shape))


def uneven_in_name(rng, shape, noise):
    """Stated errors that differ up to fourfold, although all points have the same noise."""
    return line(rng, shape, noise, sy=2 ** rng.uniform(-1, 1, shape), real_sy=1.0)


def varying_source(rng, shape, noise):
    """Uneven errors that are right and independent, and beyond them the same noise for all."""
    (x, y, sx, sy, r), *rest = line(
        rng, shape, noise, sx=0.2, sy=3 ** rng.uniform(-1, 1, shape), real_sy=1.5
    )
    return (x, rng.normal(y, sy), sx, sy, r), *rest


def tower(rng, shape, noise):
    """An inlet that visits four heights in turn, while the gradient between them builds up."""
    steps = np.arange(shape[1])
    return line(rng, shape, noise, x=5 + (1 + steps % 4) * 4 * steps / shape[1], sx=0.3)


def gaps(rng, shape, noise):
    """Two long pauses, and a fifth of the other rows missing."""
    longer = shape[0], 2 * shape[1]
    place = np.linspace(0, 1, longer[1])
    running = np.flatnonzero((abs(place - 0.3) > 0.12) & (abs(place - 0.7) > 0.06))
    kept = np.sort(rng.choice(running, shape[1], replace=False))
    points, *rest = line(rng, longer, noise, sx=0.3)
    return tuple(np.ascontiguousarray(a[:, kept]) for a in points), *rest


def ols(rng, shape, noise):
    return line(rng, shape, noise, method="ols")


def deming(rng, shape, noise):
    return line(rng, shape, noise, sx=0.5, method="deming")


def pinned(rng, shape, noise):
    points, options, truths = line(rng, shape, noise, sx=0.5, through=(0, 2))
    return points, options, {"slope": truths["slope"]}


def air(rng, shape, noise, miller_tans=False, eps=0.3, eta=0.15):
    """A night on which a source of −26 ‰ adds about 60 ppm, unsteadily, to 410 ppm at −8.5 ‰."""
    true = 430 + np.linspace(0, 60, shape[1]) + 8 * autoregressive(rng, shape, 0.8)
    c = true + eps * noise(rng, shape)
    delta, zero = -26 + 17.5 * 410 / true + eta * noise(rng, shape), np.zeros(shape)
    if miller_tans:
        phi = np.hypot(eps * delta, eta * c)
        return (c, delta * c, eps + zero, phi, delta * eps / phi), {}, {"source": (-26, None)}
    return (1 / c, delta, eps / c**2, eta + zero, zero), {}, {"source": (-26, 0.0)}


DESIGNS = {
    "errors in x": errors_in_x,
    "independent in x": white_in_x,
    "uneven errors": uneven,
    "uneven in name only": uneven_in_name,
    "varying source": varying_source,
    "tower": tower,
    "gaps": gaps,
    "ols": ols,
    "deming": deming,
    "through=": pinned,
    "keeling": air,
    "miller-tans": partial(air, miller_tans=True),
}


def measure(design, noise, n, trials):
    """A row for each quantity."""
    rng = np.random.default_rng(zlib.crc32(f"{design}{noise}{n}".encode()))
    points, options, truths = DESIGNS[design](rng, (trials, n), NOISES[noise])
    fits = solve(make_recipe(errors="serial", **options), *points)
    topics = [{note.topic for note in found} for found in notes(fits)]
    short = np.array(["short series" in found for found in topics])
    cell = {"design": design, "noise": noise, "n": n, "trials": trials, "short": short.mean()}
    cell["other notes"] = np.mean([bool(found - {"short series"}) for found in topics])
    for quantity, (truth, at) in truths.items():
        held = limits.covers(fits, truth, at)
        # Finding the limits takes longer than asking whether they hold, and a median needs few.
        low, high = limits.interval(fits.take(np.arange(min(trials, 100))), at)
        ideal = 2 * 1.96 * np.std(limits.estimate(fits.line, at)[0])
        rates = {"held": held.mean(), "held or noted": (held | short).mean()}
        yield cell | rates | {"quantity": quantity, "width": np.median(high - low) / ideal}


def summarize(table, by):
    """The range of coverage and the largest width, for each value of `by` and each length."""
    print(f"\n| {by.capitalize()} |", " | ".join(f"{n:,} points" for n in TRIALS), "|")
    print("|---|" + "--:|" * len(TRIALS))
    for name, rows in table.groupby(by, sort=False):
        cells = [
            f"{100 * some.held.min():.0f} to {100 * some.held.max():.0f}; {some.width.max():.1f}"
            for _, some in rows.groupby("n")
        ]
        print(f"| {name} |", " | ".join(cells), "|")


def run(designs):
    if unknown := set(designs) - set(DESIGNS):
        sys.exit(f"There is no design {unknown.pop()!r}. They are: {'; '.join(DESIGNS)}")
    cells = product(designs or DESIGNS, NOISES, TRIALS.items())
    return pd.DataFrame(row for d, noise, size in cells for row in measure(d, noise, *size))


def report(table):
    """Print the tables, and tell whether all cells hold."""
    for by in "design", "noise", "quantity":
        summarize(table, by)
    for what in "held", "held or noted", "short", "other notes":
        print(f"\n{what}, mean %:")
        print((100 * table.pivot_table(what, "noise", "n", sort=False)).round(1).to_string())
    least = table.n.map(LEAST)
    low = table.held < least - 2 * np.sqrt(least * (1 - least) / table.trials)
    wide = (table.width > WIDEST) & (least > 0)
    for name, rows in ("TOO NARROW", table[low]), ("wide", table[wide]):
        for row in rows.itertuples():
            what = f"{row.design}, {row.noise}, {row.n} points: {row.quantity}"
            print(f"{name:10} {what} held {row.held:.1%} at {row.width:.2f} times the ideal width")
    return not low.any()


if __name__ == "__main__":
    sys.exit(int(not report(run(sys.argv[1:]))))
