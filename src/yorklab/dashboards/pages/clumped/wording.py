"""The library's notes and refusals, with this page's controls in place of Python's arguments."""

import re

from yorklab import tables
from yorklab.dashboards.frame import sentences
from yorklab.dashboards.frame.table import loading
from yorklab.dashboards.pages.clumped.rows import MENUS

CONTROLS = {
    "rename": "the button “Merge the spellings”",
    "repeatability": "“One per session” under Method",
    "method": "“Pooled” under Method",
    "working_gas": "“Type in the working gas” under Data",
    "standards": "your own standards under Anchors",
}
BULK = {"1pt": "“Shift to the standards”", "2pt": "“Shift and stretch”"}


def _control(name: str, value: object) -> str | None:
    if name == "columns" and isinstance(value, dict):
        ((role, heading),) = value.items()
        which = repr(heading) if isinstance(heading, str) and heading != "its heading" else "it"
        return f"{which} as “{MENUS[role]}” under Columns"
    if name == "equation":
        return f"“{value}” as “Water's δ18O” under Method"
    if name == "exclude":
        return "the analysis by its UID and its session, as in “7 @ Session01”"
    return BULK.get(str(value)) if name == "bulk" else CONTROLS.get(name)


def spelt(message: str) -> str:
    return loading.spelt(tables.respell(message, _control, "choose"))


def refusal(error: Exception) -> str:
    message = re.sub("^rename:", "Merge names:", str(error))
    return spelt(sentences.capital(ValueError(message)))
