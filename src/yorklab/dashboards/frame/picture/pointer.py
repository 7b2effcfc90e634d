"""A form with a picture: what the pointer does to it, and the figure that is made from it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Generic, Literal, TypeVar

import ipywidgets as w

from yorklab._base import Array, Mask
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.browser import Page
from yorklab.dashboards.frame.export import paper_figure
from yorklab.dashboards.frame.export.paper_figure import Settings
from yorklab.dashboards.frame.form import Form
from yorklab.dashboards.frame.picture.kept_figure import LOCK, Canvas, drawing
from yorklab.dashboards.frame.picture.sizing import Screen
from yorklab.dashboards.frame.picture.widget import Picture, still
from yorklab.dashboards.frame.view import Result, View
from yorklab.dashboards.frame.worker import Worker

S = TypeVar("S", bound=Settings)
R = TypeVar("R", bound=Result)


class Pictured(Form[S], Generic[S, R]):
    """The half of `Dashboard` that shows a result. The other half computes and shares it."""

    def __init__(self, page: Page, worker: Worker[Any]) -> None:
        super().__init__()
        self.result: R | None = None
        self.view: View | None = None
        self._page, self._worker = page, worker
        self._picture = Picture(
            lambda event: self.attempt(partial(self._event, event)), worker.pace
        )
        self._html, self._editor = w.HTML(), paper_figure.Editor(self)
        self._fresh: set[str] = set()  # settings given since the page was last at rest
        self._moves = 0  # of handles, as the browser counts them
        self._answered = 0  # the last picture that was sent before the answer to a move

    # What a page defines

    def pick(self, result: R, panel: str, hit: Mask) -> None:
        """A click or a box took these of a panel's `Points`, in the picture of `result`."""

    def grab(self, name: str) -> None:
        """A `Handle` was pressed or got the focus."""

    def drag(self, name: str, x: float, y: float) -> None:
        """A `Handle` was moved to this place, in the units of its panel's axes."""

    # For programs and pages

    def figure(self, format: Literal["pdf", "svg", "png"] = "pdf", pages: bool = True) -> bytes:
        """Export the figure for a paper, as the settings named ``figure_...`` describe it.

        Parameters
        ----------
        format : {"pdf", "svg", "png"}
            Of the file.
        pages : bool
            Whether a PDF has a further page for each group or analytical session.

        Returns
        -------
        bytes
            The file.
        """
        self._worker.wait()
        return paper_figure.export(self._viewed(), self.state, format, pages)

    def picture(
        self, format: Literal["jpeg", "png"] = "jpeg", density: float = 1, legends: bool = False
    ) -> bytes:
        """Draw all panels, whatever the screen.

        Parameters
        ----------
        format : {"jpeg", "png"}
            Of the file.
        density : float
            Its width is 910 pixels times this.
        legends : bool
            Add them. On the page, tables explain the colours.

        Returns
        -------
        bytes
            The file.
        """
        self._worker.wait()
        return still(self._viewed(), self.state, format, density, legends)

    @property
    def canvas(self) -> Canvas:
        """The kept figure behind the picture."""
        return self._picture.canvas

    def point(self, start: Array, end: Array) -> None:
        """Click, or drag a box, from `start` to `end` in the pixels of `canvas`."""
        with LOCK:
            result, panels = self.result, self.view.points if self.view else {}
            hits = {
                k: self.canvas.hit(k, p.x, p.y, start, end) for k, p in panels.items() if p.action
            }
        for panel, hit in hits.items():
            if result is not None and hit.any():
                return self.pick(result, panel, hit)

    def figure_button(self, stem: str) -> w.Button:
        """The button that opens the figure's settings. Its files are named `stem`."""

        def save(kind: str, pages: bool) -> None:
            view, report = (
                self._viewed(),
                self._editor.report,
            )  # to wait would keep Stop from working
            try:
                file = paper_figure.export(view, self.state, kind, pages, report)
            finally:
                report("")
            self._page.save(f"{stem}.{kind}", file)

        def flip() -> None:
            self._editor.flip(save)
            self._preview()
            self._page.reveal(".yl-figure")

        return self.button("Axes and figure…", flip)

    # Wiring

    def _present(self, result: R, view: View) -> None:
        with LOCK:
            changed = self._picture.show(view, self.state)
            self.result, self.view = result, view
        # A label or limits must not outlive the quantity that they were given for.
        stale = {k: v for k, v in paper_figure.blank(changed).items() if k not in self._fresh}
        if not stale.items() <= vars(self.state).items():
            self.adjust(**stale)

    @contextmanager
    def _moved(self, mover: object) -> Iterator[None]:
        with super()._moved(mover):
            by_hand = mover is not None and not self._syncing
            yield
        if by_hand:
            # The browser held this move back until it had the answer to the last, and so all that
            # was sent before that. During a drag it says no more of what it has drawn.
            self._picture.drawn(self._answered)
            self._worker.hold()
            self._answered = self._worker.pace.sent

    def _viewed(self) -> View:
        if not (view := self.view):
            raise ValueError("There is no result to draw. Mend what the page says first.")
        return view

    def _settle(self) -> None:
        """The picture has caught up with the handles."""
        if self._moves:
            self._picture.send({"settled": self._moves})

    def _changed(self, changes: Mapping[str, object]) -> S:
        if changes.get("figure_panel", panel := self.state.figure_panel) != panel:
            changes = paper_figure.blank("xy") | {"figure_title": ""} | dict(changes)
        return super()._changed(changes)

    def _redraw(self, names: set[str]) -> bool:
        """Show these settings' new values, if that takes no computing."""
        cosmetic = self._cosmetic(names)
        self._fresh = names if self._worker.idle.is_set() and not cosmetic else self._fresh | names
        if cosmetic:
            with drawing(), suppress(Exception):  # the worker will meet it again, and show it
                if self.view:
                    self._picture.show(self.view, self.state)
                    self._caption()
                    return True
        return False

    def _caption(self) -> None:
        """Put the tables and notes under the picture."""
        with LOCK:
            notes = markup.notes(self._picture.notes, "warning")
            self._html.value = notes + self.view.html if self.view else ""

    def _preview(self) -> None:
        if view := self.view:
            self._editor.show(view, self.state)

    def _event(self, event: dict[str, Any]) -> None:
        """What the pointer or a key did to the picture."""
        picture = self._picture
        match event:
            case {"event": "screen", "screen": screen, "first": first}:
                picture.fit(Screen(**screen), first)
            case {"event": "drawn", "serial": int(serial)}:
                picture.drawn(serial)
            case {"event": "missed"}:
                picture.send_state()
            case {"event": "rested", "pointing": pointing}:
                picture.name_points(pointing)
                self._preview()
            case {"event": "point", "from": start, "to": end}:
                self.point(start, end)
            case {"event": "zoom", "panel": panel, "from": start, "to": end}:
                if limits := picture.zoom(panel, start, end):
                    self.update(**limits)
            case {"event": "unzoom"}:
                picture.forget()
                self.update(**paper_figure.blank("xy", ("min", "max")))
            case {"event": "grab", "name": name}:
                self.grab(name)
            case {"event": "drag", "name": name, "panel": panel, "to": place, "move": move}:
                if panel in self.canvas.axes:
                    x, y = self.canvas.data(panel, place).tolist()
                    with self._moved(name):
                        self.attempt(lambda: self.drag(name, x, y))
                self._moves = move
                if self._worker.idle.is_set():
                    self._settle()
