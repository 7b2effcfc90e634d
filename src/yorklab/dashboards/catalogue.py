"""Which dashboards there are, the way between them, and the home page."""

from base64 import b64encode
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from yorklab import glossary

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
# Two sentences, which stand at the top of each page.
TO_TRY = {
    "explore": "Drag the two squares to move your line, and make χ², its total misfit, as small as "
    "you can. Then drag a point away, or enlarge its errors, and see how much it counts.",
    "keeling": "Choose a tracer, then shrink Δc and watch which methods stay on the true source. "
    "Under Own data, upload a log of concentration and δ to get its source, night by night.",
    "line": "Click a point to leave it out of the fit, or tick another method, and watch the "
    "slope. Then upload your own table, and check which columns became x, y and their errors.",
    "weighting": "Raise the errors in x, and watch which methods lose the true slope. Then "
    "make the assumed errors differ from the actual ones, to see what wrong weights do.",
    "clumped": "Choose the picture “Temperatures” to see what each sample's Δ47 means in °C. Then "
    "upload your own file under Data, and check under Columns that each column has the right role.",
    "anchors": "Give an anchor more replicates, and watch the unknowns' errors shrink. Then press "
    "Optimize, to see the best way to share the same number of analyses.",
}


def heading(current: str) -> "w.HTML":
    """A dashboard's title, and under Voilà the links to the other pages."""
    from ipywidgets import HTML

    pages = {"home": "Home"} | {name: short for name, (short, _, _) in DASHBOARDS.items()}
    links = ""
    for name, text in pages.items():
        mark = " aria-current=page" if name == current else ""
        links += f'<a href="{name}.ipynb"{mark}>{text}</a>'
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
        f'{_terms()}<div class="yl-cards">{cards}</div></div>'
    )


def _terms() -> str:
    """What the glossary says of the words on the cards."""
    words = " ".join(f"{title} {purpose}" for _, title, purpose in DASHBOARDS.values())
    entries = ""
    for term in glossary.found_in(words):
        also = f" ({', '.join(term.also)})" if term.also else ""
        entries += f"<dt><b>{term.name}</b>{escape(also)}</dt><dd>{escape(term.meaning)}</dd>"
    return f"<details><summary>Look up a term on this page</summary><dl>{entries}</dl></details>"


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
