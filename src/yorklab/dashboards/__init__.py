"""The dashboards. Each takes a `link` to restore, or settings by name, and returns a widget.

Those that work on a table also take `data`: a DataFrame or a file.
"""

from typing import Any

from yorklab.dashboards.catalogue import home

__all__ = ["anchors", "clumped", "home", "keeling", "line", "weighting"]


def keeling(link: str | None = None, **settings: Any) -> Any:
    """Bias studies of Keeling plots, and source signatures from a file."""
    from yorklab.dashboards.pages.keeling.page import Keeling

    return Keeling(link, **settings)


def line(link: str | None = None, **settings: Any) -> Any:
    """The workbench: fit a table by any method."""
    from yorklab.dashboards.pages.line.page import Line

    return Line(link, **settings)


def weighting(link: str | None = None, **settings: Any) -> Any:
    """Wu & Yu's experiments on weighting, live."""
    from yorklab.dashboards.pages.weighting import Weighting

    return Weighting(link, **settings)


def clumped(link: str | None = None, **settings: Any) -> Any:
    """Δ47 standardization of a laboratory's file."""
    from yorklab.dashboards.pages.clumped.page import Clumped

    return Clumped(link, **settings)


def anchors(link: str | None = None, **settings: Any) -> Any:
    """Plan the anchors and replicates of an analytical session."""
    from yorklab.dashboards.pages.anchors.page import Anchors

    return Anchors(link, **settings)
