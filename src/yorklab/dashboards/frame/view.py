"""What a page's result tells the frame: how it looks, and what can be done with its picture."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, Protocol

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from yorklab.dashboards.frame.remarks import Remark
from yorklab.lines.result import LineFit
from yorklab.mixing import MixingFit

# A panel is (left, top, width, height) in pixels, and then its own margins if it needs others.
Panels = Mapping[str, tuple[int, ...]]
# Draws on the panels. On the page a table or key explains the colours; in a file a legend has to.
Draw = Callable[[dict[str, Axes], bool], object]


@dataclass(frozen=True, eq=False)
class Points:
    """The points of a panel that the pointer can name.

    Attributes
    ----------
    x, y : array_like
        Where they are, in the units of the axes.
    about : mapping of str to array_like
        The lines of the read-out: a number, date or text for each point.
    action : str
        A verb, such as "mask", if a click or a box is to call `Dashboard.pick`.
    verbs : array_like of str, optional
        What a click would do to each point, where that is not always `action`: "unmask", say.
    """

    x: ArrayLike
    y: ArrayLike
    about: Mapping[str, ArrayLike]
    action: str = ""
    verbs: ArrayLike | None = None


@dataclass(frozen=True)
class Handle:
    """Something to drag over a panel, by pointer or arrow keys. It calls `Dashboard.drag`.

    Attributes
    ----------
    name : str
        What `drag` is told.
    label : str
        What a screen reader says.
    panel : str
        The panel that it lies on, and stays within.
    x, y : float
        Its place, in the units of the axes.
    shape : {"ring", "square", "diamond"}
        How it looks.
    """

    name: str
    label: str
    panel: str
    x: float
    y: float
    shape: Literal["ring", "square", "diamond"] = "ring"


class Pages(Protocol):
    """Plots that can be counted. They are gone through only for a PDF that is to hold them."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator["Plot"]: ...


@dataclass(frozen=True, eq=False)
class Plot:
    """A panel as a figure for a paper, which `yl.plots.paper` then finishes.

    Attributes
    ----------
    label : str
        Its name in the menu of panels, or the title of a further page.
    draw : callable
        Draws it on the Axes given, and returns that.
    code : str
        The same calls as text, on `ax`, with the variables of `Result.code`.
    fit : LineFit or MixingFit, optional
        The fit whose equation may be written on it. The code calls it ``fits[0]``.
    log : str
        The axes that may be logarithmic: "x", "y" or "xy".
    pages : Pages
        Further pages of a PDF, such as a list.
    """

    label: str
    draw: Callable[..., Axes]
    code: str
    fit: LineFit | MixingFit | None = None
    log: str = ""
    pages: Pages = ()

    @staticmethod
    def of(
        label: str, plot: Callable[..., Axes], of: Mapping[str, object], *args: str, **how: object
    ) -> "Plot":
        """One call of `yl.plots`. `of` holds its first argument, under its name in the code."""
        call = partial(plot, *of.values(), *args, **how)
        words = [*of, *map(repr, args), "ax=ax", *(f"{k}={v!r}" for k, v in how.items())]
        package = plot.__module__.removeprefix("yorklab").rpartition(".")[0]
        code = f"yl{package}.{plot.__name__}({', '.join(words)})"
        return Plot(label, lambda ax, **more: call(ax=ax, **more), code)


@dataclass(frozen=True, eq=False)
class View:
    """How a result looks.

    Attributes
    ----------
    sentence : str
        What the numbers mean, in plain words.
    panels : mapping of str to tuple
        The layout of the picture, 910 pixels wide. The first panel is the main one.
    plots : mapping of str to Plot
        By panel, for those that can be exported. There is at least one; the first is the default.
    points : mapping of str to Points
        By panel.
    draw : callable
        Takes each panel's Axes by name, and whether legends are wanted.
    html : str
        Tables and captions, built with `markup`.
    progress : float
        The share of the work that is done.
    handles : sequence of Handle
        In the order that the Tab key takes.
    remarks : sequence of Remark or str
        Doubts about the result. They stand below it, folded, each with its remedies.
    """

    sentence: str
    panels: Panels
    plots: Mapping[str, Plot]
    points: Mapping[str, Points]
    draw: Draw
    html: str
    progress: float = 1.0
    handles: Sequence[Handle] = ()
    remarks: Sequence[Remark | str] = ()

    @property
    def description(self) -> str:
        """A text alternative to the picture."""
        return "".join(f"Plot: {plot.label}. " for plot in self.plots.values()) + self.sentence


class Result(Protocol):
    """What a page's `compute` yields."""

    def view(self) -> View: ...

    def code(self) -> str:
        """Python that reproduces the numbers, after `import yorklab as yl`."""

    def methods(self) -> str:
        """A few plain sentences for a methods section, citing papers as "York et al. (2004)"."""
