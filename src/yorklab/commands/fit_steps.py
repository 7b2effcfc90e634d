"""What `yorklab fit` and `yorklab keeling` both do: read, settle the columns, and print."""

import re
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence

import pandas as pd

from yorklab import tables
from yorklab._base import listing
from yorklab._display import printable
from yorklab.commands.fit_options import in_shell
from yorklab.lines.inputs import lookup
from yorklab.lines.types import Column


def read(a: Namespace) -> pd.DataFrame:
    names = "sheet", "sep", "decimal", "thousands", "encoding", "dayfirst", "missing"
    table = tables.read_table(
        sys.stdin.buffer if a.file == "-" else a.file,
        header=False if a.header == 0 else a.header,
        drop_repeats=a.drop_repeats,
        **{name: getattr(a, name) for name in names},
    )
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))  # errors count rows as people do


def say(a: Namespace, text: str) -> None:
    """Print beside the result, but never into a CSV."""
    print(printable(text), file=sys.stderr if a.csv else sys.stdout, flush=True)


def settle(
    a: Namespace, table: pd.DataFrame, sigmas: Mapping[str, str], others: Sequence[str] = ()
) -> dict[str, Column]:
    """The columns of a fit, with errors as 1σ. Says what each is, and asks where it cannot tell.

    `sigmas` gives the role that each uncertainty belongs to.
    """
    roles = [*sigmas.values(), *sigmas, *others]
    given = {r: _column_or_number(r, text, table) for r in roles if (text := getattr(a, r))}
    named = {role: name for role, name in given.items() if isinstance(name, str)}
    guess = tables.guess_columns(
        table, [r for r in roles if r in named or r not in given], given=named
    )
    found = {**guess.columns, **given}
    if guess.candidates:
        flags = " and ".join(f"--{role}" for role in sigmas.values() if role not in given)
        raise ValueError(
            f"several columns could be fitted: {listing(map(repr, guess.candidates), 30)}. "
            f"Which do you mean? Choose with {flags}"
        )
    for why in table.attrs.get("unread", {}).values():
        if f"{why}." in guess.doubts:
            raise ValueError(why)
    for role in sigmas.values():
        if role not in found:
            raise ValueError(
                f"no column looks like {role}; name one with --{role}. "
                f"The columns are {listing(map(repr, table), 30)}"
            )
    values: dict[str, Column] = {role: found[role] for role in roles if role in found}
    said = {role: f"{role} = {found[role]}" for role in values}
    doubts = list(guess.doubts)
    for role, of in sigmas.items():
        if role not in found:
            continue
        column = found[role]
        if kind := getattr(a, f"{role}_kind"):
            kind = re.sub(r"(?i)^([\d.]+)[a-zσ]* ?(%?)$", r"\1σ \2", kind).strip()
            doubts = [d for d in doubts if d != guess.unclear.get(role) and "they differ" not in d]
        elif role in guess.unclear:
            raise ValueError(f"{guess.unclear[role]} Say what it holds, as in --{role}-kind 2s")
        kind = kind or guess.kinds.get(role, "1σ")
        said[role] += f" ({kind})"
        if kind != "1σ":
            values[role] = tables.to_sigma(
                lookup(role, column, table), kind, lookup(of, found[of], table)
            )
    for role, name in named.items():
        if table[name].dtype.kind == "m":
            values[role], said[role] = table[name].dt.total_seconds(), f"{said[role]} (in seconds)"
    say(a, f"Columns: {', '.join(said.values())}")
    for doubt in doubts:
        say(a, f"CHECK: {in_shell(a, doubt)}")
    if doubts:
        say(a, f"       Columns are chosen with {', '.join(f'--{role}' for role in roles)}.")
    return values


def _column_or_number(role: str, text: str, table: pd.DataFrame) -> str | float:
    if text not in table:
        try:
            return float(text)
        except ValueError:
            lookup(f"--{role}", text, table)  # raises, and lists the columns
    return text


def show(a: Namespace, result: object) -> None:
    """Print a table, or a single result with its notes."""
    if not isinstance(result, pd.DataFrame):
        report, mark, notes = str(result).partition("\n  Note: ")
        say(a, report + mark + in_shell(a, notes))
        return
    table = result.assign(note=[in_shell(a, note) for note in result["note"]])
    if a.csv:
        sys.stdout.buffer.write(tables.to_csv(table.reset_index()))
        return
    say(a, table.drop(columns="note").to_string())
    for note, rows in table.groupby("note", sort=False):
        if note:
            say(
                a, f"Note on {listing(rows.index.to_flat_index())}: {note}".replace(" 00:00:00", "")
            )
