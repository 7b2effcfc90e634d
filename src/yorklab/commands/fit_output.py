"""What `yorklab fit` and `yorklab keeling` print."""

import sys
from argparse import Namespace

import pandas as pd

from yorklab import tables
from yorklab._base import listing
from yorklab._display import printable
from yorklab.commands.fit_options import SKIPPING, in_shell
from yorklab.commands.fit_roles import Roles


def say(a: Namespace, text: str) -> None:
    """Print beside the result, but never into a CSV."""
    print(printable(text), file=sys.stderr if a.csv else sys.stdout, flush=True)


def show(a: Namespace, result: object, roles: Roles) -> None:
    """Print a table, or a single result with its notes. A CSV also says which columns were used."""
    if not isinstance(result, pd.DataFrame):
        title, *lines = str(result).split("\n")
        lines = [line for line in lines if not line.startswith("  columns ")]  # said above
        say(a, "\n".join([title, *(in_shell(a, line) for line in lines)]))
        return
    if cut := result.attrs.get("cut"):
        say(a, f"Time: {cut}. Each is named by its start.")
    table = result.assign(note=[in_shell(a, note) for note in result["note"]])
    if table["note"].str.contains(r"Not fitted: .* in rows? \d").any():
        say(a, f"CHECK: {SKIPPING}")
    if a.csv:
        sys.stdout.buffer.write(tables.to_csv(table.assign(columns=str(roles)), index=True))
        return
    say(a, table.drop(columns="note").to_string())
    for note, rows in table.groupby("note", sort=False):
        if note:
            labels = listing(rows.index.to_flat_index()).replace(" 00:00:00", "")
            say(a, f"Note on {labels}: {note}")
