"""`yorklab fit FILE`: one line, one for each group or stretch of time, or one by each method."""

from argparse import Namespace
from functools import partial

from yorklab._base import quiet
from yorklab.commands.fit_output import show
from yorklab.commands.fit_roles import settle
from yorklab.commands.fit_steps import arrange, read, without_bad_rows
from yorklab.lines.fitting import fit
from yorklab.lines.tabulate import compare, fit_groups


def run(a: Namespace) -> None:
    table = read(a, a.y or a.x)
    roles = settle(a, table, {"sx": "x", "sy": "y"}, ["r"])
    table, grouping = arrange(a, table, roles)
    options = {name: getattr(a, name) for name in ("errors", "scale", "scatter", "through", "lam")}
    methods = None if a.method == "all" else [a.method]
    if grouping and not methods:
        raise ValueError("groups and stretches of time take one method at a time")
    trial = partial(fit, **roles.values, method=a.method if methods else "york")
    options |= roles.values | {"data": without_bad_rows(a, table, trial)}
    if grouping:
        show(a, fit_groups(**options, **grouping, method=a.method), roles)
    elif a.csv or not methods:
        show(a, compare(**options, methods=methods), roles)
    else:
        with quiet():  # the report carries its own notes
            show(a, fit(**options, method=a.method), roles)
