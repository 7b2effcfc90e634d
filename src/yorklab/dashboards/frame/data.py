"""The frame for dashboards that work on a table: loading, saving and reopening it."""

from collections.abc import Callable
from typing import Any, ClassVar

import ipywidgets as w
import pandas as pd

from yorklab import tables
from yorklab.dashboards.frame import links, markup
from yorklab.dashboards.frame.board import Dashboard
from yorklab.dashboards.frame.controls import Mistake, controls_of
from yorklab.dashboards.frame.loading import Loader
from yorklab.dashboards.frame.source import Source


class DataDashboard(Dashboard):
    """A subclass also gives `example` and `guess`; `compute` takes the state and the `Source`."""

    example: ClassVar[Callable[[], Source]]

    def __init__(self, link: str | None = None, *, data: Any = None, **settings: Any) -> None:
        if data is None:
            self.source = type(self).example()
        else:
            table = data if isinstance(data, pd.DataFrame) else tables.read_table(data)
            self.source = Source.of(table.rename(columns=str), "Your table", "data", uploaded=True)
            settings = self._blank() | self.guess(self.source) | settings
        super().__init__(link, **settings)

    def guess(self, source: Source) -> dict[str, Any]:
        """The settings for a new table; ValueError if it is of no use to this dashboard."""
        raise NotImplementedError

    def inputs(self) -> tuple[Any, ...]:
        return self.state, self.source

    def load(self, content: bytes, name: str = "pasted.txt", **options: Any) -> Source:
        """Take a file or a saved analysis. If that raises, data and settings stay as they were."""
        problems: list[str] = []
        if tables.is_analysis(content):
            dashboard, saved, table = tables.load_analysis(content)
            if dashboard != self.name:
                raise ValueError(f"it was saved from the {dashboard!r} dashboard; open it there")
            code = f'yl.tables.load_analysis(open({name!r}, "rb").read())[2]'
            source = Source.of(table, name, code, uploaded=True)
            settings, problems = self._fitting(*links.accept(self.State(), saved), source)
            settings = vars(self.State()) | self._blank() | settings
        else:
            table = tables.read_table(content, warn=False, **options)
            arguments = "".join(f", {key}={value!r}" for key, value in options.items())
            source = Source.of(table, name, f"yl.read_table({name!r}{arguments})", uploaded=True)
            settings = self._blank() | self.guess(source)
        with self._lock:
            before, self.source = self.source, source
            try:
                self._canvases = {}  # the old table's limits are no guide to the new one's
                self.update(**settings)
            except ValueError:
                self.source = before
                raise
        self._notice.value = markup.notes(problems, "warning")
        return source

    def save(self) -> bytes:
        """The table, the masks and the settings as one file that `load` opens."""
        table = self.source.table.reset_index(drop=True)
        return tables.save_analysis(self.name, vars(self.state), table)

    def data_section(self, *items: Any) -> w.Widget:
        """Upload and paste, what was read, and how to read it; then `items`."""
        self._loader = Loader(self.load)
        self._described: Source | None = None
        self.follow(self._describe)
        return self.section("", self._loader, *items)

    def save_button(self) -> w.Button:
        file = f"{self.name}-analysis.json"
        return self.button("Save analysis", lambda: self._page.save(file, self.save()))

    def _blank(self) -> dict[str, Any]:
        """The settings that belong to a table, with no table in mind."""
        bound = {k: c for k, c in controls_of(self.State).items() if c.of_data}
        return {k: "" if c.columns else getattr(self.State(), k) for k, c in bound.items()}

    def _clean(self, name: str, value: Any) -> Any:
        control, value = self._specs[name], super()._clean(name, value)
        if control.columns and value and value not in self.source.names(control.columns):
            raise Mistake(name, f"{control.label}: the table has no such column as {value!r}")
        return value

    def _fitting(self, settings: dict[str, Any], problems: list[str], source: Source) -> Any:
        """Without the settings that name a column which the table lacks."""
        for name, value in list(settings.items()):
            kind = self._specs[name].columns
            if kind and value and value not in source.names(kind):
                del settings[name]
                problems.append(f"Using the default for {name}: there is no column {value[:60]!r}.")
        return settings, problems

    def _from_link(self, link: str) -> tuple[dict[str, Any], list[str]]:
        return self._fitting(*super()._from_link(link), self.source)

    def _query(self) -> str:
        return links.query(self.state, self.source.uploaded)

    def _link_remark(self) -> str:
        if not self.source.uploaded:
            return super()._link_remark()
        return "Your data is not included in this link. To share it too, use Save analysis."

    def _describe(self, _: Any) -> None:
        source = self.source
        if self._described is not source:
            self._described = source
            size = "{}: {:,} rows, {:,} columns.".format(source.label, *source.table.shape)
            remarks = source.table.attrs.get("notes", [])
            self._loader.about.value = markup.notes([size]) + markup.notes(remarks, "warning")
            for name, control in self._specs.items():
                if control.columns:
                    names = source.names(control.columns)
                    self.controls[name].options = [("(none)", ""), *zip(names, names, strict=True)]
