"""One fit, beside the `york` and `odrpack` packages."""

import numpy as np
import odrpack
import york
from measuring import HEADER, row, seconds

import yorklab as yl


def simulated(n, spread):
    """Points about y = 2x + 1 whose errors differ by up to a factor `spread`."""
    rng = np.random.default_rng(0)
    true, (sx, sy) = np.linspace(0, 10, n), 0.1 * spread ** rng.uniform(0, 1, (2, n))
    return rng.normal(true, sx), rng.normal(2 * true + 1, sy), sx, sy


def compare(n, spread):
    x, y, sx, sy = simulated(n, spread)

    def ours():
        fit = yl.fit(x, y, sx, sy)
        return fit.slope, fit.slope_se

    def by_york():
        fit = york.fit(x, y, sx, sy)
        return fit.slope, fit.slope_err

    def by_odrpack():
        start = np.polyfit(x, y, 1)
        weights = {"weight_x": sx**-2, "weight_y": sy**-2}
        return odrpack.odr_fit(lambda x, p: p[0] * x + p[1], x, y, start, **weights).beta

    np.testing.assert_allclose([by_york()[0], by_odrpack()[0]], ours()[0], rtol=1e-5)
    own, *peers = seconds(ours, by_york, by_odrpack, repeat=9, number=max(1, 4000 // n))
    faster = ("york", "odrpack")[np.argmin(peers)]
    errors = "equal errors" if spread == 1 else f"errors spread {spread}-fold"
    work = f"`yl.fit`, {n:,} points, {errors}; beside `{faster}`"
    row(work, own, "3× faster", min(peers) >= 3 * own, min(peers))


def main():
    print(HEADER)
    for n in 20, 100_000:
        for spread in 1, 3:
            compare(n, spread)
