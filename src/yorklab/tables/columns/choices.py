"""The roles handed out so far. A choice is either well founded, or comes with a question."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from yorklab.tables.columns.survey import Survey
from yorklab.tables.columns.uncertainty import SigmaKind
from yorklab.tables.messages import quote, quoted


@dataclass(frozen=True)
class Question:
    """A choice of columns that the user should make, or confirm.

    Attributes
    ----------
    text : str
        What is in doubt, in sentences.
    answers : tuple of dict
        Each gives columns by role, and can be passed as `given`.
    open : bool
        Whether nothing favours the columns in use over the other answers.
    """

    text: str
    answers: tuple[dict[str, str], ...]
    open: bool = False

    @classmethod
    def among(cls, role: str, names: Sequence[str], why: str = "") -> "Question":
        """The question on a role that went to the first of several columns.

        Parameters
        ----------
        role : str
            Such as "Sample".
        names : list of str
            The column in use, and then its rivals.
        why : str
            A reason for the first, such as "as Easotope does".

        Returns
        -------
        Question
        """
        text = f"{role} = {quote(names[0])} "
        text += f"was taken, {why}" if why else "is a guess from its name"
        if names[1:]:
            text += f"; it could also be {quoted(names[1:])}"
        return cls(f"{text}.", tuple({role: name} for name in names))


@dataclass(frozen=True)
class Guess:
    """The columns found for a job, and what the user should be told about them.

    Attributes
    ----------
    columns : dict
        By role. A column of weights comes as "sx" or "sy".
    kinds : dict
        What each uncertainty holds, by role, as one of `SIGMA_KINDS`. A column that was given, and
        whose name is not understood, has no entry.
    doubts : tuple of str
        Every sentence of `unreadable`, `questions` and `remarks`, to show beside the result.
    candidates : tuple of str
        The columns among which x or y was picked with no evidence; empty if there was no choice.
    unclear : dict
        For each role that so lacks a kind, the one of the `doubts` that says why.
    questions : tuple of Question
        The doubts that a choice of columns would settle.
    remarks : tuple of str
        The doubts that leave nothing to choose.
    unreadable : dict
        For each role whose column cannot be read, the reason. That role gets no other column.
    """

    columns: dict[str, str]
    kinds: dict[str, SigmaKind]
    doubts: tuple[str, ...]
    candidates: tuple[str, ...]
    unclear: dict[str, str]
    questions: tuple[Question, ...] = ()
    remarks: tuple[str, ...] = ()
    unreadable: Mapping[str, str] = field(default_factory=dict)


class Choices(Survey):
    """A table's columns, the roles that they have taken so far, and the doubts about those."""

    def __init__(
        self, table: pd.DataFrame, asked: list[str], given: Mapping[str, str], empty: set[str]
    ) -> None:
        super().__init__(table)
        self.table = table
        self.asked = asked
        self.given = given
        self.empty = empty  # the roles that are to have no column
        self.found = dict(given)
        self.kinds: dict[str, SigmaKind] = {}
        self.doubts: list[Question | str] = []
        self.candidates: list[str] = []
        self.unclear: dict[str, str] = {}
        self.explained: set[str] = set()  # unused columns that a doubt already names

    def is_open(self, role: str) -> bool:
        return role not in self.found and role not in self.empty

    def free(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in self.found.values()]

    def unexplained(self, names: Iterable[str]) -> list[str]:
        return [name for name in self.free(dict.fromkeys(names)) if name not in self.explained]

    def implied_by(self, error: str) -> list[str]:
        """The measurement whose uncertainty the user gave for this role, and for no other."""
        name = self.given.get(error, "")
        only_once = list(self.given.values()).count(name) == 1
        return [self.owners[name]] if only_once and self.owners.get(name) else []

    def take(self, role: str, names: Iterable[str]) -> bool:
        """Give a role that is still open to the first free column."""
        if not self.is_open(role) or not (free := self.free(names)):
            return False
        self.found[role] = free[0]
        return True

    def take_best(self, role: str, names: Iterable[str], sure: bool = True) -> None:
        """Take the first free column, in silence only if it is `sure` and has no rival."""
        best = self.free(names)
        rivals = [name for name in best[1:] if name not in self.text]
        if self.take(role, best) and (rivals or not sure):
            self.doubts.append(Question.among(role, [best[0], *rivals]))

    def ask(self, text: str, answers: Iterable[dict[str, str]], open: bool = False) -> None:
        """Put a question. If the user has ruled out every answer, it is only a remark."""
        answers = list(answers)
        self.explained.update(name for answer in answers for name in answer.values())
        left = tuple(answer for answer in answers if not answer.keys() <= self.empty)
        self.doubts.append(Question(text, left, open) if left else text)
