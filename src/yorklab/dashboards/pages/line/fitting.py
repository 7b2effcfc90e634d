"""From the workbench's state to its fits, and to the code that gives the same fits."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from textwrap import indent
from typing import Any

import pandas as pd

from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.rows import Selection, select
from yorklab.dashboards.frame.source import Source
from yorklab.dashboards.frame.worker import MAX_WORK, refine
from yorklab.dashboards.pages.line.result import Fits, Fitted
from yorklab.dashboards.pages.line.state import State
from yorklab.lines import errors
from yorklab.lines.fitting import fit
from yorklab.lines.methods import METHODS
from yorklab.lines.tabulate import attempt, available, options_for
from yorklab.studies.resampling import Remeasure
from yorklab.tracer import lowest_ratios

CHECK_TRIALS = 20_000


def _lowest(state: State, rows: Selection) -> Selection:
    if state.percentile == 100:
        return rows
    lowest = lowest_ratios(rows.used[state.x], rows.used[state.y], state.percentile)
    columns = f"table[{state.x!r}], table[{state.y!r}]"
    code = f"table = table[yl.lowest_ratios({columns}, {state.percentile})]"
    return rows.narrowed(lowest, code, f"not among the lowest {state.percentile:g}% of y/x")


def _sigma(state: State, rows: Selection, axis: str) -> tuple[Any, str]:
    """sx or sy for `fit`, and the code for it."""
    model, column, kind, absolute, percent, lod, alpha = (
        getattr(state, f"s{axis}{part}")
        for part in ("_from", "", "_kind", "_absolute", "_relative", "_lod", "_alpha")
    )
    if model == "none":
        return None, "None"
    if model == "column":
        if not column:
            raise Mistake(f"s{axis}", f"Choose the column that holds the errors in {axis}.")
        with blaming(f"s{axis}"):
            return rows.sigma(column, kind, getattr(state, axis))
    k = 2 if state.model_sigma == "2σ" else 1
    shape = errors.Linear if model == "linear" else errors.Quadrature
    made = (
        errors.DetectionLimit(lod, alpha)
        if model == "detection"
        else shape(absolute / k, percent / 100 / k)
    )
    return made, f"yl.errors.{made}"


def compute(state: State, source: Source) -> Iterator[Fitted | None]:
    for axis in "xy":
        if not getattr(state, axis):
            raise Mistake(axis, f"Choose the column that holds {axis}.")
    rows = _lowest(state, select(state, source))
    used, code = rows.used, list(rows.code)
    (sx, sx_code), (sy, sy_code) = (_sigma(state, rows, axis) for axis in "xy")
    notes = []
    methods = [m for m in state.methods if m in available(sx is not None, sy is not None)]
    if skipped := [METHODS[m].label for m in state.methods if m not in methods]:
        methods = methods or ["ols"]
        notes.append(f"For {', '.join(skipped)}, say under Data what the errors in x and y are.")
    options: dict[str, Any] = {"through": (0, 0)} if state.origin else {}
    options |= {"scale": {"scale": True}, "fit": {"scatter": True}}.get(state.excess, {})
    if state.weights_at == "fitted" and (callable(sx) or callable(sy)):
        options["weights_at"] = "fitted"

    def fits_of(part: pd.DataFrame) -> Fits:
        dx, dy = (s[part.index] if isinstance(s, pd.Series) else s for s in (sx, sy))
        one = partial(fit, state.x, state.y, dx, dy, state.r or 0, data=part)
        return attempt(
            (m, partial(one, method=m, **options_for(m, options, sx, sy))) for m in methods
        )

    def call(function: str, **keywords: Any) -> str:
        columns = f"{state.x!r}, {state.y!r}, {sx_code}, {sy_code}, {state.r or 0!r}"
        rest = "".join(f", {name}={value!r}" for name, value in keywords.items())
        return f"yl.{function}(\n    {columns},\n    data=table{rest},\n)"

    compare = call("compare", methods=methods, **options)
    code += [f"result = {compare}", "print(result)"]
    fits, groups, loop = fits_of(used), {}, []
    if state.group:
        labels, labels_code = rows.labels(state.group)
        for label, part in used.groupby(labels, observed=True):
            try:
                groups[str(label)] = part.index, fits_of(part)
            except ValueError as error:
                groups[str(label)] = part.index, dict.fromkeys(methods, error)
            yield None
        if ungrouped := int(labels.isna().sum()):
            notes.append(f"{ungrouped:,} rows have no {state.group} and are in no group.")
        code = ["import pandas as pd"] * labels_code.startswith("pd.") + code
        loop = [f"for label, table in table.groupby({labels_code}, observed=True):"]
        loop.append(indent(f"try:\n{indent(f'print(label, {compare})', '    ')}", "    "))
        loop.append("    except ValueError as error:\n        print(label, error)")
    result = Fitted(state, rows, fits, groups, notes, "\n".join(code + loop))
    if not state.check:
        yield result
        return
    method, scenario = result.first.method, Remeasure(result.first)
    code.append("fit = " + call("fit", method=method, **options_for(method, options, sx, sy)))
    for look in refine([(scenario, min(CHECK_TRIALS, MAX_WORK // scenario.n_points))], 0):
        if look:
            (study,), progress = look
            run = f"print(yl.studies.monte_carlo(fit, {study.n_trials}).summary())"
            yield replace(
                result, check=study, progress=progress, script="\n".join([*code, run, *loop])
            )
        else:
            yield None
