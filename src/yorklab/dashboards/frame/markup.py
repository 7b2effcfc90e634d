"""The HTML of results. Every piece of text is escaped here, and only here."""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape

from yorklab._display import plus_minus
from yorklab.lines.methods import LABELS
from yorklab.plots.style import COLOURS

MAX_ROWS = 300


class Swatch:
    """A table cell or key entry: a label behind a dash of its colour in the plot."""

    def __init__(self, label: object, colour: str) -> None:
        self.html = f'<i class="yl-swatch" style="background:{colour}"></i>{escape(str(label))}'


class Folded:
    """A table cell that shows the start of a long text, and the rest at a click."""

    def __init__(self, text: str) -> None:
        start = textwrap.shorten(text, 30, placeholder="…")
        self.html = f'<div class="yl-folded">{escape(text)}</div>'
        if start != text:
            summary = f"<summary>{escape(start)}</summary>"
            self.html = f'<details class="yl-folded">{summary}{escape(text)}</details>'


def method(name: str) -> Swatch:
    return Swatch(LABELS[name], COLOURS[name])


def _cell(value: object) -> str:
    return value.html if isinstance(value, Swatch | Folded) else escape(str(value))


def table(header: Sequence[object], rows: Sequence[Sequence[object]], total: int = 0) -> str:
    """`total` is the full count where the caller has already cut `rows` to MAX_ROWS."""
    head = "".join(f"<th>{_cell(name)}</th>" for name in header)
    body = "".join(
        "<tr>" + "".join(f"<td>{_cell(value)}</td>" for value in row) + "</tr>"
        for row in rows[:MAX_ROWS]
    )
    scrolls = 'tabindex="0" role="group" aria-label="Table"'  # so that keys can scroll it
    html = f'<div class="yl-table" {scrolls}><table><tr>{head}</tr>{body}</table></div>'
    if (total := max(total, len(rows))) > MAX_ROWS:
        html += notes([f"The first {MAX_ROWS} of {total:,} rows; the download has all."])
    return html


def by_method(
    summary: Mapping[str, Mapping[str, float]],
    header: Sequence[str],
    cells: Callable[[Mapping[str, float]], Iterable[str]],
) -> str:
    """A study's summary: a page's own `cells`, then the coverages, all under `header`."""
    rows = []
    for name, row in summary.items():
        held = (number(row[k], ".0%") for k in ("coverage", "score_coverage"))
        rows.append([method(name), *cells(row), *held, f"{row['failed']:,}"])
    return table(["Method", *header, "Failed"], rows)


def key(colours: Mapping[str, str], heading: str = "") -> str:
    entries = (f"<span>{Swatch(label, colour).html}</span>" for label, colour in colours.items())
    return f'<div class="yl-key"><span>{escape(heading)}</span>{"".join(entries)}</div>'


def notes(sentences: Iterable[str], kind: str = "note") -> str:
    """Paragraphs of the kind "note", "warning", "error", "heading", "guide" or "sentence"."""
    role = ' role="alert"' if kind == "error" else ""
    return "".join(f'<p class="yl-{kind}"{role}>{escape(s)}</p>' for s in dict.fromkeys(sentences))


def code(source: str) -> str:
    return f'<pre class="yl-code" tabindex="0">{escape(source)}</pre>'


def number(value: float, spec: str) -> str:
    return "–" if math.isnan(value) else format(value, spec)


def chance(p: float) -> str:
    return "< 0.0001" if p < 1e-4 else number(p, ".2g")


def estimate(value: float, error: float) -> str:
    return "–" if math.isnan(value) else plus_minus(value, error)
