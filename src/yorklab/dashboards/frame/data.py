"""The frame for dashboards that work on a table: uploading, pasting, saving and reopening it."""

import dataclasses
import threading
from typing import Any, ClassVar

import ipywidgets as w
import pandas as pd

from yorklab import tables
from yorklab.dashboards.frame import links, markup
from yorklab.dashboards.frame.board import Dashboard
from yorklab.dashboards.frame.browser import Upload
from yorklab.dashboards.frame.controls import Mistake, controls_of
from yorklab.tables.workbooks import is_workbook, sheet_names

# The options of read_table, under the names that its messages use.
READING: dict[str, list[tuple[str, Any]]] = {
    "sheet": [],
    "decimal": [('"." (1.5)', "."), ('"," (1,5)', ",")],
    "thousands": [('"," (1,500)', ","), ('"." (1.500)', ".")],
    "sep": [('","', ","), ('";"', ";"), ("tab", "\t"), ("spaces", " "), ('"|"', "|")],
    "dayfirst": [("True (day/month)", True), ("False (month/day)", False)],
    "header": [("False (no names)", False), ("True (names first)", True)],
    "encoding": [
        (name, name)
        for name in ("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "mac_roman")
    ],
    "missing": [
        (f"{code:g}", [code]) for code in (-9999, -999, -99, -999999, 9999, -999.9, -9999.9)
    ],
    "drop_repeats": [("True (drop repeated readings)", True)],
}
_KINDS = {"numbers": "fiu", "dates": "M", "any": "fiuMObTU"}


@dataclasses.dataclass(frozen=True, eq=False)
class Source:
    """A table whose rows are numbered from 1, what to call it, and the code that gives it."""

    table: pd.DataFrame
    label: str
    code: str
    uploaded: bool = False

    @staticmethod
    def of(table: pd.DataFrame, label: str, code: str, uploaded: bool = False) -> "Source":
        return Source(table.set_axis(pd.RangeIndex(1, len(table) + 1)), label, code, uploaded)

    def names(self, kind: str) -> list[str]:
        return [name for name, dtype in self.table.dtypes.items() if dtype.kind in _KINDS[kind]]

    def sigma(self, column: str, kind: str, of: str) -> tuple[Any, str]:
        """An uncertainty column as 1σ, and the code for that."""
        if kind == "1σ":
            return column, repr(column)
        values = tables.to_sigma(self.table[column], kind, self.table[of])
        return values, f"yl.tables.to_sigma(table[{column!r}], {kind!r}, table[{of!r}])"

    def unit(self, column: str) -> str:
        """The column's name, with its unit if the file gave one apart."""
        unit = self.table.attrs.get("units", {}).get(column)
        return f"{column} ({unit})" if unit and unit not in column else column


class DataDashboard(Dashboard):
    """A subclass also gives `example` and `guess`; `compute` takes the state and the `Source`."""

    example: ClassVar[Any]  # () -> Source

    def __init__(self, link: str | None = None, *, data: Any = None, **settings: Any) -> None:
        self._file: tuple[bytes, str] | None = None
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

    def load(self, content: bytes, name: str = "pasted.txt", **options: Any) -> None:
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

    def save(self) -> bytes:
        """The table, the masks and the settings as one file that `load` opens."""
        table = self.source.table.reset_index(drop=True)
        return tables.save_analysis(self.name, vars(self.state), table)

    def data_section(self, *items: Any) -> w.Widget:
        """Upload and paste, what was read, and how to read it; then `items`."""
        self._about, self._trouble = w.HTML(), w.HTML()
        self._reading = {
            name: w.Dropdown(options=[("automatic", None), *choices], description=name)
            for name, choices in READING.items()
        }
        for menu in self._reading.values():
            menu.observe(self._read_again, "index")
        self._options = w.Accordion(
            [w.VBox(list(self._reading.values()))], titles=["Reading options"]
        )
        self._options.layout.display = "none"
        self._described: Source | None = None
        self.follow(self._describe)
        upload = Upload(self._take, self._refuse)
        return self.section("", upload, self._trouble, self._about, self._options, *items)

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
            self._about.value = markup.notes([size]) + markup.notes(remarks, "warning")
            for name, control in self._specs.items():
                if control.columns:
                    names = source.names(control.columns)
                    self.controls[name].options = [("(none)", ""), *zip(names, names, strict=True)]

    def _refuse(self, message: str) -> None:
        self._trouble.value = markup.notes([f"{message} Nothing was changed."], "error")

    def _take(self, content: bytes, name: str) -> None:
        self._file = None
        self._reading["sheet"].options = [("automatic", None)]
        for menu in self._reading.values():
            menu.index = 0
        self._file = content, name
        self._options.layout.display = None
        self._read_again()

    def _read_again(self, _: Any = None) -> None:
        if self._file:
            options = {k: menu.value for k, menu in self._reading.items() if menu.value is not None}
            self._trouble.value = markup.notes([f"Reading {self._file[1]}…"])
            threading.Thread(target=self._read, args=(self._file, options), daemon=True).start()

    def _read(self, file: tuple[bytes, str], options: dict[str, Any]) -> None:
        with _ONE_AT_A_TIME:
            if file is not self._file:
                return
            try:
                self.load(*file, **options)
                self._trouble.value = ""
                names = self.source.table.attrs["sheets"] if is_workbook(file[0]) else []
            except Exception as error:  # a message, never a traceback
                self._refuse(f"{file[1]} was not loaded: {str(error).rstrip('.')}.")
                names = sheet_names(file[0])  # another sheet may do
            sheets = self._reading["sheet"]
            if len(sheets.options) == 1 and names:
                self._file = None
                sheets.options = [("automatic", None), *zip(names, names, strict=True)]
                sheets.index, self._file = 0, file


_ONE_AT_A_TIME = threading.Lock()
