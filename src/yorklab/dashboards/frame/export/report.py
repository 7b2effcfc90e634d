"""A dashboard's result as one HTML file, which opens with no server and no network."""

import datetime
from base64 import b64encode
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as w

import yorklab
from yorklab.dashboards import catalogue
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.browser import static
from yorklab.dashboards.frame.controls import controls_of, flip, visible
from yorklab.dashboards.frame.export.references import PAPERS

if TYPE_CHECKING:
    from yorklab.dashboards.frame.board import Dashboard

VERSION = 1  # `yl.tables` reads it, and the analysis within
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="yorklab-report" content="{version}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""


def write(board: "Dashboard[Any, Any]", analysis: bytes | None) -> bytes:
    result = board.wait(None)
    if result is None or board.view is None:
        raise ValueError("There is no result to report. Mend what the page says first.")
    view, upload, version = board.view, board.upload, yorklab.__version__
    methods = f"{result.methods()} The calculations were made with yorklab {version}."
    papers = [f"{name}. {rest}" for name, rest in sorted(PAPERS.items()) if name in methods]
    made = f"Made with yorklab {version} on {datetime.date.today()}"
    overview = _image(board.picture("png", 1.5, legends=True), view.description)
    unfolded = view.html.replace("<details ", "<details open ")  # paper cannot be clicked
    parts = {
        "": markup.notes([made + (f", from {upload.label}." if upload else ".")])
        + markup.notes([view.sentence], "sentence")
        + markup.notes(board.cautions(), "warning")
        + _image(board.figure("png"), view.description, "paper"),
        "Results": unfolded + overview,
        "Methods": markup.notes([methods], "text") + markup.notes(papers, "paper"),
        "Settings": _settings(board.state) + markup.notes([f"Link: {board.link}"]),
        "Code": markup.code(board.code),
    }
    if upload or analysis:
        parts["Data"] = _data(analysis, board.name)
    page = _PAGE.format(
        version=VERSION,
        title=escape(f"yorklab report: {catalogue.DASHBOARDS[board.name][1]}"),
        style=static("report.css"),
        body="\n".join(
            f"<h2>{name}</h2>\n{html}" if name else html for name, html in parts.items()
        ),
    )
    return page.encode(errors="replace")


def _image(png: bytes, description: str, kind: str = "panels") -> str:
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<img class="{kind}" alt="{escape(description)}" src="{source}">'


def _settings(state: object) -> str:
    """Those in effect, under the names that `update` and links use."""
    rows = [
        [control.label, name, ", ".join(map(str, value)) if isinstance(value, tuple) else value]
        for name, control in controls_of(state).items()
        if (value := getattr(state, name)) not in ("", (), None)
        and (control.when is None or control.when(state))
        and not (name.startswith("figure_") and value == getattr(type(state), name))
    ]
    return f'<div class="settings">{markup.table(["Control", "Name", "Value"], rows)}</div>'


def _data(analysis: bytes | None, name: str) -> str:
    if analysis is None:
        return markup.notes(["The table is not included in this report."], "text")
    how = (
        f"The table and its masks are included. To carry on, upload this file to yorklab's {name} "
        "dashboard. In Python, yl.read_table gives the table from it."
    )
    inert = analysis.decode().replace("<", r"\u003c")  # so that no text can end the element
    holder = f'<script type="application/json" id="yorklab-analysis">{inert}</script>'
    return markup.notes([how], "text") + holder


def controls(board: "Dashboard[Any, Any]", save: Callable[[str, bytes], None]) -> list[w.Widget]:
    """The Report button, and the question that it asks if the table is the user's own."""

    def download(include_data: bool) -> None:
        question.layout.display = "none"
        save(f"{board.name}-report.html", board.report(include_data))

    text = "With your whole table inside, uploading the report reopens this analysis."
    question = board.row(
        w.HTML(markup.notes([text])),
        board.button("Report with my data", lambda: download(True)),
        board.button("Report without it", lambda: download(False)),
    )
    ask = board.button("Report", lambda: flip(question) if board.upload else download(False))
    return [ask, visible(question, False)]
