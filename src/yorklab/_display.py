"""Results as people read them: rounded to their uncertainty, as text or as an HTML table."""

import math
import sys
import unicodedata
from html import escape


def plus_minus(value: float, error: float) -> str:
    """`value ± error`, both cut at the error's second significant digit."""
    if not (math.isfinite(value) and math.isfinite(error)) or error <= 1e-15 * abs(value):
        return f"{value:.6g} ± {error:.2g}" if math.isfinite(error) else f"{value:.6g}"
    return _rounded(value, " ± ", error, error)


def between(low: float, high: float, error: float) -> str:
    """`low to high`, cut as a value with this standard error would be; or "no limits"."""
    if not math.isfinite(high - low):
        return "no limits"
    error = min(high - low, error)
    if error <= 1e-15 * abs(high):
        return f"{low:.6g} to {high:.6g}"
    return _rounded(low, " to ", high, error)


def _rounded(first: float, joint: str, second: float, error: float) -> str:
    place = int(f"{error:.1e}".partition("e")[2]) - 1
    power = math.floor(math.log10(max(abs(first), abs(second))))
    if power < -4 or place > 4:
        digits, unit = max(0, power - place), 10.0**power
        return f"({first / unit:z.{digits}f}{joint}{second / unit:z.{digits}f})e{power}"
    digits = max(0, -place)
    return f"{round(first, -place):z.{digits}f}{joint}{round(second, -place):z.{digits}f}"


_SPELLED = {
    "±": "+/-", "×": "x", "−": "-", "–": "-", "√": "sqrt ", "²": "^2", "·": "*", "‰": "permil",
    "°": "deg ", "µ": "u", "≤": "<=", "≥": ">=", "≈": "~", "→": "->",
}  # fmt: skip


def printable(text: str) -> str:
    """`text`, with what standard output cannot encode spelled out: χ² as chi², for instance."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spell(char: str) -> str:
        if char.encode(encoding, "ignore"):
            return char
        name = unicodedata.name(char, "").split()
        if len(name) == 4 and name[0] == "GREEK":  # GREEK SMALL LETTER CHI
            word = name[3].replace("LAMDA", "LAMBDA")
            return word.lower() if char.islower() else word.title()
        plain = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
        return _SPELLED.get(char) or plain or "?"

    return text.translate({ord(char): spell(char) for char in set(text)})


class Report:
    """A result that shows as a table in a notebook and as text in a terminal."""

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        """A title, (label, value) rows and notes."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows, notes = self._report()
        rows = [(printable(label), value) for label, value in rows]
        width = max(len(label) for label, _ in rows)
        lines = [f"  {label:<{width}}  {value}" for label, value in rows]
        return printable("\n".join([title, *lines, *(f"  Note: {note}" for note in notes)]))

    def _repr_html_(self) -> str:
        title, rows, notes = self._report()
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(value)}</td></tr>"
            for label, value in rows
        )
        remarks = "".join(f"<p>Note: {escape(note)}</p>" for note in notes)
        return (
            '<div class="tex2jax_ignore mathjax_ignore"><table>'
            f'<thead><tr><th colspan="2" {left}>{escape(title)}</th></tr></thead>'
            f"<tbody>{body}</tbody></table>{remarks}</div>"
        )
