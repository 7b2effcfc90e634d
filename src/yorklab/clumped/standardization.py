"""From raw anomalies to absolute values with their full errors."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, listing, one_of, warn, whole
from yorklab.clumped import independent, pooled, prepare, reading, tabulate
from yorklab.clumped.isotopes import ANCHORS, ANCHORS_D48
from yorklab.clumped.model import Design, Solution, absolute, dot, scrambling_terms, terms
from yorklab.clumped.reading import Anchors
from yorklab.clumped.result import Standardization
from yorklab.tables.checked import Table, complete

Method = Literal["pooled", "independent"]

SOLVERS: dict[Method, Callable[[Design, Codes], Solution]] = {
    "pooled": pooled.solve,
    "independent": independent.solve,
}
OUTLYING = 6.0  # repeatabilities from its sample's value, for an analysis to be remarked on


def standardize(
    raw: Table,
    anchors: Anchors | None = None,
    *,
    method: Method = "pooled",
    session: str | Sequence[str] = "Session",
    drift: str = "",
    repeatability: prepare.Repeatability = "overall",
    mass: int = 47,
    split: prepare.Split = (),
    exclude: prepare.Names = (),
) -> Standardization:
    """Standardize raw anomalies, with their full errors (Daëron 2021).

    Parameters
    ----------
    raw : DataFrame or file
        Session, Sample, d47 and D47raw, as from `crunch`.
    anchors : dict or anchors file, optional
        ``{name: Δ47}``. By default all seven I-CDES carbonates, so ETH-4, IAEA-C1, IAEA-C2 and
        MERCK are anchors too.
    method : {"pooled", "independent"}
        One regression for all (Section 3.6), or each analytical session by its own anchors
        (Sections 2.4 to 2.7).
    session : str or list of str
        The columns that name an analytical session: ``["Lab", "Session"]`` where laboratories
        share names.
    drift : str
        Which of "abc" vary linearly with TimeTag, or else with position in the run.
    repeatability : {"overall", "session"} or list of lists
        One for all, one for each analytical session, or one for each list of them.
    mass : {47, 48, 49}
        The columns are named accordingly. 48 has default anchors; 49 has none.
    split : names or dict
        Unknowns whose analyses become the samples "X #1", "X #2"…; ``{"X": "session"}`` gives
        "X @ Session01"…
    exclude : names
        UIDs or samples to leave out.

    Returns
    -------
    Standardization

    Examples
    --------
    >>> import yorklab as yl
    >>> out = yl.clumped.standardize(yl.clumped.example_analyses())
    >>> print(out.samples.loc["Coral", ["D47", "SE"]].astype(float).round(4).tolist())
    [0.5951, 0.0041]
    """
    one_of("method", method, SOLVERS)
    notes: list[str] = []
    mass = whole("mass", mass, 47, 49)
    if not isinstance(drift, str) or set(drift) - set("abc"):
        raise ValueError(f'drift must be made of the letters "abc", not {drift!r}')
    drift = "".join(sorted(set(drift)))
    nominal = _anchors(anchors, mass)
    keys = reading.session_columns(session)
    table, time = _analyses(raw, keys, mass, bool(drift), exclude, notes)
    hints = reading.misspellings(table["Sample"].unique(), nominal, "anchor")
    table = prepare.split_samples(table, split, nominal, keys)
    design = prepare.layout(table, nominal, keys, time, drift, mass, notes)
    group = prepare.groups(repeatability, design.sessions)
    notes += hints
    try:
        solution = SOLVERS[method](design, group)
        D = _absolute_values(design, solution)
    except ValueError as error:
        raise ValueError(" ".join([f"{error}.", *notes])) from None

    residual = D - design.with_unknowns(solution.values)[design.sample]
    analyses = table.assign(t=design.t, anchor=design.anchor, **{f"D{mass}": D}, residual=residual)
    samples = tabulate.samples(design, solution, analyses)
    sessions = tabulate.sessions(design, solution, analyses, solution.group_dof[group])
    notes += _remarks(design, solution, analyses, sessions)
    unknowns = design.samples[: design.n_unknowns]
    warn(notes)
    return Standardization(
        method=method,
        samples=samples,
        sessions=sessions,
        analyses=analyses,
        averages=tabulate.averages(design, solution, D),
        cov=pd.DataFrame(solution.cov, unknowns, unknowns, copy=True),
        dof=solution.dof,
        repeatability=solution.repeatability,
        notes=tuple(notes),
        design=design,
        solution=solution,
    )


def compare_methods(raw: Table, anchors: Anchors | None = None, **options: Any) -> pd.DataFrame:
    """Tabulate the unknowns by both methods.

    The two share their data, so they usually differ by much less than either standard error.

    Parameters
    ----------
    raw, anchors
        As for `standardize`.
    **options
        Passed to `standardize`, except ``method``.

    Returns
    -------
    DataFrame
        By unknown: N, each method's D47 and SE, and ``shift``, pooled less independent.
    """
    if "method" in options:
        raise ValueError("compare_methods runs both methods, so it takes no method")
    results = [standardize(raw, anchors, method=method, **options) for method in SOLVERS]
    D = f"D{results[0].mass}"
    table = results[0].samples.loc[results[0].cov.index, ["N"]]
    for out in results:
        table = table.join(out.samples[[D, "SE"]].add_suffix(f"_{out.method}"))
    table["shift"] = table[f"{D}_pooled"] - table[f"{D}_independent"]
    table.attrs["notes"] = tuple(dict.fromkeys(note for out in results for note in out.notes))
    return table


def _anchors(anchors: Anchors | None, mass: int) -> dict[str, float]:
    if anchors is None and mass == 49:
        raise ValueError("anchors must be given for mass 49, which has no agreed values")
    default = ANCHORS if mass == 47 else ANCHORS_D48
    return reading.nominal_values(default if anchors is None else anchors, f"D{mass}", "anchors")


def _analyses(
    raw: Table, keys: list[str], mass: int, timed: bool, exclude: prepare.Names, notes: list[str]
) -> tuple[pd.DataFrame, Array | None]:
    """The rows to standardize, and their times if they have any."""
    measured = [f"d{mass}", f"D{mass}raw"]
    table = reading.load(
        raw,
        ["Sample", measured[0], *(key for key in keys if key != "Session")],
        [measured[1], "UID", "Lab", "Session", "TimeTag", "d13C_VPDB", "d18O_VSMOW"],
    )
    if measured[1] not in table:
        raise ValueError(f"the table has no column {measured[1]}; crunch makes it from the deltas")
    table.attrs = {}
    table = reading.ensure_uids(table)
    table = prepare.without(reading.ensure_session(table, keys, notes), exclude)
    tagged = "TimeTag" in table and table["TimeTag"].notna().any()
    if tagged:
        try:
            table = table.assign(t=prepare.times(table))
        except ValueError as error:
            if timed:
                raise
            notes.append(f"The order of the rows was taken as the run order, because {error}.")
            tagged = False
    if tagged and timed:
        table = table.assign(TimeTag=table["t"])
        measured.append("TimeTag")
    table = complete(table, ["Sample", *keys], measured, notes)
    notes += reading.repeated_uids(table)
    return table, table["t"].to_numpy() if tagged and table["t"].notna().all() else None


def _absolute_values(design: Design, solution: Solution) -> Array:
    params = solution.params[design.session]
    a = dot(scrambling_terms(design.t, design.drift), params)
    independent.require_positive(design, a)
    vague = solution.params_cov[:, 0, 0] > solution.params[:, 0] ** 2
    if vague.any():
        raise ValueError(
            f"analytical session {listing(design.sessions[vague])} cannot tell its scrambling "
            f"factor a from zero: it needs anchors further apart in Δ{design.mass}, more "
            "replicates, or its outliers excluded"
        )
    return absolute(design.raw, dot(terms(0.0, design.delta, design.t, design.drift), params), a)


def _remarks(
    design: Design, solution: Solution, analyses: pd.DataFrame, sessions: pd.DataFrame
) -> list[str]:
    a, sigma = solution.params[:, 0], sessions["repeatability"].to_numpy()
    outlying = np.abs(analyses["residual"].to_numpy()) > OUTLYING * sigma[design.session] + 1e-6
    typical = np.sqrt(np.bincount(design.sample, sigma[design.session] ** 2))
    typical /= np.sqrt(np.bincount(design.sample))
    remote = np.flatnonzero(np.diag(solution.cov) > (5 * typical[: design.n_unknowns]) ** 2)
    findings = {
        "The scrambling factor a is outside 0.5 to 1.5 in analytical session {}; check the "
        "anchors' names and values.": design.sessions[np.abs(a - 1) > 0.5],
        "The scrambling factor a is uncertain by over 25% in analytical session {}, so errors "
        "there are not Gaussian.": design.sessions[sessions["SE_a"].to_numpy() > a / 4],
        "The repeatability of analytical session {} rests on fewer than 4 degrees of "
        "freedom.": design.sessions[sessions["dof"].to_numpy() < 4],
        "The anchors say little at the composition of {}, where errors are over 5 times the "
        "repeatability.": design.samples[remote],
        f"The analyses with UID {{}} lie over {OUTLYING:g} repeatabilities from their sample's "
        "value; they were kept.": analyses["UID"][outlying],
    }
    return [note.format(listing(where)) for note, where in findings.items() if len(where)]
