"""`yorklab keeling FILE`: the source's signature, overall, by group or by stretch of time."""

from argparse import Namespace
from functools import partial
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import quiet
from yorklab.commands.fit_output import say, show
from yorklab.commands.fit_roles import BACKGROUND, Roles, settle
from yorklab.commands.fit_steps import arrange, read, without_bad_rows
from yorklab.mixing import Labels, keeling, keeling_groups
from yorklab.mixing.fitting import ASSUMED

_ERRORS = {"eps": "c", "eta": "delta"}
_WORDS = {"eps": ("ε", "ppm"), "eta": ("η", "‰")}  # the symbol and the unit of an assumed error


def run(a: Namespace) -> None:
    table = read(a, a.delta or a.c)
    a.c_background, a.delta_background = a.background or (None, None)
    roles = settle(a, table, _ERRORS, BACKGROUND)
    table, grouping = arrange(a, table, roles)
    options = _with_errors(a, table, roles)
    if a.background:
        options["background"] = tuple(options.pop(role) for role in BACKGROUND)
    options |= {name: getattr(a, name) for name in ("form", "names", "units")}
    options["data"] = table = without_bad_rows(a, table, partial(keeling, **options))
    options |= {name: getattr(a, name) for name in ("scale", "scatter", "errors")}
    limits = {name: getattr(a, name) for name in ("min_dc", "min_n", "max_se")}
    if grouping or a.csv or any(limit is not None for limit in limits.values()):
        grouping = grouping or {"by": pd.Series("all", table.index, name="group")}
        results = keeling_groups(**options, **limits, **grouping)
        say(a, f"Source: {_described(results)}")
        show(a, results, roles)
    else:
        with quiet():  # the report carries its own notes
            show(a, keeling(**options), roles)


def _described(results: pd.DataFrame) -> str:
    """The tracer and the units of a table of results, whose headings have none."""
    labels = Labels.of_table(results.attrs)
    return f"{labels.of_delta(labels.tracer)}. dc is the range of {labels.of_c(labels.c)}."


def _with_errors(a: Namespace, table: pd.DataFrame, roles: Roles) -> dict[str, Any]:
    """The columns and the method. Errors that nobody gave are assumed for CO₂ in ppm only."""
    options = roles.values | {"method": a.method}
    lacking = [role for role in _ERRORS if role not in options]
    c_unit = a.units[0] if a.units else None
    if tables.tracer_of(table, options["c"], options["delta"], c_unit=c_unit).co2_in_ppm:
        for role in lacking:
            symbol, unit = _WORDS[role]
            options[role], roles.words[role] = ASSUMED, f"{ASSUMED} (assumed)"
            say(
                a,
                f"ASSUMED: {symbol} = {ASSUMED} {unit}, the error of {_ERRORS[role]}. The source, "
                f"its error and the MSWD depend on it. Give your instrument's with --{role}.",
            )
    elif lacking and not a.method:
        flags = " and ".join(f"--{role}" for role in lacking)
        if a.scatter:
            raise ValueError(f"--scatter fits what lies beyond the errors, so give {flags}")
        options["method"] = "ols"
        unknown = " or for ".join(_ERRORS[role] for role in lacking)
        say(
            a,
            f"NO ERRORS: No error is known for {unknown}, so the line is fitted by ordinary least "
            "squares (OLS). That takes c as exact, and cannot check the scatter. Give your "
            f"instrument's 1σ errors with {flags}.",
        )
    return options
