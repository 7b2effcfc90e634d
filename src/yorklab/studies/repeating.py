"""One experiment done again and again, to see which of its 95% limits miss the truth."""

import numpy as np
import pandas as pd

from yorklab._base import whole
from yorklab.lines import limits, trial
from yorklab.lines.result import LineFit
from yorklab.lines.solution import solve
from yorklab.studies.designs import add_noise


def repeats(fit: LineFit, n_trials: int = 100, seed: int = 0) -> pd.DataFrame:
    """Take York's line for the truth, measure its adjusted points again, and find the limits.

    Parameters
    ----------
    fit : LineFit
        York's fit with stated errors, and no further options.
    n_trials : int
        How many times the experiment is repeated; at most 10,000.
    seed : int
        The same seed gives the same trials.

    Returns
    -------
    pandas.DataFrame
        A row for each trial: the `truth`, the fitted `slope`, its 95% limits `score_low` and
        `score_high`, and `score_holds`; then the same three for `normal`, which is ±1.96 se.

    Examples
    --------
    >>> import yorklab as yl
    >>> fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    >>> print(yl.studies.repeats(fit, 4000)["score_holds"].mean().round(2))
    0.95
    """
    sx, sy, r = trial.plain(fit).assumed
    shape = whole("n_trials", n_trials, 1, 10_000), 1
    true = np.tile(fit.x_adjusted, shape), np.tile(fit.y_adjusted, shape)
    rng = np.random.default_rng(whole("seed", seed, 0))
    trials = solve(fit.solution.recipe, *add_noise(rng, *true, sx, sy, r, "normal"), sx, sy, r)
    table = pd.DataFrame({"truth": fit.slope, "slope": trials.line.slope}).rename_axis("trial")
    for kind in "score", "normal":
        low, high = limits.interval(trials, limits=kind)
        table[f"{kind}_low"], table[f"{kind}_high"] = low, high
        table[f"{kind}_holds"] = (low <= fit.slope) & (fit.slope <= high)
    return table
