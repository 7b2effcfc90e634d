"""From the workbench's state to its fits, and to the code that gives the same fits."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from textwrap import indent
from typing import Any

import numpy as np
import pandas as pd

from yorklab import tables
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.data import Source
from yorklab.dashboards.frame.worker import MAX_WORK, refine
from yorklab.dashboards.pages.line.result import Fitted
from yorklab.lines import errors
from yorklab.lines.fitting import fit
from yorklab.lines.methods import METHODS
from yorklab.lines.tabulate import attempt, available, options_for
from yorklab.studies.resampling import Remeasure
from yorklab.tracer import lowest_ratios

MAX_GROUPS = 200
CHECK_TRIALS = 20_000


def _ranges(text: str, n: int) -> list[tuple[int, int]]:
    ranges = []
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s?[-–]\s?", "-", text))):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= n:
            raise Mistake("masked", f"{part[:30]!r} is no row or range of rows from 1 to {n:,}.")
        ranges.append((int(match[1]), int(match[2] or match[1])))
    return ranges


def parse_rows(text: str, n: int) -> Any:
    """Text such as "3, 10-12" as a mask over n rows, counted from 1."""
    mask = np.zeros(n, bool)
    for first, last in _ranges(text, n):
        mask[first - 1 : last] = True
    return mask


def write_rows(mask: Any) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)
    return ", ".join(f"{a + 1}" if b == a + 1 else f"{a + 1}-{b}" for a, b in edges)


def _select(state: Any, source: Source) -> tuple[pd.DataFrame, Any, list[str], list[str]]:
    """The rows on view, which of them are fitted, the code for that, and what was left out."""
    table, notes = source.table, []
    code = [f"table = {source.code}"]
    keep = ~parse_rows(state.masked, len(table))
    if not keep.all():
        spans = _ranges(state.masked, len(table))
        rows = ", ".join(f"{a - 1}" if a == b else f"*range({a - 1}, {b})" for a, b in spans)
        code.append(f"table = table.drop(table.index[[{rows}]])  # masked, counting from 0")
        notes.append(f"{(~keep).sum():,} masked")
    if state.filter and state.operand:
        condition = state.filter, state.operator, state.operand
        with blaming("operand"):
            passing = tables.filter_rows(table, *condition)
        if not passing.any():
            raise Mistake("operand", "No row passes this filter.")
        table, keep = table[passing], keep[passing]
        code.append(
            "table = table[yl.tables.filter_rows(table, {!r}, {!r}, {!r})]".format(*condition)
        )
        notes.append(f"{(~passing).sum():,} filtered out")
    if state.percentile < 100:
        lowest = lowest_ratios(table[state.x][keep], table[state.y][keep], state.percentile)
        keep[keep] = lowest
        columns = f"table[{state.x!r}], table[{state.y!r}]"
        code.append(f"table = table[yl.lowest_ratios({columns}, {state.percentile})]")
        notes.append(f"{(~lowest).sum():,} not among the lowest {state.percentile:g}% of y/x")
    return table, keep, code, notes


def _sigma(state: Any, source: Source, axis: str) -> tuple[Any, str]:
    """sx or sy for `fit`, over the whole table, and the code for it."""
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
            return source.sigma(column, kind, getattr(state, axis))
    k = 2 if state.model_sigma == "2σ" else 1
    shape = errors.Linear if model == "linear" else errors.Quadrature
    made = (
        errors.DetectionLimit(lod, alpha)
        if model == "detection"
        else shape(absolute / k, percent / 100 / k)
    )
    return made, f"yl.errors.{made}"


def _labels(column: pd.Series, name: str) -> tuple[pd.Series, str]:
    """Group labels and their code: months for dates, fifths for numbers with many values."""
    code = f"table[{name!r}]"
    if column.dtype.kind == "M":
        column, code = column.dt.strftime("%Y-%m"), f'{code}.dt.strftime("%Y-%m")'
    elif column.dtype.kind in "fiu" and column.nunique() > (
        50 if (column % 1 > 0).any() else MAX_GROUPS
    ):
        column, code = (
            pd.qcut(column, 5, duplicates="drop"),
            f'pd.qcut({code}, 5, duplicates="drop")',
        )
    if column.nunique() > MAX_GROUPS:
        raise Mistake("group", f"{name} has {column.nunique():,} values; the most is {MAX_GROUPS}.")
    return column, code


def compute(state: Any, source: Source) -> Iterator[Fitted | None]:
    for axis in "xy":
        if not getattr(state, axis):
            raise Mistake(axis, f"Choose the column that holds {axis}.")
    shown, keep, code, left_out = _select(state, source)
    used = shown[keep]
    (sx, sx_code), (sy, sy_code) = (_sigma(state, source, axis) for axis in "xy")
    notes = []
    methods = [m for m in state.methods if m in available(sx is not None, sy is not None)]
    if skipped := [METHODS[m].label for m in state.methods if m not in methods]:
        methods = methods or ["ols"]
        notes.append(f"For {', '.join(skipped)}, say under Data what the errors in x and y are.")
    options: dict[str, Any] = {"through": (0, 0)} if state.origin else {}
    options |= {"scale": {"scale": True}, "fit": {"scatter": True}}.get(state.excess, {})
    if state.weights_at == "fitted" and (callable(sx) or callable(sy)):
        options["weights_at"] = "fitted"

    def fits_of(rows: pd.DataFrame) -> dict[str, Any]:
        dx, dy = (s[rows.index - 1] if isinstance(s, np.ndarray) else s for s in (sx, sy))
        one = partial(fit, state.x, state.y, dx, dy, state.r or 0, data=rows)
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
        labels, labels_code = _labels(used[state.group], state.group)
        for label, rows in used.groupby(labels, observed=True):
            try:
                groups[str(label)] = rows.index, fits_of(rows)
            except ValueError as error:
                groups[str(label)] = rows.index, dict.fromkeys(methods, error)
            yield None
        if ungrouped := int(labels.isna().sum()):
            notes.append(f"{ungrouped:,} rows have no {state.group} and are in no group.")
        code = ["import pandas as pd"] * labels_code.startswith("pd.") + code
        loop = [f"for label, table in table.groupby({labels_code}, observed=True):"]
        loop.append(indent(f"try:\n{indent(f'print(label, {compare})', '    ')}", "    "))
        loop.append("    except ValueError as error:\n        print(label, error)")
    result = Fitted(
        state, source, shown, keep, fits, groups, left_out, notes, "\n".join(code + loop)
    )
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
