"""Results as people read them: rounded to their uncertainty, as text or as an HTML table."""

import math
from html import escape


def plus_minus(value: float, error: float) -> str:
    """`value ± error`, both cut at the error's second significant digit."""
    if not (math.isfinite(value) and math.isfinite(error)) or error <= 1e-15 * abs(value):
        return f"{value:.6g} ± {error:.2g}" if math.isfinite(error) else f"{value:.6g}"
    place = int(f"{error:.1e}".partition("e")[2]) - 1
    power = math.floor(math.log10(max(abs(value), error)))
    if power < -4 or place > 4:
        digits, unit = power - place, 10.0**power
        return f"({value / unit:z.{digits}f} ± {error / unit:.{digits}f})e{power}"
    digits = max(0, -place)
    return f"{round(value, -place):z.{digits}f} ± {round(error, -place):.{digits}f}"


class Report:
    """A result that shows as a table in a notebook and as text in a terminal."""

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        """A title, (label, value) rows and notes."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows, notes = self._report()
        width = max(len(label) for label, _ in rows)
        lines = [f"  {label:<{width}}  {value}" for label, value in rows]
        return "\n".join([title, *lines, *(f"  Note: {note}" for note in notes)])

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
