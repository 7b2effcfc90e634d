"""Many roots at once, for functions that are cheap only when they are called for many."""

from collections.abc import Callable

import numpy as np

from yorklab._base import Array, Codes

FAR = 1e6  # as good as infinity; much further out, rounding would make crossings of its own


def first_crossing(
    rising: Callable[[Codes, Array], Array], count: int, tolerance: float = 1e-6
) -> Array:
    """For each of `count` functions, the least t > 0 at which it reaches 1; infinity if none.

    `rising(which, t)` evaluates some of them, each at its own t. They should be roughly t at
    first, and may fall again later. The secant method walks outward: on a concave stretch it
    cannot step over a crossing, and elsewhere its stride is limited.
    """
    found, which = np.full(count, np.inf), np.arange(count)
    t, high = np.ones(count), np.full(count, np.inf)
    low = t_before = before = np.zeros(count)
    for turn in range(150):
        if not which.size:
            break
        value = rising(which, t)
        over = value >= 1
        low, high = np.where(over, low, t), np.where(over, t, high)
        closed = high < np.inf
        most = np.where(closed, high, np.minimum(t * (1.5 + t / 8), FAR))
        with np.errstate(all="ignore"):
            secant = t + (1 - value) * (t - t_before) / (value - before)
        good = (low <= secant) & (secant <= most)
        if turn > 12 and turn % 2:  # at a jump the secant makes no headway
            good &= ~closed
        t_before, before = t, value
        t = np.where(good, secant, np.where(closed, (low + high) / 2, most))
        done = good & (abs(value - 1) < tolerance) | (high - low < 1e-3 * tolerance * low)
        if (stop := done | (low >= FAR) & ~closed).any():
            found[which[done]] = t[done]
            state = which, t, low, high, t_before, before
            which, t, low, high, t_before, before = (a[~stop] for a in state)
    return found
