"""The one glossary. The pages' help, the course's glossary and the site are all drawn from it.

The terms are in `terms.toml`. After a change there, `python docs/lessons.py glossary` writes the
course's copy again.
"""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Term:
    """A word or a symbol, and what it means.

    Attributes
    ----------
    name : str
        The term in plain letters, such as "chi-squared".
    also : tuple of str
        Its symbols and other spellings, such as "χ²".
    meaning : str
        A few sentences of plain text.
    """

    name: str
    also: tuple[str, ...]
    meaning: str

    @property
    def anchor(self) -> str:
        """What follows the # in a link to this term in the course's glossary."""
        return self.name.replace(" ", "-")


def _read() -> tuple[Term, ...]:
    entries = tomllib.loads(Path(__file__).with_name("terms.toml").read_text("utf-8"))
    terms = (
        Term(name, tuple(entry.get("also", ())), " ".join(entry["meaning"].split()))
        for name, entry in entries.items()
    )
    return tuple(sorted(terms, key=lambda term: term.name.casefold()))


def _spellings(term: Term) -> list[str]:
    """A word may start a sentence or be in the plural. A symbol is another if its case changes."""
    spellings = [term.name, *term.also]
    words = [spelling for spelling in spellings if re.match("[a-z]{2}", spelling)]
    words += [word[0].upper() + word[1:] for word in words]
    return [*spellings, *words, *(f"{word}s" for word in words)]


TERMS = _read()
_BY_SPELLING = {spelling: term for term in TERMS for spelling in _spellings(term)}
_LONGEST_FIRST = "|".join(map(re.escape, sorted(_BY_SPELLING, key=len, reverse=True)))
# Not part of a longer word. A digit may come before it, as in "2σ", or after a sign, as in "±2".
_MENTION = re.compile(rf"(?<![^\W\d])(?:{_LONGEST_FIRST})(?!(?<=\w)\w)")


def found_in(text: str) -> list[Term]:
    """The terms that a text mentions, in alphabetical order.

    Parameters
    ----------
    text : str
        Plain text, such as all that a page shows.

    Returns
    -------
    list of Term
        Each term once, whichever of its spellings the text uses.

    Examples
    --------
    >>> [term.name for term in found_in("GMR has the higher χ², by 2σ.")]
    ['chi-squared', 'GMR', 'standard deviation']
    """
    found = {_BY_SPELLING[mention] for mention in _MENTION.findall(text)}
    return [term for term in TERMS if term in found]
