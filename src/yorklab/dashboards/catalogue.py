"""Which dashboards there are, the way between them, and the home page."""

from base64 import b64encode
from pathlib import Path

import ipywidgets as w

from yorklab.dashboards.frame.browser import Page

# name: (short title, title, what it is for)
DASHBOARDS = {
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


def heading(current: str) -> w.HTML:
    """The title, and under Voilà the links to the other pages."""
    pages = {"home": "Home"} | {name: short for name, (short, _, _) in DASHBOARDS.items()}
    links = "".join(
        f'<a href="{name}.ipynb"{" aria-current=page" * (name == current)}>{text}</a>'
        for name, text in pages.items()
    )
    title = DASHBOARDS[current][1] if current in DASHBOARDS else "yorklab"
    return w.HTML(f"<h1>{title}</h1><nav>{links}</nav>")


def home() -> w.Widget:
    """A card for each dashboard. The pictures come from docs/pictures.py."""
    cards = ""
    for name, (_, title, purpose) in DASHBOARDS.items():
        picture = b64encode((Path(__file__).parent / "static" / f"{name}.png").read_bytes())
        cards += (
            f'<a href="{name}.ipynb"><img alt="" src="data:image/png;base64,{picture.decode()}">'
            f"<h2>{title}</h2><p>{purpose}</p></a>"
        )
    header = w.HBox([heading("home")]).add_class("yl-header")
    body = w.HTML(f'<div class="yl-cards">{cards}</div>')
    return w.VBox([Page(), header, body]).add_class("yorklab")
