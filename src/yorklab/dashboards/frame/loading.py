"""Uploading or pasting a file, and the options for reading it."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from yorklab import tables
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.source import Source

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
_ONE_AT_A_TIME = threading.Lock()


class Upload(anywidget.AnyWidget):
    """A file or pasted text. It travels in pieces, since Jupyter drops a message over 10 MB."""

    _esm = (Path(__file__).with_name("static") / "upload.js").read_text("utf-8")
    limit = traitlets.Int(tables.MAX_BYTES).tag(sync=True)
    label = traitlets.Unicode("Upload a file").tag(sync=True)

    def __init__(self, take: Callable[[bytes, str], None], refuse: Callable[[str], None]) -> None:
        super().__init__()
        self._take, self._refuse, self._content = take, refuse, bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        name, size = str(message["name"]), message["size"]
        if size > tables.MAX_BYTES:
            self._refuse(
                f"{name} has {size / 1e6:,.0f} MB; the limit is {tables.MAX_BYTES / 1e6:.0f} MB."
            )
            return
        del self._content[message["start"] :]
        self._content += b"".join(buffers)
        if len(self._content) < size:
            self.send({"next": len(self._content)})
        else:
            content, self._content = bytes(self._content), bytearray()
            self.send({"next": None})
            self._take(content, name)


class Loader(w.VBox):
    """Hands a file to `load(content, name, **options)`, and again when an option changes."""

    def __init__(self, load: Callable[..., Source]) -> None:
        self._load = load
        self._file: tuple[bytes, str] | None = None
        self.about, self._trouble = w.HTML(), w.HTML()
        self._reading = {
            name: w.Dropdown(options=[("automatic", None), *choices], description=name)
            for name, choices in READING.items()
        }
        for menu in self._reading.values():
            menu.observe(self._read_again, "index")
        menus = w.VBox(list(self._reading.values()))
        self._options = w.Accordion([menus], titles=["Reading options"], layout={"display": "none"})
        upload = Upload(self._take, self._refuse)
        super().__init__([upload, self._trouble, self.about, self._options])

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
                source = self._load(*file, **options)
                self._trouble.value = ""
                names = source.table.attrs["sheets"] if tables.is_workbook(file[0]) else []
            except Exception as error:  # a message, never a traceback
                self._refuse(f"{file[1]} was not loaded: {str(error).rstrip('.')}.")
                names = tables.sheet_names(file[0])  # another sheet may do
            sheets = self._reading["sheet"]
            if len(sheets.options) == 1 and names:
                self._file = None
                sheets.options = [("automatic", None), *zip(names, names, strict=True)]
                sheets.index, self._file = 0, file
