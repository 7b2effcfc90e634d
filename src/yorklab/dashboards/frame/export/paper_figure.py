"""The figure for a paper: its settings, its file, and the code that gives the same file."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import ipywidgets as w
from matplotlib.figure import Figure

from yorklab._base import number
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.form import Form
from yorklab.dashboards.frame.picture.kept_figure import drawing
from yorklab.dashboards.frame.typed import typed
from yorklab.dashboards.frame.view import Plot, View
from yorklab.plots.dressing import position
from yorklab.plots.paper import FORMATS, SIZES, paper, save

_PRESETS = {
    f"{name.capitalize()}, {width:g} mm": {"figure_width": width, "figure_height": height}
    for name, (width, height) in SIZES.items()
}


def _value(limit: str) -> float | str | None:
    try:
        return float(limit)
    except ValueError:
        return limit or None


def _limit(label: str) -> str:
    def clean(value: object) -> str:
        if not isinstance(value, str):
            value = "" if value is None else repr(number(label, value))
        text = value.strip().replace("−", "-")
        if "," in text:
            text = repr(typed(text))
        if (limit := _value(text)) is not None:
            position(limit)
        return text

    make = partial(w.Text, description=label, placeholder="automatic", continuous_update=False)
    return c.setting("", label, clean, make, of_data=True, cosmetic=True)


def _text(label: str, hint: str) -> str:
    return c.text(label, hint, of_data=True, cosmetic=True)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The base of every page's state: how its figure is labelled, limited and sized.

    Attributes
    ----------
    figure_panel : str
        The panel that the others apply to; "" for the first that can be exported.
    figure_title, figure_xlabel, figure_ylabel : str
        In place of the plot's own.
    figure_xmin, figure_xmax, figure_ymin, figure_ymax : str
        A number or a date; "" is automatic.
    figure_xlog, figure_ylog : bool
        Logarithmic axes, where the panel allows them.
    figure_width, figure_height : float
        Of the exported figure, in millimetres.
    figure_legend, figure_equation : bool
        Whether it has a legend, and the fit's numbers.
    """

    figure_panel: str = c.name("Panel", cosmetic=True)
    figure_title: str = _text("Title", "none")
    figure_xlabel: str = _text("Label of x", "as drawn")
    figure_ylabel: str = _text("Label of y", "as drawn")
    figure_xmin: str = _limit("x from")
    figure_xmax: str = _limit("x to")
    figure_ymin: str = _limit("y from")
    figure_ymax: str = _limit("y to")
    figure_xlog: bool = c.flag(False, "Logarithmic x", cosmetic=True)
    figure_ylog: bool = c.flag(False, "Logarithmic y", cosmetic=True)
    figure_width: float = c.box(SIZES["one column"][0], "Width (mm)", 40, 300, cosmetic=True)
    figure_height: float = c.box(SIZES["one column"][1], "Height (mm)", 30, 300, cosmetic=True)
    figure_legend: bool = c.flag(True, "Legend", cosmetic=True)
    figure_equation: bool = c.flag(True, "Equation, MSWD, R² and n", cosmetic=True)


def blank(axes: str, parts: tuple[str, ...] = ("label", "min", "max", "log")) -> c.Changes:
    """The defaults of the settings that belong to these axes."""
    names = (f"figure_{k}{part}" for k in axes for part in parts)
    return {name: getattr(Settings, name) for name in names}


def panel_of(view: View, s: Settings) -> str:
    return s.figure_panel if s.figure_panel in view.plots else next(iter(view.plots))


def look(view: View, s: Settings) -> dict[str, Any]:
    """The arguments of `plots.paper` that the picture shows too, without those left alone."""
    arguments: dict[str, object] = {"title": s.figure_title}
    for k in "xy":
        label, low, high, log = (getattr(s, name) for name in blank(k))
        arguments[f"{k}label"] = label
        arguments[f"{k}lim"] = (low or high) and (_value(low), _value(high))
        arguments[f"{k}log"] = log and k in view.plots[panel_of(view, s)].log
    return {name: value for name, value in arguments.items() if value}


def _arguments(view: View, s: Settings) -> tuple[Plot, dict[str, Any]]:
    size = {"size": (s.figure_width, s.figure_height), "legend": s.figure_legend}
    return view.plots[panel_of(view, s)], size | look(view, s)


def code(view: View, s: Settings) -> str:
    """What follows the result's own code, to draw the figure."""
    plot, arguments = _arguments(view, s)
    lines = ["ax,", 'file=None,  # "figure.pdf", or .svg or .png, saves it']
    lines += [f"{name}={value!r}," for name, value in arguments.items()]
    if plot.fit and s.figure_equation:
        lines.append("equation=fits[0],")
    call = "".join(f"    {line}\n" for line in lines)
    return f"\n\nax = yl.plots.paper_axes()\n{plot.code}\nyl.plots.paper(\n{call})"


def figures(view: View, s: Settings) -> Iterator[Figure]:
    """The figure, then its further pages: each under its own title, with its own limits."""
    first, arguments = _arguments(view, s)

    def figure_of(plot: Plot, **changes: Any) -> Figure:
        figure = Figure()
        plot.draw(ax := figure.add_subplot())
        paper(ax, equation=plot.fit if s.figure_equation else None, **arguments | changes)
        return figure

    yield figure_of(first)
    for page in first.pages:
        yield figure_of(page, title=page.label, xlim=(None, None), ylim=(None, None))


def export(
    view: View, s: Settings, kind: str, pages: bool, report: Callable[[str], object] = str
) -> bytes:
    """With `pages`, a PDF has the further ones too, and `report` is told how far it has got."""
    total = 1 + len(view.plots[panel_of(view, s)].pages) if pages else 1

    def counted() -> Iterator[Figure]:
        for page, figure in enumerate(islice(figures(view, s), total), 1):
            report(f"Drawing page {page} of {total}…" if total > 1 else "Drawing the figure…")
            yield figure

    file = io.BytesIO()
    with drawing():
        save(counted(), file, kind)
    return file.getvalue()


class Editor(w.VBox):
    """The figure's controls, over a preview. They are made when they are first asked for."""

    children: Sequence[w.Widget]

    def __init__(self, form: Form[Any]) -> None:
        super().__init__(layout={"display": "none"})
        self.add_class("yl-figure")
        self._form = form

    def report(self, progress: str) -> None:
        """Say how far the file has got; "" when it is done."""
        self._progress.value = f'<p role="status">{progress}</p>' if progress else ""

    def flip(self, download: Callable[[str, bool], None]) -> None:
        """Open or close. `download` is to save the figure in a format, with or without pages."""
        form = self._form
        if not self.children:
            size = form.presets("Size", _PRESETS), "figure_width", "figure_height"
            form.add_controls(*c.controls_of(Settings))
            self._preview = w.Image(format="png").add_class("yl-preview")
            files = [form.button(k.upper(), partial(download, k, False)) for k in FORMATS]
            self._all, self._progress = form.button("", partial(download, "pdf", True)), w.HTML()
            limits = [form.section("", *blank(k, ("min", "max", "log"))) for k in "xy"]
            labels = "figure_panel", "figure_title", "figure_xlabel", "figure_ylabel"
            self.children = [
                w.HTML(markup.notes(["Figure for a paper"], "heading")),
                self._preview,
                form.row(*files, c.visible(self._all, False)),
                self._progress,
                form.section("", *labels),
                form.section("", *size, "figure_legend", "figure_equation"),
                *limits,
            ]
        c.flip(self)

    def show(self, view: View, s: Settings) -> None:
        """Offer what this view allows, and preview its figure."""
        if self.layout.display == "none":
            return
        panel, form = panel_of(view, s), self._form
        plot = view.plots[panel]
        form.offer("figure_panel", [(p.label, name) for name, p in view.plots.items()], panel)
        offered = {"panel": len(view.plots) > 1, "equation": plot.fit}
        for name, shown in (offered | {f"{k}log": k in plot.log for k in "xy"}).items():
            c.visible(form.controls[f"figure_{name}"], shown)
        self._all.description = f"PDF of all {1 + len(plot.pages)} pages"
        c.visible(self._all, len(plot.pages))
        file = io.BytesIO()
        with drawing():
            next(figures(view, s)).savefig(file, dpi=680 * 25.4 / s.figure_width)
        self._preview.value = file.getvalue()
