"""Which column of a user's table takes which role, and what the user should be told about that."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from yorklab import tables
from yorklab._base import listing, one_of, several
from yorklab.clumped import flags
from yorklab.clumped.isotopes import ANCHORS
from yorklab.tables.checked import floats
from yorklab.tables.columns import analyses
from yorklab.tables.columns.analyses import BULK, DELTAS, ISOTOPES, LABELS
from yorklab.tables.messages import quoted

#: By role, a heading or None. The roles of `flags` may have several headings.
Columns: TypeAlias = Mapping[str, str | Sequence[str] | None]
Headings = dict[str, str | tuple[str, ...]]
Settled = dict[str, str | tuple[str, ...] | None]

ROLES = (*LABELS, *flags.ROLES, *ISOTOPES)


@dataclass(frozen=True, eq=False)
class Roles:
    """The columns that were found for a job.

    `headings` has each of the roles `asked` that has a column, and `rivals` the other columns that
    could have taken it. `given` has the roles that were settled beforehand; None is "no column".
    """

    asked: tuple[str, ...]
    headings: Headings
    rivals: dict[str, list[str]]
    given: Settled

    @staticmethod
    def find(
        table: pd.DataFrame,
        roles: Sequence[str],
        columns: Columns | None,
        others: Sequence[str] = (),
    ) -> "Roles":
        """`others` are columns that the job uses under their own names, and that take no role."""
        given = _checked(table, columns)
        single = {role: name for role, name in given.items() if not isinstance(name, tuple)}
        reserved = {name: name for name in others}
        found = analyses.choose(table, roles, reserved | single)
        found = {role: names for role, names in found.items() if role not in flags.ROLES}
        headings: Headings = {role: names[0] for role, names in found.items()}
        rivals = {role: names[1:] for role, names in found.items()}
        taken = {name for names in (*given.values(), *headings.values()) for name in several(names)}
        spare = [name for name in table.columns if name not in taken and name not in others]
        if "Sample" in roles and "Sample" not in given:
            better = _naming_anchors(table, spare, found.get("Sample", [])[:1])
            rivals["Sample"] = list(dict.fromkeys(better + rivals.get("Sample", [])))
        for role in flags.ROLES:
            names = several(given[role]) if role in given else flags.headings(table, spare, role)
            if role in roles and (heading := _one_or_several(names)):
                headings[role] = heading
        return Roles(tuple(roles), headings, {k: v for k, v in rivals.items() if v}, given)

    def doubt(self, role: str) -> str:
        """What to say about a role that has rivals."""
        heading = str(self.headings[role])
        names, why = [heading, *self.rivals[role]], analyses.reason(role, heading)
        said = tables.Question.among(role, names, why).text
        if role in DELTAS:
            return f"{said} The other deltas follow this choice."
        if role in BULK:
            return f"{said} The other columns of δ13C and δ18O follow this choice."
        return said

    def notes(self) -> dict[str, str]:
        """By role, the doubt and its remedy."""
        return {
            role: f"{self.doubt(role)} To change that, pass columns={ {role: rivals[0]} }."
            for role, rivals in self.rivals.items()
            if role in self.headings
        }

    def renamed(self, table: pd.DataFrame) -> pd.DataFrame:
        """A copy with each column under the name of its role. Marks keep their own headings."""
        names = {name: role for role, name in self.headings.items() if role not in flags.ROLES}
        displaced = [k for k in self.asked if k in table and k not in {*names, *flags.ROLES}]
        kept = table.drop(columns=displaced) if displaced else table
        return kept.set_axis([names.get(name, name) for name in kept.columns], axis=1)

    def require_numbers(self, table: pd.DataFrame, roles: Iterable[str]) -> None:
        """Stop at the first cell that is not a number, and name it by the user's own heading."""
        for role in roles:
            if role in self.headings:
                floats(table, role, str(self.headings[role]))


@dataclass(frozen=True)
class Record:
    """The roles as `crunch` hands them on to `standardize`, in its table's attrs.

    Its columns have the roles' names by then, and the rivals are still beside them.
    """

    headings: Headings = field(default_factory=dict)  # in the user's own table
    settled: Settled = field(default_factory=dict)  # the same choices in the crunched table
    doubts: dict[str, str] = field(default_factory=dict)  # by role
    flagged: tuple[str, ...] = ()  # the notes on rows that marks left out

    @staticmethod
    def of(attrs: Mapping[Hashable, Any]) -> "Record":
        return Record(attrs.get("columns", {}), **attrs.get("crunched", {}))

    def as_attrs(self) -> dict[Hashable, Any]:
        """Plain values only, since pandas writes attrs to some files."""
        values = asdict(self)
        return {"columns": values.pop("headings"), "crunched": values}

    def with_choices(self, columns: Columns, table: pd.DataFrame) -> Columns:
        """`columns`, and those of the earlier choices that still fit the table."""

        def fits(role: str, name: str | tuple[str, ...] | None) -> bool:
            if name is None:
                return role not in table
            return all(k in table for k in several(name)) and name not in anew.values()

        # The same `columns` may be passed to both functions, though crunch has renamed them.
        renamed = set(table.columns) - flags.ROLES.keys()
        done = [(role, name) for role, name in self.headings.items() if role in renamed]
        anew = {role: name for role, name in columns.items() if (role, name) not in done}
        return {role: name for role, name in self.settled.items() if fits(role, name)} | anew

    def then(self, roles: Roles, made: Sequence[str] = (), flagged: Sequence[str] = ()) -> "Record":
        """After a further step, which took these roles and computed the columns `made`."""
        new = {k: name for k, name in roles.headings.items() if name != self.settled.get(k)}
        gone = {*made, *(role for role in roles.asked if role not in roles.headings)}
        headings = {k: name for k, name in (self.headings | new).items() if k not in gone}
        renamed = [role for role in (*roles.headings, *made) if role not in flags.ROLES]
        settled = {k: name for k, name in roles.given.items() if name is None or k in flags.ROLES}
        doubts = {k: note for k, note in self.doubts.items() if k not in {*new, *gone}}
        return Record(
            headings,
            settled | {role: role for role in renamed},
            doubts | roles.notes(),
            (*self.flagged, *flagged),
        )

    def computed(self, role: str) -> bool:
        """Whether `crunch` made this column."""
        return bool(self.settled.get(role)) and role not in self.headings


def describe(headings: Headings) -> str:
    """For a report: "Sample from 'Easotope Name', Session, d47, D47raw"."""
    return ", ".join(
        role if names == role else f"{role} from {' and '.join(map(repr, several(names)))}"
        for role, names in headings.items()
    )


def _checked(table: pd.DataFrame, columns: Columns | None) -> Settled:
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must be a dict like {{'Sample': 'SA/STD'}}, not {columns!r}")
    given: Settled = {}
    users: dict[str, str] = {}
    for role, heading in (columns or {}).items():
        one_of("a key of columns", role, ROLES)
        names = [name for name in several(heading) if name != ""]
        if len(names) > 1 and role not in flags.ROLES:
            raise ValueError(f"{role} takes one column, not {quoted(names)}")
        for name in names:
            if name not in list(table.columns):
                raise ValueError(
                    f"the table has no column {name!r} to use as {role}; its columns are "
                    f"{listing(table.columns, 20)}"
                )
            if users.setdefault(name, role) != role:
                raise ValueError(f"the column {name!r} cannot be both {users[name]} and {role}")
        given[role] = _one_or_several(names)
    return given


def _one_or_several(names: list[str]) -> str | tuple[str, ...] | None:
    return tuple(names) if len(names) > 1 else next(iter(names), None)


def _naming_anchors(table: pd.DataFrame, spare: list[str], chosen: list[str]) -> list[str]:
    """The spare columns, whatever their headings, that name more anchors than the chosen one."""
    if not spare:
        return []
    counts = {
        name: table.iloc[:, k].isin(ANCHORS).sum()
        for k, (name, dtype) in enumerate(table.dtypes.items())
        if dtype.kind == "O" and name in (*spare, *chosen)
    }
    least = max((counts.get(name, 0) for name in chosen), default=0)
    return [name for name in spare if counts.get(name, 0) > least]
