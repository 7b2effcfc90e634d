"""Live pages for Jupyter and Voilà. Each function returns a widget, a `frame.Dashboard`.

`frame` has what all of them share, `pages` a module or folder for each, and `catalogue` their list.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from yorklab.dashboards.catalogue import home

if TYPE_CHECKING:  # a page loads when it is asked for
    from os import PathLike

    import pandas as pd

    from yorklab.dashboards.pages.anchors.page import Anchors
    from yorklab.dashboards.pages.clumped.page import Clumped
    from yorklab.dashboards.pages.explore.page import Explore
    from yorklab.dashboards.pages.keeling.page import Keeling
    from yorklab.dashboards.pages.line.page import Line
    from yorklab.dashboards.pages.weighting import Weighting

    Data: TypeAlias = pd.DataFrame | str | PathLike[str] | bytes | None

__all__ = ["anchors", "clumped", "explore", "home", "keeling", "line", "weighting"]


def explore(link: str | None = None, *, preset: str = "", **settings: object) -> Explore:
    """Drag points, their errors and a line, and watch χ² answer; then repeat the experiment.

    Parameters
    ----------
    link : str, optional
        From **Copy link**; its settings are restored.
    preset : str, optional
        The points to start from: "A dozen points", "Pearson–York", "Exact x", "An outlier",
        "A weak line" or "Two minima".
    **settings
        Fields of the dashboard's `state`, such as ``view="repeat"`` or ``reveal=True``.

    Returns
    -------
    Dashboard
        A widget, which is live once it is displayed.
    """
    from yorklab.dashboards.pages.explore.page import Explore

    return Explore(link, preset=preset, **settings)


def keeling(link: str | None = None, *, data: Data = None, **settings: object) -> Keeling:
    """Bias studies of Keeling plots, and source signatures from a file.

    Parameters
    ----------
    link : str, optional
        From **Copy link**; its settings are restored.
    data : DataFrame, path or bytes, optional
        Your table, or a file for `yorklab.read_table`. By default, a simulated example.
    **settings
        Fields of the dashboard's `state`, such as ``eps=0.2``.

    Returns
    -------
    Dashboard
        A widget, which is live once it is displayed.
    """
    from yorklab.dashboards.pages.keeling.page import Keeling

    return Keeling(link, data=data, **settings)


def line(link: str | None = None, *, data: Data = None, **settings: object) -> Line:
    """The workbench: fit a table by any method.

    Parameters
    ----------
    link : str, optional
        From **Copy link**; its settings are restored.
    data : DataFrame, path or bytes, optional
        Your table, or a file for `yorklab.read_table`. By default, a simulated example.
    **settings
        Fields of the dashboard's `state`, such as ``methods=["york", "gmr"]``.

    Returns
    -------
    Dashboard
        A widget, which is live once it is displayed.

    Examples
    --------
    >>> import yorklab as yl
    >>> board = yl.dashboards.line(data=yl.examples.pearson_york())
    >>> board.update(masked="1, 9-10")
    >>> board.report().startswith(b"<!doctype html>")
    True
    """
    from yorklab.dashboards.pages.line.page import Line

    bare = not (link or settings) and data is None
    return Line(link, data=data, **({"example": "primary"} if bare else settings))


def weighting(link: str | None = None, **settings: object) -> Weighting:
    """Wu & Yu's experiments on weighting, live.

    Parameters
    ----------
    link : str, optional
        From **Copy link**; its settings are restored.
    **settings
        Fields of the dashboard's `state`, such as ``slope=2``.

    Returns
    -------
    Dashboard
        A widget, which is live once it is displayed.
    """
    from yorklab.dashboards.pages.weighting import Weighting

    return Weighting(link, **settings)


def clumped(link: str | None = None, *, data: Data = None, **settings: object) -> Clumped:
    """Δ47 standardization of a laboratory's file, through to temperatures.

    Parameters
    ----------
    link : str, optional
        From **Copy link**; its settings are restored.
    data : DataFrame, path or bytes, optional
        Your table, or a file for `yorklab.read_table`. By default, a simulated example.
    **settings
        Fields of the dashboard's `state`, such as ``method="independent"``.

    Returns
    -------
    Dashboard
        A widget, which is live once it is displayed.
    """
    from yorklab.dashboards.pages.clumped.page import Clumped

    return Clumped(link, data=data, **settings)


def anchors(link: str | None = None, **settings: object) -> Anchors:
    """Plan the anchors and replicates of an analytical session.

    Parameters
    ----------
    link : str, optional
        From **Copy link**; its settings are restored.
    **settings
        Fields of the dashboard's `state`, such as ``seed=1``.

    Returns
    -------
    Dashboard
        A widget, which is live once it is displayed.
    """
    from yorklab.dashboards.pages.anchors.page import Anchors

    return Anchors(link, **settings)
