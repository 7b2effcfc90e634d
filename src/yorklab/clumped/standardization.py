"""From raw anomalies to absolute values with their full errors."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, listing, one_of, warn, whole
from yorklab.clumped import independent, pooled, prepare, reading, tabulate, timing
from yorklab.clumped.acid import MINERAL
from yorklab.clumped.checks import bulk, marks, scatter, spelling
from yorklab.clumped.columns import Columns, Record, Roles
from yorklab.clumped.isotopes import ANCHORS, ANCHORS_D48, STANDARDS
from yorklab.clumped.model import Design, Solution, dot
from yorklab.clumped.reading import Analyses, Anchors
from yorklab.clumped.result import Standardization
from yorklab.clumped.selection import Exclusions, Renaming, select
from yorklab.tables.checked import Table
from yorklab.tables.columns.analyses import BULK

Method = Literal["pooled", "independent"]

SOLVERS: dict[Method, Callable[[Design, Codes], Solution]] = {
    "pooled": pooled.solve,
    "independent": independent.solve,
}
BIASED = 0.25  # standard errors, for a bias to be remarked on


def standardize(
    raw: Table,
    anchors: Anchors | None = None,
    *,
    method: Method = "pooled",
    session: str | Sequence[str] = "Session",
    drift: timing.Drift = "",
    repeatability: prepare.Repeatability = "overall",
    mass: int = 47,
    split: prepare.Split = (),
    exclude: Exclusions = (),
    rename: Renaming | None = None,
    columns: Columns | None = None,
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
    drift : str or dict
        Which of "abc" vary linearly with time, or ``{analytical session: letters}``. Time is
        TimeTag, or else a column of dates, or else the order of the rows.
    repeatability : {"overall", "session"} or list of lists
        One for all, one for each analytical session, or one for each list of them.
    mass : {47, 48, 49}
        The columns are named accordingly. 48 has default anchors; 49 has none.
    split : names or dict
        Unknowns whose analyses become the samples "X #1", "X #2"…; ``{"X": "session"}`` gives
        "X @ Session01"…
    exclude : names, dict or exclusion file
        UIDs, samples or analytical sessions to leave out; a name is looked for in that order.
        "session 3" or ``{"Session": [3]}`` says which is meant, as do a file's columns UID,
        Sample and Session. A UID that is repeated can be narrowed, as in "6 @ Session02".
    rename : dict, optional
        ``{name: new name}``, to merge the spellings of a sample.
    columns : dict, optional
        ``{role: heading}``, where a heading is not recognized or has a rival, as in ``{"Sample":
        "SA/STD", "Exclude": "Excl."}``. The roles have D47crunch's names, such as Session, UID,
        d47 and D47raw. Any entry but a no under Exclude leaves its row out, and so does anything
        but a yes under Include; these two also take a list of headings. None means no column.

    Returns
    -------
    Standardization
        Its notes and findings name the analyses that fail a check. They are kept.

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
    timed = any([*map(timing.letters, drift.values() if isinstance(drift, Mapping) else [drift])])
    nominal = _anchors(anchors, mass)
    keys = reading.session_columns(session)
    table, roles = _load(raw, keys, mass, columns)
    earlier, table.attrs = table.attrs, {}
    record = Record.of(earlier).then(roles)
    notes += [*record.doubts.values(), *record.flagged]
    table = reading.ensure_session(table, keys, roles, notes)
    table, _ = select(table, keys, roles, rename, exclude, notes)
    with reading.explained(notes):
        table, tags = _complete(table, keys, roles, mass, timed, notes)
    given = Analyses.of(table, keys, notes)
    t, drifts = timing.schedule(given, tags, drift, notes)
    findings = spelling.check(given, nominal, f"d{mass}")
    findings += bulk.check(given, earlier.get("standards", STANDARDS))
    findings += marks.check(given, roles, nominal)
    notes += [finding.note for finding in findings]
    table = prepare.split_samples(table, split, nominal, keys)
    design = prepare.layout(replace(given, table=table), nominal, t, drifts, mass)
    group = prepare.groups(repeatability, design.sessions)
    with reading.explained(notes):
        try:
            solution = SOLVERS[method](design, group)
            D = _absolute_values(design, solution)
        except ValueError:
            with suppress(ValueError), np.errstate(all="ignore"):  # an outlier may be the cause
                found = scatter.check(given, *pooled.linearize(design, None), 0 * group)
                notes += [finding.note for finding in found if finding.check == "outlier"]
            raise
    found = scatter.check(given, *(solution.linear or pooled.linearize(design, solution)), group)
    notes += [finding.note for finding in found]

    residual = D - design.with_unknowns(solution.values)[design.sample]
    analyses = table.assign(t=design.t, anchor=design.anchor, **{f"D{mass}": D}, residual=residual)
    samples = tabulate.samples(design, solution, analyses)
    sessions = tabulate.sessions(design, solution, analyses, solution.group_dof[group])
    notes += _remarks(design, solution, sessions)
    notes = [*dict.fromkeys(notes)]  # crunch may have said the same
    unknowns, analyses.attrs = design.samples[: design.n_unknowns], {}
    warn(note for note in notes if note not in earlier.get("notes", ()))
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
        solution=replace(solution, linear=None),
        findings=(*findings, *found),
        columns=record.headings,
        minerals=_minerals(table, unknowns, record),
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


def _load(
    raw: Table, keys: list[str], mass: int, columns: Columns | None
) -> tuple[pd.DataFrame, Roles]:
    required = ["Sample", f"d{mass}", *(key for key in keys if key != "Session")]
    optional = [f"D{mass}raw", *reading.LABELS, *BULK]
    table, roles = reading.load(raw, required, optional, columns=columns)
    if f"D{mass}raw" not in table:
        raise ValueError(
            f"the table has no column D{mass}raw; crunch makes it from the deltas. If it is there "
            f"under another name, pass columns={ {f'D{mass}raw': 'its heading'} }"
        )
    return table, roles


def _minerals(table: pd.DataFrame, unknowns: pd.Index, record: Record) -> dict[str, str]:
    """What `crunch` took each unknown for. Its column of minerals also survives in a saved file."""
    if MINERAL not in table:
        return dict.fromkeys(unknowns, "calcite") if record.computed("d18O_VPDB") else {}
    named = table[table["Sample"].isin(unknowns) & table[MINERAL].notna()]
    return dict(zip(named["Sample"], named[MINERAL], strict=True))


def _complete(
    table: pd.DataFrame, keys: list[str], roles: Roles, mass: int, timed: bool, notes: list[str]
) -> tuple[pd.DataFrame, Array | None]:
    """The rows that can be standardized, and their TimeTags if they have any."""
    measured, tagged = [f"d{mass}", f"D{mass}raw"], "TimeTag" in table
    roles.require_numbers(table, measured)
    for role in BULK:
        try:
            roles.require_numbers(table, [role])
        except ValueError as error:  # Δ47 does not depend on it
            notes.append(f"{role} is not reported or checked, because {error}.")
            table = table.drop(columns=role)
    if tagged:
        try:
            table = table.assign(t=timing.time_tags(table))
        except ValueError as error:
            if timed:
                raise
            notes.append(f"The order of the rows was taken as the run order, because {error}.")
            tagged = False
    if tagged and timed:
        table = table.assign(TimeTag=table["t"])
        measured.append("TimeTag")
    table = reading.complete(table, ["Sample", *keys], measured, notes)
    return table, table["t"].to_numpy() if tagged and table["t"].notna().all() else None


def _absolute_values(design: Design, solution: Solution) -> Array:
    params = solution.params[design.session]
    a = dot(design.scrambling_terms, params)
    independent.require_positive(design, a)
    vague = solution.params_cov[:, 0, 0] > solution.params[:, 0] ** 2
    if vague.any():
        raise ValueError(
            f"analytical session {listing(design.sessions[vague])} cannot tell its scrambling "
            f"factor a from zero: it needs anchors further apart in Δ{design.mass}, more "
            "replicates, or its outliers excluded"
        )
    return (design.raw - dot(design.terms(0.0, design.delta), params)) / a  # Eq. 8


def _remarks(design: Design, solution: Solution, sessions: pd.DataFrame) -> list[str]:
    a, sigma = solution.params[:, 0], sessions["repeatability"].to_numpy()
    typical = np.sqrt(np.bincount(design.sample, sigma[design.session] ** 2))
    typical /= np.sqrt(np.bincount(design.sample))
    remote = np.flatnonzero(np.diag(solution.cov) > (5 * typical[: design.n_unknowns]) ** 2)
    findings = {
        "In analytical session {}, the raw values change with the anchors' values by a factor "
        "(the scrambling factor a) outside 0.5 to 1.5, where about 1 is expected. Check the "
        "anchors' names and values.": design.sessions[np.abs(a - 1) > 0.5],
        "In analytical session {}, the anchors fix the scrambling factor a only to worse than "
        "25%, so the errors of its samples are rough estimates. More analyses of anchors that lie "
        "far apart would help.": design.sessions[sessions["SE_a"].to_numpy() > a / 4],
        "Analytical session {} has too few replicates to tell its repeatability well (fewer than "
        "4 degrees of freedom), so the 95% limits may be too narrow.": design.sessions[
            sessions["dof"].to_numpy() < 4
        ],
        "The composition of {} lies far from those of the anchors, so the standard error is over 5 "
        "times the scatter of one analysis. An anchor nearer to it would help.": design.samples[
            remote
        ],
    }
    notes = [note.format(listing(where)) for note, where in findings.items() if len(where)]
    bias = np.zeros(0) if solution.bias is None else solution.bias / np.sqrt(np.diag(solution.cov))
    if len(biased := np.flatnonzero(np.abs(bias) > BIASED)):
        worst = bias[np.abs(bias).argmax()]
        notes.append(
            f"The independent method is biased for {listing(design.samples[biased])}: it comes "
            f"out up to {abs(worst):.1f} standard errors too {'low' if worst < 0 else 'high'}. "
            "That happens when many small analytical sessions are averaged, each weighted by its "
            'own uncertain fit. To avoid it, pass method="pooled".'
        )
    return notes
