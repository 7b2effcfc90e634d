"""The points of one Keeling plot: all of a table's, or those of a night or group."""

from dataclasses import dataclass

import pandas as pd

from yorklab.lines.types import Method
from yorklab.mixing import MixingFit

ALL = "All points"
Fits = dict[Method, MixingFit | ValueError]  # by method


def name_of(key: object) -> str:
    """What to call a row of `yl.keeling_groups`."""
    if isinstance(key, tuple):
        return ", ".join(map(name_of, key))
    return f"{key:%Y-%m-%d}" if isinstance(key, pd.Timestamp) else str(key)


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    words: str  # within a sentence
    code: str  # that gives its rows of `table`
    rows: pd.Index  # that went to the fits
    masked: pd.Index  # that would have
    fits: Fits

    @property
    def good(self) -> dict[Method, MixingFit]:
        return {method: fit for method, fit in self.fits.items() if isinstance(fit, MixingFit)}

    @property
    def first(self) -> MixingFit:
        return next(iter(self.good.values()))

    @property
    def fitted(self) -> pd.Index:
        """The rows that lack no value."""
        return self.rows[self.first.line.rows]
