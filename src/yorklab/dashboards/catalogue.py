"""Which dashboards there are, the way between them, and the home page."""

from base64 import b64encode
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the server reads this module too, and has no use for widgets
    import ipywidgets as w

_STATIC = Path(__file__).with_name("static")

# name: (short title, title, what it is for). A newcomer is sent to the first.
DASHBOARDS = {
    "explore": (
        "Explore",
        "Explore a fit",
        "Drag points, their errors and a line, and watch χ² answer. Then see what 95% means.",
    ),
    "keeling": (
        "Keeling",
        "Keeling plots",
        "See how measurement noise biases a source signature, or get one from your own samples.",
    ),
    "line": (
        "Workbench",
        "Line workbench",
        "Fit your own file by any method, mask and group its points, and check the errors.",
    ),
    "weighting": (
        "Weighting",
        "Weighting laboratory",
        "Find out by simulation what right, wrong and missing weights do to a line.",
    ),
    "clumped": (
        "Δ47 data",
        "Δ47 standardization",
        "Go from a laboratory's raw file to Δ47 values with their full, correlated errors.",
    ),
    "anchors": (
        "Δ47 planner",
        "Anchor planner",
        "Share an analytical session between anchors and unknowns, and see the errors in advance.",
    ),
}


def heading(current: str) -> "w.HTML":
    """A dashboard's title, and under Voilà the links to the other pages."""
    from ipywidgets import HTML

    pages = {"home": "Home"} | {name: short for name, (short, _, _) in DASHBOARDS.items()}
    links = "".join(
        f'<a href="{name}.ipynb"{" aria-current=page" * (name == current)}>{text}</a>'
        for name, text in pages.items()
    )
    title = DASHBOARDS[current][1] if current in DASHBOARDS else "yorklab"
    return HTML(f"<h1>{title}</h1><nav>{links}</nav>")


def home_html(course: str = "", manual: str = "") -> str:
    """The home page's content, with the addresses of the course and the manual if they have any."""
    cards = ""
    for name, (_, title, purpose) in DASHBOARDS.items():
        picture = b64encode((_STATIC / f"{name}.png").read_bytes())  # from docs/pictures.py
        cards += (
            f'<a href="{name}.ipynb"><img alt="" src="data:image/png;base64,{picture.decode()}">'
            f"<h2>{title}</h2><p>{purpose}</p></a>"
        )
    first = next(iter(DASHBOARDS))
    lessons = (
        f'<a href="{course}">The course</a> has lessons with exercises.'
        if course
        else "The course: <code>yorklab lab</code> opens its lessons."
    )
    reference = (
        f'<a href="{manual}">The manual</a> has the methods and the Python interface.'
        if manual
        else "The manual: in a checkout, <code>python run.py site</code> builds it."
    )
    return (
        f'<style>{(_STATIC / "home.css").read_text("utf-8")}</style><div class="yl-home">'
        "<h1>yorklab</h1><p>yorklab fits straight lines to measurements that have errors in both "
        "x and y, and shows how far to trust the result. If you are new here, begin with "
        f'<a href="{first}.ipynb">{DASHBOARDS[first][1]}</a>.</p>'
        f'<p class="yl-further"><span>{lessons}</span> <span>{reference}</span></p>'
        f'<div class="yl-cards">{cards}</div></div>'
    )


def home() -> "w.Widget":
    """The home page as a widget. Its links lead to the notebooks beside the one that shows it.

    Returns
    -------
    ipywidgets.Widget
        What yorklab is, and a card for each dashboard.
    """
    from ipywidgets import HTML, VBox

    from yorklab.dashboards.frame.browser import Page

    return VBox([Page(), HTML(home_html())]).add_class("yorklab")
