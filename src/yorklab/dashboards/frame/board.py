"""The frame that all dashboards share: a form, its result and its link."""

import logging
import os
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

import ipywidgets as w
import pandas as pd

from yorklab import tables
from yorklab._base import quiet
from yorklab.dashboards import catalogue
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.browser import Page
from yorklab.dashboards.frame.controls import Changes, Mistake, flip, visible
from yorklab.dashboards.frame.export import links, paper_figure, report
from yorklab.dashboards.frame.export.lifeline import Lifeline
from yorklab.dashboards.frame.picture.kept_figure import LOCK
from yorklab.dashboards.frame.picture.pointer import Pictured, R, S
from yorklab.dashboards.frame.picture.widget import still
from yorklab.dashboards.frame.remarks import Fold, Lines, Question, Remark, distinct
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.frame.view import Result
from yorklab.dashboards.frame.worker import Job, Worker, first


class Dashboard(Pictured[S, R]):
    """A live page: controls for a state, and the result that follows from it.

    A page derives from `Dashboard[State, Result]`, and gives `name`, `State`, `compute` and
    `arrange`.

    Parameters
    ----------
    link : str, optional
        A link, or its query, whose settings are restored.
    **settings
        Values for fields of `State`. They override the link's.

    Attributes
    ----------
    state : State
        Every setting. It is frozen: see `update`.
    result : Result or None
        What the page shows; None while it shows an error. See `wait`.
    """

    name: ClassVar[str]
    # A pure function of `inputs()`. It yields ever better results, and None where it may stop.
    compute: ClassVar[Callable[..., Iterator[Result | None]]]
    blame: ClassVar[Mapping[str, str]] = {}  # an error's first word → the field it is about

    def __init__(self, link: str | None = None, **settings: object) -> None:
        super().__init__(Page(self._hear), Worker(self._show, self._fail, self._rest, self._tell))
        self._location: dict[str, str] = {}
        self._history_of: Source | None = None
        self._lay_out()
        linked, problems = self._from_link(link or "")
        self.state = self._changed(linked | settings)
        self._sync()
        try:  # the first picture is there when the page is
            with quiet():
                self._show(result := first(self._job()()))
                self._tell(result)
        except ValueError as error:
            self._fail(error)
        self.warn(*problems)
        if self._progress.value < 1:
            self._restart()

    def __repr__(self) -> str:
        return f"<yorklab's {self.name} dashboard, which is live in Jupyter>"

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        """Beside the widget a picture, which a saved notebook shows where it has no kernel."""
        bundle = super()._repr_mimebundle_(**options)
        if self.view and not any(name.startswith("VOILA_") for name in os.environ):
            bundle["image/png"] = b64encode(still(self.view, self.state, "png", 1, True)).decode()
        return bundle

    # What a dashboard defines

    def arrange(self) -> list[w.Widget]:
        """The left column, from `section`, `presets`, `button` and `download`."""
        raise NotImplementedError

    def inputs(self) -> tuple[object, ...]:
        """The arguments of `compute`."""
        return (self.state,)

    def shown(self, result: R | None) -> None:
        """A result is on the page, or a message in place of one."""

    @property
    def upload(self) -> Source | None:
        """The user's own table, if the page shows one."""
        return None

    def questions(self) -> Sequence[Question]:
        """What the user has yet to say. It is asked anew at each change and each result."""
        return []

    def remarks(self) -> Sequence[Remark | str]:
        """What there is to say beside `View.remarks`, such as about the file. See `questions`."""
        return []

    # For programs and tests

    def cautions(self) -> list[str]:
        """The open questions and all remarks, which a report carries too."""
        with self._lock:
            return [remark.text for remark in distinct([*self.questions(), *self._all_remarks()])]

    def open_link(self, link: str, quietly: bool = False) -> None:
        """Take the settings of a link.

        Parameters
        ----------
        link : str
            The link, or its query.
        quietly : bool
            Do not say on the page what is wrong with it.
        """
        settings, problems = self._from_link(link)
        if settings:
            self.attempt(lambda: self.update(**settings))
        if not quietly:
            self.warn(*problems)

    def warn(self, *sentences: str) -> None:
        """Show `sentences` above the result, until a setting changes."""
        self._notice.value += markup.notes(sentences, "warning")

    def report(self, include_data: bool = False) -> bytes:
        """Write the figure, tables, notes, settings, code and sentences for a methods section.

        It waits for a running study.

        Parameters
        ----------
        include_data : bool
            Also hold the table, so that uploading the report reopens the analysis. A dashboard
            with no table raises ValueError.

        Returns
        -------
        bytes
            One HTML file, which opens offline.
        """
        return report.write(self, self.save() if include_data else None)

    def save(self) -> bytes:
        """The table, the masks and the settings as one file, on a page that has a table."""
        raise ValueError(f"the {self.name} dashboard has no table")

    def wait(self, timeout: float | None = 120) -> R | None:
        """Wait until the work is done.

        Parameters
        ----------
        timeout : float or None
            Seconds after which TimeoutError is raised.

        Returns
        -------
        Result or None
            The result; None if the page shows an error instead.
        """
        if not self._worker.wait(timeout):
            raise TimeoutError(f"the dashboard is still computing after {timeout} s")
        return self.result

    @property
    def link(self) -> str:
        """The address that restores the settings."""
        query = links.query(self.state, bool(self.upload))
        return links.address(self.name, query, **self._location)

    @property
    def code(self) -> str:
        """What Show the code shows."""
        with LOCK:
            result, view = self.result, self.view
        if result is None or view is None:
            return ""
        return f"import yorklab as yl\n\n{result.code()}{paper_figure.code(view, self.state)}"

    # Downloads

    def download(
        self, label: str, file: str, content: Callable[[R], bytes | pd.DataFrame]
    ) -> w.Button:
        """A button that saves `content(result)` as a file; a table as CSV."""

        def save() -> None:
            if self.result is None:
                raise ValueError("There is no result to download yet.")
            with quiet():
                data = content(self.result)
            self._page.save(file, data if isinstance(data, bytes) else tables.to_csv(data))

        return self.button(label, save)

    # Wiring

    def _lay_out(self) -> None:
        self._lifeline, self._sentence = Lifeline(self), w.HTML()
        self._code = w.HTML(layout={"display": "none"})
        self._progress = w.FloatProgress(1, max=1, description="Simulating")
        self._busy = self.row(self._progress, self.button("Stop", self._worker.stop))
        self._busy.add_class("yl-busy").layout.display = "none"
        self._undo, self._redo = self.button("Undo", self.undo), self.button("Redo", self.redo)
        self._undo.tooltip, self._redo.tooltip = "Ctrl+Z", "Ctrl+Y"
        look_up = w.Button(description="Look up a term").add_class("yl-look-up")  # see page.js
        share = self.button("Copy link", self._copy_link), self.button("Show the code", self._flip)
        button, question = report.controls(self, self._page.save)
        buttons = self.row(self._undo, self._redo, look_up, *share, button)
        header = w.HBox([catalogue.heading(self.name), buttons])
        guide = w.HTML(markup.notes([catalogue.TO_TRY.get(self.name, "")], "guide"))
        self._questions, self._fold = Lines(self).add_class("yl-questions"), Fold(self)
        above = guide, question, self._notice, self._questions, self._code, self._sentence
        below = self._busy, self._fold, self._html
        self._results = w.VBox([*above, self._picture, *below]).add_class("yl-results")
        left = w.VBox([*self.arrange(), self._editor]).add_class("yl-controls")
        body = w.HBox([left, self._results]).add_class("yl-body")
        self.children = [self._page, self._lifeline, header.add_class("yl-header"), body]
        for css in "yorklab", "tex2jax_ignore", "mathjax_ignore":
            self.add_class(css)

    def _react(self, names: set[str]) -> None:
        if self._redraw(names):
            self._show_code()
        else:
            self._restart()

    def _sync(self) -> None:
        super()._sync()
        if self.upload and self.upload is not self._history_of:
            self._history_of = self.upload  # columns and masks of another table do not fit this one
            self._history.clear()
        self._undo.disabled, self._redo.disabled = not self._history.past, not self._history.future
        self._remark()

    def _all_remarks(self) -> list[Remark]:
        view = self.view
        return distinct([*(view.remarks if view else ()), *self.remarks()])

    def _remark(self) -> None:
        with self._silently():
            self._questions.show(self.questions())
            self._fold.show(self._all_remarks(), urgent=self.result is None)

    def _restart(self) -> None:
        self._worker.submit(self._job())

    def _job(self) -> Job[Any]:
        return partial(type(self).compute, *self.inputs())

    def _show(self, result: R) -> None:
        self._present(result, result.view())

    def _tell(self, result: R) -> None:
        view = self._viewed()
        self._caption()
        self._sentence.value = markup.notes([view.sentence], "sentence")
        self._progress.value = view.progress
        visible(self._busy, view.progress < 1)
        self._results.remove_class("yl-stale")
        self._remark()
        self.shown(result)
        self._show_code()

    def _fail(self, error: Exception) -> None:
        message = str(error)
        if not isinstance(error, ValueError):
            logging.getLogger("yorklab").debug("dashboard failed", exc_info=error)
            message = f"yorklab could not do this ({type(error).__name__}: {error})."
        with LOCK:
            self.result = self.view = None
        self._caption()
        self._progress.value = 1
        self._results.add_class("yl-stale")
        word = message.split(" ")[0].rstrip(":")
        field = error.field if isinstance(error, Mistake) else self.blame.get(word, word)
        if field in self._messages:
            self.complain(field, message)
        self._sentence.value = markup.notes([message], "error")
        with suppress(Exception):  # which may be the very one that is being shown
            self._remark()
            self.shown(None)
        self._show_code()

    def _rest(self) -> None:
        self._busy.layout.display = "none"
        self._settle()

    def _show_code(self) -> None:
        if self._code.layout.display != "none":
            self._code.value = markup.code(self.code)

    def _flip(self) -> None:
        flip(self._code)
        self._show_code()

    def _copy_link(self) -> None:
        self._page.copy(self.link)
        remark = (
            "Your data is not included in this link. To share it too, use Save analysis."
            if self.upload
            else "This link restores the settings as they were when you copied it:"
        )
        self._notice.value = markup.notes([remark]) + markup.notes([self.link], "note yl-link")

    def _from_link(self, link: str) -> tuple[Changes, list[str]]:
        return links.parse(self.State(), link)

    def _hear(self, event: dict[str, Any]) -> None:
        match event:
            case {"event": "open", "page": str(page), "server": str(server)}:
                self._open(page, server)
            case {"event": "typed", "slider": key, "text": str(text)} if key in self._readouts:
                self._readouts[key](text)
            case {"event": "undo"}:
                self.undo()
            case {"event": "redo"}:
                self.redo()
            case {"event": "press"}:  # on a slider or a handle
                self._history.let_go()

    def _open(self, page: str, server: str) -> None:
        # The browser, not the server, hands over the address: a preheated kernel never sees it.
        fresh, self._location = not self._location, {"page": page, "server": server}
        if fresh and links.is_own_page(self.name, page):
            self.open_link(page)
            self._history.clear()  # the link is where this visit begins
            self._sync()
        for widget in self._sentence, self._html, self._busy.layout:
            widget.send_state()  # what changed while the page was loading
        self._lifeline.ready = True
