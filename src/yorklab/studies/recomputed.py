"""The papers' tables, recomputed beside the published values."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from yorklab._base import whole
from yorklab.studies.grids import sweep
from yorklab.studies.mixing_lines import PAPER, mixing
from yorklab.studies.published import read
from yorklab.studies.wu_yu import WU_METHODS, weighting


def wehr_table(number: int, **options: Any) -> pd.DataFrame:
    """One of Wehr & Saleska's (2017) tables, recomputed.

    Parameters
    ----------
    number : {1, 2, 3}
        Table 1 or 2 (biases), or 3 (standard errors).
    **options
        Passed to `mixing`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row per entry, with the printed values in the `published…` columns.
    """
    if whole("number", number, 1, 3) == 3:
        printed = read("wehr-errors")
        keys = ["dc", "eps", "eta"]
        ours = sweep(mixing, printed[keys], methods=["york"], **options)
        results = ["sd", "mean_se", "mswd", "coverage", "score_coverage", "failed"]
    else:
        keys, printed = ["form", "eps", "eta", "dc"], read("wehr-bias")
        printed = printed.loc[
            printed["table"] == number, [*keys, "method", "published", "published_se"]
        ]
        ours = sweep(mixing, printed[keys].drop_duplicates(), **{"limits": False} | options)
        results = ["method", "bias", "bias_se", "failed"]
    table = ours[[*keys, *results]].merge(printed, how="left")
    table.attrs |= PAPER.attrs
    return table


def wu_table(cases: Iterable[int] = range(1, 19), **options: Any) -> pd.DataFrame:
    """Wu & Yu's (2018) Table 1, recomputed.

    Parameters
    ----------
    cases : iterable of int
        Which of the cases 1 to 18.
    **options
        Passed to `weighting`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row per case and method, with the printed values in the `published_…` columns.
    """
    results = ["slope", "slope_sd", "intercept", "intercept_sd"]
    printed = read("wu-table1")
    truth = printed[["case", "true_slope", "true_intercept"]].drop_duplicates()
    printed = printed.set_index(["case", "method"])[results].add_prefix("published_")
    ours = sweep(weighting, {"case": cases}, **{"methods": WU_METHODS, "limits": False} | options)
    ours = truth.merge(ours[["case", "method", *results, "failed"]], how="right")
    return ours.join(printed, on=["case", "method"])
