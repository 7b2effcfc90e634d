"""The wording that notes and errors share.

A message names an option as Python spells it, `dayfirst=True`, and has a user's own text in quotes.
A front end puts it through `respell`.
"""

import ast
import re
from collections.abc import Callable, Iterable, Sequence

from yorklab._base import listing

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ITEM = rf"""(?:{_QUOTED}|[^()\[\]{{}}'"])"""
_COLLECTION = rf"[(\[{{](?:{_ITEM}|\[{_ITEM}*\])*[)\]}}]"  # which may hold lists
_LITERAL = rf"True|False|-?\d+(?:\.\d+)?(?:e[-+]\d+)?|{_QUOTED}|{_COLLECTION}"
_MENTION = re.compile(
    rf"(?<!\w)(?:{_QUOTED})|(?P<verb>\b[Pp]ass )?(?<![\w-])(?P<name>[a-z_]+)"
    rf"(?:=(?P<value>{_LITERAL})?(?!\w)|(?= must be ))"
)


def respell(message: str, spell: Callable[[str, object], str | None], verb: str = "pass") -> str:
    """A note or an error with its options named as a shell or a page names them.

    Parameters
    ----------
    message : str
        From any part of the package. Text in quotes is the user's, and stays as it is.
    spell : callable
        Takes a keyword and its value, or None where the message gives no value. Returns the words
        to use instead, or None to leave that mention alone.
    verb : str
        What to say for the "pass" before an option.

    Returns
    -------
    str

    Examples
    --------
    >>> from yorklab.tables import respell
    >>> respell("Pass header=3 to skip 'n=12'.", lambda name, value: f"--{name} {value}", "add")
    "Add --header 3 to skip 'n=12'."
    """

    def rewrite(match: re.Match[str]) -> str:
        try:
            value = ast.literal_eval(match["value"] or "None")
        except (ValueError, SyntaxError):
            return match[0]
        if not (words := match["name"] and spell(match["name"], value)):
            return match[0]
        said = verb.capitalize() if match["verb"] == "Pass " else verb
        return f"{said} {words}" if match["verb"] else words

    return _MENTION.sub(rewrite, message)


def quote(piece: object) -> str:
    """A piece of the file, short enough for a message."""
    text = str(piece)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def quoted(names: Iterable[object]) -> str:
    """The first few names, each in quotes."""
    return listing(map(quote, names), 3)


def lines_at(indices: Sequence[int]) -> str:
    """Lines, given by their index, as a text editor numbers them."""
    noun = "lines" if len(indices) > 1 else "line"
    return f"{noun} {listing([i + 1 for i in indices[:3]], 3, len(indices))}"
