"""`yorklab fit FILE`: read, say which column took which role, fit and print."""

import argparse
import sys
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import quiet
from yorklab.lines.fitting import fit
from yorklab.lines.inputs import lookup
from yorklab.lines.tabulate import compare, fit_groups
from yorklab.tables.line_roles import line_columns


def _read(a: argparse.Namespace) -> pd.DataFrame:
    names = "sheet", "decimal", "thousands", "encoding", "dayfirst", "missing", "drop_repeats"
    options = {name: getattr(a, name) for name in names}
    options |= {
        "sep": a.sep and a.sep.replace("\\t", "\t"),
        "header": False if a.header == 0 else a.header,
    }
    table = tables.read_table(sys.stdin.buffer if a.file == "-" else a.file, **options)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))  # errors count rows as people do


def _column_or_number(name: str, text: str, table: pd.DataFrame) -> str | float:
    if text not in table:
        try:
            return float(text)
        except ValueError:
            lookup(f"--{name}", text, table)  # raises, and lists the columns
    return text


def _roles(a: argparse.Namespace, table: pd.DataFrame) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `fit`, and how each was found."""
    named = {k: v for k in ("x", "y", "sx", "sy", "r") if (v := getattr(a, k)) is not None}
    given = {k: _column_or_number(k, v, table) for k, v in named.items()}
    columns = {k: v for k, v in given.items() if isinstance(v, str)}
    guess = line_columns(table, columns)
    values: dict[str, Any] = {}
    said = []
    for role in "x", "y", "sx", "sy", "r":
        value = given.get(role, guess.get(role))
        if value is None:
            if role in "xy":
                raise ValueError(f"no column looks like {role}; name one with --{role}")
            continue
        values[role], remark = value, ""
        if role[0] == "s":
            kind = getattr(a, f"{role}_kind")
            if kind and kind[0] in "12":
                kind = f"{kind[0]}σ" + " %" * kind.endswith("%")
            kind = kind or (guess[f"{role}_kind"] if isinstance(value, str) else "1σ")
            if kind != "1σ":
                raw = table[value] if isinstance(value, str) else value
                values[role] = tables.to_sigma(raw, kind, lookup(role[1], values[role[1]], table))
            remark = f" ({kind})"
        said.append(f"{role} = {value}{remark}")
    return values, said


def run(a: argparse.Namespace) -> None:
    table = _read(a)
    values, said = _roles(a, table)
    print(f"Columns: {', '.join(said)}", file=sys.stderr if a.csv else sys.stdout)
    options = {name: getattr(a, name) for name in ("errors", "scale", "scatter", "through", "lam")}
    if a.method == "all":
        if a.by:
            raise ValueError("--by takes one method at a time")
        result = compare(**values, data=table, **options)
    elif a.by:
        result = fit_groups(**values, by=a.by, data=table, method=a.method, **options)
    elif a.csv:
        result = compare(**values, data=table, methods=[a.method], **options)
    else:
        with quiet():  # the report carries its own notes
            print(fit(**values, data=table, method=a.method, **options))
        return
    if a.csv:
        sys.stdout.buffer.write(tables.to_csv(result.reset_index()))
    else:
        print(result.to_string())
