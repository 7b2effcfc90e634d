"""Unused columns that look like a laboratory's marks on bad analyses, whatever they are called."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from yorklab._base import Mask, listing, several
from yorklab.clumped import flags
from yorklab.clumped.checks import Finding
from yorklab.clumped.columns import Roles
from yorklab.clumped.reading import Analyses
from yorklab.tables.columns.analyses import ISOTOPES, LABELS
from yorklab.tables.columns.contents import holds_marks


def check(analyses: Analyses, roles: Roles, standards: Collection[str]) -> list[Finding]:
    """It finds nothing if the user has said that no column marks exclusions."""
    if roles.given.get("Exclude", "") is None:
        return []
    table, findings = analyses.table, []
    in_use = {role: several(roles.headings.get(role)) for role in flags.ROLES}
    if "Exclude" not in roles.given:  # under Status or Flag, only words like "bad" were understood
        in_use["Exclude"] = [name for name in in_use["Exclude"] if not flags.is_verdict(name)]
    known = {*LABELS, *ISOTOPES, *analyses.keys, *in_use["Exclude"], *in_use["Include"]}
    for k, heading in enumerate(table.columns):
        if heading in known or not flags.may_hold_marks(column := table.iloc[:, k]):
            continue
        entries = flags.Entries(column)
        marked, role = _marks(column, entries)
        if not marked.any() or _describes_samples(entries, marked, analyses, standards):
            continue
        rows = np.flatnonzero(marked)
        note = (
            f"The column {heading!r} marks {analyses.name(rows, False)} with "
            f"{listing(map(repr, entries.at(marked)), 3)}. Nothing was left out."
        )
        if not (flags.read(column, role, chosen=True)[0] & ~marked).any():
            remedy = {role: [*in_use[role], heading] if in_use[role] else heading}
            note += f" If the marks mean that they should be left out, pass columns={remedy}."
        findings.append(Finding("marks", note, analyses.labels(rows), rows))
    return findings


def _marks(column: pd.Series, entries: flags.Entries) -> tuple[Mask, str]:
    """The rows that stand out, and the role in which the column would leave them out."""
    yes, no = entries.say(flags.YES), entries.say(f"|{flags.NO}")
    if (yes | no).all() and yes.sum() > no.sum():
        return no, "Include"
    marked = ~(no | entries.say(f"-|{flags.FINE}"))
    if flags.is_verdict(column.name):
        return marked & entries.unusual(), "Exclude"
    if not marked.all() and holds_marks(column.where(marked)):
        return marked, "Exclude"
    return entries.say(flags.BAD), "Exclude"  # among longer comments


def _describes_samples(
    entries: flags.Entries, marked: Mask, analyses: Analyses, standards: Collection[str]
) -> bool:
    """Whether the marks say what a sample is, as "aragonite" or a tick for the standards does."""
    sample = analyses.table["Sample"]
    whole_samples = marked.sum() > 2 and not sample[~marked].isin(sample[marked]).any()
    verdicts = entries.say(rf"{flags.YES}|\W+|{flags.BAD}")[marked].all()
    return whole_samples and (not verdicts or sample[marked].isin(standards).any())
