"""The wording that notes and errors share."""

from collections.abc import Sequence


def quote(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def some(items: Sequence[object], total: int | None = None) -> str:
    """The first few of `items`, and how many more there are."""
    more = (len(items) if total is None else total) - len(items[:3])
    return ", ".join(map(str, items[:3])) + (f" and {more:,} more" if more else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def lines_at(indices: Sequence[int]) -> str:
    """Lines, given by their index, as a text editor numbers them."""
    return f"line{'s' * (len(indices) > 1)} {some([i + 1 for i in indices[:3]], len(indices))}"
