"""From the workbench's state to its fits, and to the code that gives the same fits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from yorklab.dashboards.frame.controls import Mistake
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.options import ALLOWANCES
from yorklab.dashboards.frame.table.rows import Selection
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.frame.worker import MAX_WORK, refine
from yorklab.dashboards.pages.line.result import Fits, Fitted
from yorklab.dashboards.pages.line.state import ROLES, State, modelled
from yorklab.lines import errors
from yorklab.lines.fitting import fit
from yorklab.lines.types import Sigma
from yorklab.studies.resampling import Remeasure
from yorklab.tracer import ec_tracer, lowest_ratios

CHECK_TRIALS = 20_000
DRAFT_ROWS = 20_000  # with more, the limits take longer than a second picture


def _keep_lowest(state: State, rows: Selection) -> pd.DataFrame:
    """The EC tracer method's choice. Returns the rows that it chose from, `samples` in the code."""
    samples, x, y = rows.used, state.x, state.y
    rows.code.append("samples = table")
    code = f"table[yl.lowest_ratios(table[{x!r}], table[{y!r}], {state.percentile})]"
    why = f"not among the lowest {state.percentile:g}% of y/x"
    rows.narrow(lowest_ratios(samples[x], samples[y], state.percentile), code, why)
    rest = rows.left_out[why]
    across, up = (samples[name][rest].to_numpy(float, na_value=np.nan) for name in (x, y))
    known = ~np.isnan(across + up)  # the others count as missing
    rows.left_out[why] = rest[known & (across > 0)]
    rows.left_out["without a ratio (x ≤ 0)"] = rest[known & (across <= 0)]
    return samples


def _sigma(state: State, rows: Selection, axis: str) -> Sigma | None:
    """sx or sy for `fit`."""
    model, column, absolute, percent, lod, alpha = (
        getattr(state, f"s{axis}{part}")
        for part in ("_from", "", "_absolute", "_relative", "_lod", "_alpha")
    )
    if model == "none":
        return None
    if model == "column":
        if not column:
            raise Mistake(f"s{axis}", f"Choose the column that holds the errors in {axis}.")
        return rows.sigma(f"s{axis}", f"s{axis}_kind", getattr(state, axis))
    if model == "detection":
        return errors.DetectionLimit(lod, alpha)
    k = 2 if state.model_sigma == "2σ" else 1
    shape = errors.Linear if model == "linear" else errors.Quadrature
    return shape(absolute / k, percent / 100 / k)


def _options(state: State) -> dict[str, Any]:
    options: dict[str, Any] = {"through": (0, 0)} if state.origin else {}
    options |= ALLOWANCES[state.allowance][1]
    if state.weights_at == "fitted" and modelled(state):
        options["weights_at"] = "fitted"
    if state.lam and "deming" in state.methods:
        options["lam"] = state.lam
    return options


def compute(state: State, source: Source) -> Iterator[Fitted | None]:
    ROLES.check(state, source, "x", "y")
    rows, notes = Selection(state, source), []
    sx, sy = (_sigma(state, rows, axis) for axis in "xy")
    samples = _keep_lowest(state, rows) if state.percentile < 100 else None
    columns = {"x": state.x, "y": state.y, "sx": sx, "sy": sy, "r": state.r or 0}
    points = rows, rows.used, rows.others()
    part = Part(fit, columns, state.methods, _options(state), state, *points, bool(state.assumed))
    by, groups = rows.groups() if state.group else None, dict[object, Fits]()
    if by is not None:
        for label, used in rows.used.groupby(by, observed=True):
            try:
                groups[label] = replace(part, used=used).fits
            except ValueError as error:
                groups[label] = dict.fromkeys(part.methods, error)
            yield None
        if ungrouped := int(by.isna().sum()):
            notes.append(f"{ungrouped:,} rows have no {state.group} and are in no group.")
        if samples is not None:
            notes.append(
                "The lowest ratios were chosen among all rows, not within each group. "
                "For a group's own, filter on it."
            )
    result = Fitted(state, part, by, groups, notes)
    if part.line.n > DRAFT_ROWS:
        yield replace(result, draft=True, progress=0.5)
    if samples is not None:
        with suppress(ValueError):  # too few samples for it, or a fault in one that is not fitted
            tracer = ec_tracer(state.x, state.y, sx, sy, data=samples, **result.tracing)
            # It chooses only among samples that have their errors, and may so find another line.
            if tracer.line.n == part.line.n and np.isclose(tracer.ratio, part.line.slope, 1e-9, 0):
                result = replace(result, tracer=tracer)
    if not state.check:
        yield result
        return
    job = Remeasure(part.line), min(CHECK_TRIALS, MAX_WORK // part.line.n)
    yield from refine([job], lambda done, check: replace(result, check=check, progress=done))
