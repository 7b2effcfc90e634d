"""Standard normal numbers, by the ziggurat method of Marsaglia & Tsang (2000).

Drawing them is the largest part of a mixing study's work. NumPy's and Numba's own ziggurats branch
on the sign, which a processor guesses wrong every other time. This one does not.
"""

import math

import numpy as np
from numpy.typing import NDArray

from yorklab._base import Array
from yorklab.lines.compiling import kernel

LAYERS = 256
TAIL = 3.6541528853610088  # the x at which the tail starts, for the layers to end at the peak


def _edges() -> Array:
    """The widths of layers of equal area that cover exp(−x²/2). The first includes the tail."""
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    edges = [area / height, TAIL]
    while len(edges) < LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


EDGE = _edges()
HEIGHT = np.exp(-(EDGE**2) / 2)


def draw_bits(
    rng: np.random.Generator, n_pairs: int
) -> tuple[np.random.Generator, NDArray[np.uint32]]:
    """A spare generator, and the 32 random bits that each normal number starts from.

    With the spare one apart, the first numbers do not depend on how many are drawn.
    """
    spare = rng.spawn(1)[0]
    words = rng.integers(2**64, size=n_pairs, dtype=np.uint64)
    return spare, words.astype("<u8", copy=False).view("<u4")


@kernel
def fill_normal(rng: np.random.Generator, bits: NDArray[np.uint32], out: Array) -> None:
    """8 of a number's bits choose the layer, and 24 the place in it. 1.5% need more, from `rng`."""
    for i in range(out.size):
        layer = bits[i] & (LAYERS - 1)
        x = (((bits[i] >> 8) + 0.5) * 2.0**-23 - 1) * EDGE[layer]
        if abs(x) < EDGE[layer + 1]:
            pass
        elif layer == 0:
            beyond = rng.standard_exponential() / TAIL
            while beyond * beyond > 2 * rng.standard_exponential():
                beyond = rng.standard_exponential() / TAIL
            x = math.copysign(TAIL + beyond, x)
        else:
            y = HEIGHT[layer] + rng.random() * (HEIGHT[layer + 1] - HEIGHT[layer])
            if y > math.exp(-0.5 * x * x):  # above the curve: start afresh
                x = rng.standard_normal()
        out[i] = x
