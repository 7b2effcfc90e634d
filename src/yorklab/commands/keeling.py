"""`yorklab keeling FILE`: the source's signature, overall, by night or by group."""

from argparse import Namespace
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import quiet
from yorklab.commands.fit_steps import read, say, settle, show
from yorklab.lines.inputs import lookup
from yorklab.mixing import keeling, keeling_groups

#: Taken where neither the file nor the user gives an error, as on the Keeling page.
_ASSUMED = {"eps": ("ε", 0.1, "in the unit of c"), "eta": ("η", 0.1, "‰")}


def run(a: Namespace) -> None:
    table = read(a)
    options: dict[str, Any] = settle(a, table, {"eps": "c", "eta": "delta"})
    for role, (symbol, value, unit) in _ASSUMED.items():
        if role not in options:
            options[role] = value
            say(
                a,
                f"ASSUMED: {symbol} = {value} {unit}, since no column gives it. The error, the "
                f"limits and the MSWD rest on that: give your instrument's with --{role}.",
            )
    options |= {name: getattr(a, name) for name in ("form", "method", "scale", "errors")}
    options["data"] = table
    if a.by == "night" and "night" not in table:
        a.by, a.night = None, a.night or ""
    if a.night is not None or a.hours or a.utc_offset is not None:
        options |= {"night": _times(a, table), "utc_offset": a.utc_offset or 0}
        options |= {"hours": tuple(a.hours)} if a.hours else {}
    limits = {name: getattr(a, name) for name in ("min_dc", "min_n", "max_se")}
    if a.by or "night" in options:
        show(a, keeling_groups(**options, **limits, by=a.by))
    elif a.csv or any(limit is not None for limit in limits.values()):
        everything = pd.Series("all", table.index, name="group")
        show(a, keeling_groups(**options, **limits, by=everything))
    else:
        with quiet():  # the report carries its own notes
            show(a, keeling(**options))


def _times(a: Namespace, table: pd.DataFrame) -> str:
    if a.night:
        lookup("--night", a.night, table)  # raises, and lists the columns
    guess = tables.guess_columns(table, ["time"], given={"time": a.night or None})
    if "time" not in guess.columns:
        raise ValueError(
            [*guess.doubts, "no column holds dates and times, so there are no nights"][0]
        )
    name = guess.columns["time"]
    say(a, f"Nights: by {name}, each under the date on which it began")
    if table.attrs["units"].get(name) == "UTC" and a.utc_offset is None:
        say(a, "CHECK: The times are in UTC. To cut the nights by local time, pass --utc-offset.")
    return name
