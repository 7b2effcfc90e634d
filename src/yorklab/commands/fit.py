"""`yorklab fit FILE`: one line, one for each group, or one by each method."""

from argparse import Namespace
from typing import Any

from yorklab._base import quiet
from yorklab.commands.fit_steps import read, settle, show
from yorklab.lines.fitting import fit
from yorklab.lines.tabulate import compare, fit_groups


def run(a: Namespace) -> None:
    table = read(a)
    options: dict[str, Any] = settle(a, table, {"sx": "x", "sy": "y"}, ["r"])
    options |= {name: getattr(a, name) for name in ("errors", "scale", "scatter", "through", "lam")}
    if a.by and a.method == "all":
        raise ValueError("--by takes one method at a time")
    if a.by:
        show(a, fit_groups(**options, by=a.by, data=table, method=a.method))
    elif a.csv or a.method == "all":
        show(a, compare(**options, data=table, methods=None if a.method == "all" else [a.method]))
    else:
        with quiet():  # the report carries its own notes
            show(a, fit(**options, data=table, method=a.method))
