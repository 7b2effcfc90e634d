"""Which column plays which role on a page, what follows from a change, and what is still in doubt.

A role's setting is listed in the state's `guessed` until the user changes or confirms it. Only
guessed roles are asked about.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from yorklab import tables
from yorklab.dashboards.frame import Question
from yorklab.dashboards.frame.controls import Changes, Mistake, controls_of
from yorklab.dashboards.frame.table.loading import spelt
from yorklab.dashboards.frame.table.phrases import with_symbols
from yorklab.dashboards.frame.table.rows import Rows
from yorklab.dashboards.frame.table.source import Source

MOST_BUTTONS = 3  # a question with more answers has its menus instead


@dataclass(frozen=True)
class Role:
    """A part that a column can play. Its relations name other roles."""

    field: str  # the setting that holds the column's name
    symbol: str  # on the page
    of: tuple[str, ...] = ()  # it belongs to these, as an error does, and never outlasts them
    beside: str = ""  # it is chosen together with this one, as δ is with c
    kind: str = ""  # the setting for what it holds, if it is an uncertainty


class Roles(dict[str, Role]):
    """A page's roles, by their names in `tables.guess_columns`. Each comes after its `of`."""

    def columns(self, state: Rows) -> dict[str, str]:
        """The column of each role; "" if it has none, or if its setting is not in effect."""
        specs = controls_of(state)
        found = {}
        for name, role in self.items():
            when = specs[role.field].when
            found[name] = getattr(state, role.field) if not when or when(state) else ""
        return found

    def described(self, state: Rows) -> str:
        """Such as "x = EC, y = OC, σy = OC_err (2σ)"."""
        parts = []
        for name, column in self.columns(state).items():
            role = self[name]
            if column:
                kind = f" ({getattr(state, role.kind)})" if role.kind else ""
                parts.append(f"{role.symbol} = {column}{kind}")
        return ", ".join(parts)

    def settings(self, source: Source, **given: str) -> Changes:
        """The columns that go with the `given` ones, and what their uncertainties hold."""
        guess = source.guess(tuple(self), **given)
        found = {role.field: guess.columns.get(name, "") for name, role in self.items()}
        kinds = {role.kind: guess.kinds.get(name, "1σ") for name, role in self.items() if role.kind}
        return found | kinds

    def following(self, old: Mapping[str, object], changes: Changes, source: Source) -> Changes:
        """The other columns, and their kinds, that these changes to the `old` settings bring."""
        before = {name: str(old[role.field]) for name, role in self.items()}
        after = {name: changes.get(role.field, before[name]) for name, role in self.items()}
        free = [name for name, role in self.items() if role.field not in changes]
        guessed = list(old["guessed"])  # type: ignore[call-overload]
        implied: Changes = {}

        def best(name: str, **given: str) -> str:
            return source.guess(tuple(self), **given).columns.get(name, "")

        def follow(name: str, column: str) -> None:
            after[name] = implied[self[name].field] = column
            if source.uploaded and self[name].field not in guessed:
                implied["guessed"] = *implied.get("guessed", guessed), self[name].field

        for name in free:
            partner = self[name].beside
            if not partner or not after[partner] or after[partner] == before[partner]:
                continue
            # One who corrects the page's guess overrules it, and keeps what they chose before.
            correcting = self[partner].beside and self[partner].field in guessed
            if correcting and self[name].field not in guessed:
                continue
            column = best(name, **{partner: after[partner]})
            if not before[partner] or column != best(name, **{partner: before[partner]}):
                follow(name, column)
        measured = {name: after[name] for name, role in self.items() if not role.of}
        for name, role in self.items():
            moved = any(after[owner] != before[owner] for owner in role.of)
            if moved and name in free:
                follow(name, best(name, **measured))
            if role.kind and role.kind not in changes and (moved or after[name] != before[name]):
                implied[role.kind] = source.kind(after[name], after[role.of[0]])
        return implied

    def guess(self, state: Rows, source: Source) -> tables.Guess:
        """The doubts about the columns in place, where the user chose all but the guessed ones."""
        columns, names = self.columns(state), tuple(self)
        given = {name: columns[name] for name in names if self[name].field not in state.guessed}
        for name in names:  # one choice may turn the guess for the next from what is in place
            if source.guess(names, **given).columns.get(name, "") != columns[name]:
                given[name] = columns[name]
        return source.guess(names, **given)

    def check(self, state: Rows, source: Source, *needed: str) -> None:
        """Raise if a role's best column cannot be read, or if a `needed` role has no column."""
        unreadable = self.guess(state, source).unreadable if source.uploaded else {}
        for name, role in self.items():
            if name in unreadable and name != "time":  # a line can be fitted without the times
                raise Mistake(role.field, f"The column for {role.symbol} cannot be read.")
        for role in map(self.__getitem__, needed):
            if not getattr(state, role.field):
                raise Mistake(role.field, f"Choose the column that holds {role.symbol}.")

    def questions(self, state: Rows, source: Source) -> list[Question]:
        """Each with its answers as buttons or menus."""
        guess, columns = self.guess(state, source), self.columns(state)
        asked = []
        for name, why in guess.unreadable.items():
            field = self[name].field
            without = {"Go on without it": {field: ""}} if self[name].of or name == "time" else {}
            asked.append(Question(spelt(why), without, [field]))
        return asked + [self._question(question, columns) for question in guess.questions]

    def remarks(self, state: Rows, source: Source) -> list[str]:
        """The doubts that leave nothing to choose."""
        guess = self.guess(state, source)
        # What a chosen uncertainty holds is asked beside its control.
        return [spelt(text) for text in guess.remarks if text not in guess.unclear.values()]

    def _question(self, question: tables.Question, columns: Mapping[str, str]) -> Question:
        about = dict.fromkeys(name for answer in question.answers for name in answer)
        present = {name: columns[name] for name in about}
        others = [answer for answer in question.answers if not answer.items() <= present.items()]
        answers = {_keeping(present, others): present}
        menus = []
        if 0 < len(others) <= MOST_BUTTONS:
            answers = {_using(answer, present): answer for answer in others} | answers
        else:
            menus = [self[name].field for name in about]
        buttons = {
            label: {self[name].field: column for name, column in answer.items()}
            for label, answer in answers.items()
        }
        return Question(with_symbols(spelt(question.text)), buttons, menus)


def _using(answer: Mapping[str, str], present: Mapping[str, str]) -> str:
    """The label of the button that changes to other columns."""
    new = [column for name, column in answer.items() if column and column != present[name]]
    if not new:
        return "Do not use it"
    return f"Use {' and '.join(new)}" if len(new) <= 2 else "Use these columns"


def _keeping(present: Mapping[str, str], others: list[dict[str, str]]) -> str:
    """The label of the button that leaves all as it is."""
    if not all(present.values()):
        return "Leave them unused" if len(present) > 1 else "Leave it unused"
    if others and len(present) == 1:
        return f"Keep {next(iter(present.values()))}"
    return "These are right" if len(present) > 1 else "This is right"
