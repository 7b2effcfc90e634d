"""The frame for dashboards that work on a table: loading, showing, saving and reopening it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar

import ipywidgets as w
import pandas as pd

from yorklab import tables
from yorklab._base import Codes
from yorklab.dashboards.frame.board import Dashboard, R, S
from yorklab.dashboards.frame.controls import Changes, Mistake
from yorklab.dashboards.frame.export import links
from yorklab.dashboards.frame.remarks import Remark
from yorklab.dashboards.frame.table.loading import Loader, named, spelt
from yorklab.dashboards.frame.table.preview import Marks, Sheet
from yorklab.dashboards.frame.table.source import Reading, Source


class DataDashboard(Dashboard[S, R]):
    """A dashboard that works on a table.

    A page also gives `example` and `guess`, and its `compute` takes the state and the `Source`.

    Parameters
    ----------
    link : str, optional
        A link, or its query, whose settings are restored.
    data : DataFrame, path or bytes, optional
        A table or a file, in place of the example.
    **settings
        Values for fields of `State`. They override the link's, and what is guessed from `data`.
    """

    example: ClassVar[Callable[[], Source]]
    on_upload: ClassVar[Changes] = {}  # settings that go with any table of the user's

    def __init__(
        self,
        link: str | None = None,
        *,
        data: pd.DataFrame | tables.TableSource | None = None,
        **settings: object,
    ) -> None:
        self._own: Source | None = None
        self._own_state: S | None = None  # as it was when that table was last on view
        self._described: Source | None = None
        self._loader = Loader(self.load)
        self.sheet = Sheet(self._look, lambda *tick: self.attempt(lambda: self.mask(*tick)))
        if data is not None:
            table = data if isinstance(data, pd.DataFrame) else tables.read_table(data)
            self._own = Source.of(table.rename(columns=str), "Your table", "data", uploaded=True)
        super().__init__(link, **settings)

    # What a page defines

    def guess(self, source: Source) -> Changes:
        """The settings for a new table; ValueError if it is of no use to this dashboard."""
        raise NotImplementedError

    def guess_again(self, source: Source) -> Changes:
        """The settings for the table on view, read with other options. Its rows may have moved."""
        return self._guess(source)

    def source_for(self, settings: Mapping[str, object]) -> Source:
        """The table that these settings are about."""
        return self._own or self._example

    def remarks(self) -> Sequence[Remark | str]:
        """The reader's notes on the file. A page adds its own to them."""
        notes = self.source.table.attrs.get("notes", [])
        if self.source.code == "data":  # the caller read it, and has `read_table`'s options
            return list(notes)
        return [Remark(spelt(note), self._loader.remedies(note)) for note in notes]

    def marks(self) -> Marks:
        """What the view of the table shows beside it. There may be no result."""
        return Marks()

    def mask(self, rows: Codes, on: bool) -> None:
        """Mask or unmask these rows, counted from 1."""

    # For programs and tests

    @property
    def source(self) -> Source:
        """The table on view."""
        return self.source_for(vars(self.state))

    @property
    def upload(self) -> Source | None:
        """The table on view, if it is the user's own."""
        return self.source if self.source.uploaded else None

    @property
    def own(self) -> tuple[Source, S] | None:
        """The user's table and its settings, also while they look at an example."""
        if upload := self.upload:
            return upload, self.state
        return (self._own, self._own_state) if self._own and self._own_state else None

    def doubts(self) -> list[str]:
        """The questions that stand above the result."""
        with self._lock:
            return [question.text for question in self.questions()]

    def load(
        self, content: bytes | Mapping[str, bytes], name: str = "pasted.txt", **options: object
    ) -> Source:
        """Take a file or a saved analysis. If that raises, data and settings stay as they were.

        Parameters
        ----------
        content : bytes or mapping
            Anything that `yl.read_table` reads, or what `save` gave. Several files of one layout
            are given by name, as in ``{"may.csv": ..., "june.csv": ...}``, and are joined.
        name : str
            What the page and its code call the file.
        **options
            They go to `yl.read_table`.

        Returns
        -------
        Source
            The table that was loaded.
        """
        files = named(content, name)
        if not files:
            raise ValueError("there is no file to load")
        name, first = next(iter(files.items()))
        if len(files) == 1 and tables.is_analysis(first):
            dashboard, saved, table = tables.load_analysis(first)
            if dashboard != self.name:
                raise ValueError(f"it was saved from the {dashboard!r} dashboard; open it there")
            code = f'yl.tables.load_analysis(open({name!r}, "rb").read())[2]'
            self.reopen(source := Source.of(table, name, code, uploaded=True), saved)
        else:
            source, before = Reading(files, options).source(), self.source
            again = before.reading and before.reading.files is files
            alike = again and before.table.dtypes.equals(source.table.dtypes)
            self._adopt(source, self.guess_again(source) if alike else self._guess(source))
        return source

    def reopen(self, source: Source, saved: Mapping[str, object]) -> None:
        """Put a table in place with its saved settings, and say which of those cannot be used."""
        settings, problems = self._fitting(*links.accept(self.State(), saved), source)
        self._adopt(source, vars(self.State()) | self._blank() | settings | self.on_upload)
        self.warn(*problems)

    def save(self) -> bytes:
        """The table, the masks and the settings as one file that `load` opens."""
        with self._lock:
            state, source = self.state, self.source
        return source.saved(self.name, vars(state))

    # For `arrange`

    def data_section(self, *items: str | w.Widget) -> w.Widget:
        """Upload and paste, what was read, and how to read it; then `items`."""
        self.follow(self._describe)
        return self.section("", self._loader, *items)

    def save_button(self) -> w.Button:
        file = f"{self.name}-analysis.json"
        return self.button("Save analysis", lambda: self._page.save(file, self.save()))

    # Wiring

    @cached_property
    def _example(self) -> Source:
        return type(self).example()

    def inputs(self) -> tuple[object, ...]:
        return self.state, self.source

    def _lay_out(self) -> None:
        if self._own:  # first, so that an x given by name finds its own uncertainties
            self.state = self._changed(self._guess(self._own))
        super()._lay_out()
        self._results.children = [*self._results.children, self.sheet]

    def _look(self) -> tuple[Source, Marks]:
        with self._lock:
            return self.source, self.marks()

    def _restart(self) -> None:
        if self.source is not self._described:
            self._picture.forget()
        super()._restart()

    def shown(self, result: R | None) -> None:
        self.sheet.refresh()

    def _blank(self) -> Changes:
        """The settings that belong to a table, with no table in mind."""
        bound = {k: c for k, c in self._specs.items() if c.of_data}
        return {k: "" if c.columns else getattr(self.State(), k) for k, c in bound.items()}

    def _adopt(self, source: Source, settings: Changes) -> None:
        with self._lock:
            before, self._own = self._own, source
            try:
                self.update(**settings)
            except ValueError:
                self._own = before
                raise

    def _guess(self, source: Source) -> Changes:
        return self._blank() | self.guess(source) | self.on_upload

    def _changed(self, changes: Mapping[str, object]) -> S:
        source = self.source_for(vars(self.state) | dict(changes))
        for name, column in self._absent(changes, source).items():
            label = self._specs[name].label
            raise Mistake(name, f"{label}: the table has no such column as {column!r}")
        return super()._changed(changes)

    def _absent(self, settings: Mapping[str, object], source: Source) -> dict[str, str]:
        """The settings that name a column which the table lacks."""
        kinds = {k: self._specs[k].columns for k in settings if k in self._specs}
        named = {k: str(settings[k]) for k, kind in kinds.items() if kind and settings[k]}
        return {k: name[:60] for k, name in named.items() if name not in source.names(kinds[k])}

    def _fitting(
        self, settings: Changes, problems: list[str], source: Source
    ) -> tuple[Changes, list[str]]:
        for name, column in self._absent(settings, source).items():
            del settings[name]
            problems.append(f"Using the default for {name}: there is no column {column!r}.")
        return settings, problems

    def _from_link(self, link: str) -> tuple[Changes, list[str]]:
        settings, problems = super()._from_link(link)
        if self.upload:  # a link's columns and masks are those of an example
            kept = {k: v for k, v in settings.items() if not self._specs[k].of_data}
            return kept | self.on_upload, problems
        return self._fitting(settings, problems, self.source_for(vars(self.State()) | settings))

    def _describe(self, state: S) -> None:
        source = self.source
        if source.uploaded:
            self._own_state = state
        if self._described is not source:
            self._described = source
            self._loader.show(source)
            for name, control in self._specs.items():
                if control.columns:
                    names = source.names(control.columns)
                    self.controls[name].options = [("(none)", ""), *zip(names, names, strict=True)]
