"""How often a source's 95% limits hold the truth against a background that moves.

Each design is simulated 4,000 times, with a new background for every sample. The command is
`python benchmarks/background.py`.
"""

import warnings
from typing import NamedTuple

import numpy as np

import yorklab as yl
from yorklab.studies.mixing_lines import true_delta

TRIALS = 4000


class Design(NamedTuple):
    n: int
    background_c: tuple[float, float]  # its mean and its standard deviation
    background_delta: tuple[float, float]
    source: float
    added: float  # the most that the source adds to c
    eps: float
    eta: float
    measured_background: bool = False  # with the samples' own errors
    stated: float = 1  # the errors that the fit is told, over the true ones


FLASKS = Design(60, (420, 4), (-8.6, 0.15), -34, 15, 0.1, 0.02)
MEASURED = FLASKS._replace(measured_background=True)
DESIGNS = {
    "CO₂, 60 flasks": FLASKS,
    "CO₂, 5 flasks": FLASKS._replace(n=5),
    "CO₂, a rise of only 1 ppm": FLASKS._replace(added=1, eps=0.2, eta=0.1),
    "CO₂, taken up by day": FLASKS._replace(added=-15, source=-27),
    "δ¹³C of CH₄": Design(30, (1950, 40), (-47.5, 0.3), -60, 200, 2, 0.2),
    "δD of CH₄": Design(12, (1950, 40), (-90, 4), -280, 300, 5, 2),
    "δ¹⁸O of water vapour": Design(20, (10000, 1500), (-20, 3), -8, 2000, 50, 0.2),
    "CO₂, a background as noisy as the samples": MEASURED,
    "The same, with the errors added in quadrature": MEASURED._replace(stated=2**0.5),
}


def coverage(design, rng):
    size = TRIALS * design.n
    background = rng.normal(*design.background_c, size), rng.normal(*design.background_delta, size)
    c = background[0] + design.added * rng.random(size)
    errors = np.array([[design.eps], [design.eta]])
    samples = rng.normal([c, true_delta(c, design.source, background)], errors)
    if design.measured_background:
        background = tuple(rng.normal(background, errors))
    stated, trial = design.stated * errors.ravel(), np.arange(size) // design.n
    table = yl.keeling_groups(*samples, *stated, by=trial, background=background)
    return np.mean((table["source_low"] < design.source) & (design.source < table["source_high"]))


def main():
    rng = np.random.default_rng(0)
    print("| Design | Points | The limits held, % |\n|---|--:|--:|")
    for name, design in DESIGNS.items():
        print(f"| {name} | {design.n} | {100 * coverage(design, rng):.1f} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", yl.DataWarning)
    main()
