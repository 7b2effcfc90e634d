"""Uploading or pasting a file, and the options for reading it."""

import math
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from yorklab import tables
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.browser import static
from yorklab.dashboards.frame.controls import visible
from yorklab.dashboards.frame.table.source import Source

# The options of read_table that are menus, under their own names.
READING: dict[str, list[tuple[str, object]]] = {
    "decimal": [('"." (1.5)', "."), ('"," (1,5)', ",")],
    "thousands": [('"," (1,500)', ","), ('"." (1.500)', ".")],
    "sep": [('","', ","), ('";"', ";"), ("tab", "\t"), ("spaces", " "), ('"|"', "|")],
    "dayfirst": [("True (day/month)", True), ("False (month/day)", False)],
    "header": [("False (no names)", False), ("True (names first)", True)],
    "encoding": [
        (name, name)
        for name in ("utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "mac_roman")
    ],
    "drop_repeats": [("True (drop repeated readings)", True)],
}
_ONE_AT_A_TIME = threading.Lock()


class Upload(anywidget.AnyWidget):
    """A file or pasted text. It travels in pieces, since Jupyter drops a message over 10 MB."""

    _esm = static("upload.js")
    limit = traitlets.Int(tables.MAX_BYTES).tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)

    def __init__(
        self, label: str, take: Callable[[bytes, str], None], refuse: Callable[[str], None]
    ) -> None:
        super().__init__(label=label)
        self._take, self._refuse, self._content = take, refuse, bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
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


def spelt(message: str) -> str:
    """A message of the reader, with the controls of this page in place of its options."""

    def spell(name: str, value: object) -> str | None:
        if name == "sheet":
            return "“sheet”" if value is None else f"the sheet {value!r}"
        if name == "header" and not isinstance(value, bool):
            name = "header line"
        elif name not in (*READING, "missing"):
            return None
        typed = "; ".join(map(str, value)) if isinstance(value, list) else value
        text = next((text for text, v in READING.get(name, []) if v == value), typed)
        return f"“{name}{'' if value is None else f': {text}'}” under Reading options"

    return tables.respell(message, spell, "choose").replace(" under Reading options or ", " or ")


def _typed(text: str) -> object:
    """A typed code or line: a number if it is one."""
    for kind in int, float:
        with suppress(ValueError):
            if math.isfinite(value := kind(text)):
                return value
    return text


class Loader(w.VBox):
    """Hands a file to `load(content, name, **options)`, and again when an option changes."""

    def __init__(self, load: Callable[..., Source]) -> None:
        self._load = load
        self._file: tuple[bytes, str] | None = None
        self.about, self._trouble = w.HTML(), w.HTML()
        self._menus = {
            name: w.Dropdown(options=[("automatic", None), *choices], description=name)
            for name, choices in [("sheet", []), *READING.items()]
        }
        self._line, self._codes = (
            w.Text(description=name, placeholder=hint, continuous_update=False)
            for name, hint in [("header line", "its number, from 1"), ("missing", "-9999; n.d.")]
        )
        sheet = self._menus["sheet"]
        options = [*(self._menus[name] for name in READING), self._line, self._codes]
        for control in sheet, *options:
            control.observe(self._read_again, "value")
        self._options = w.Accordion([w.VBox(options)], titles=["Reading options"])
        self._options.layout.display = sheet.layout.display = "none"
        upload = Upload("Upload a file", self._take, self._refuse)
        super().__init__([upload, self._trouble, self.about, sheet, self._options])

    def _refuse(self, message: str) -> None:
        self._trouble.value = markup.notes([f"{message} Nothing was changed."], "error")

    def _take(self, content: bytes, name: str) -> None:
        self._offer_sheets([], None)
        for menu in self._menus.values():
            menu.index = 0
        self._line.value = self._codes.value = ""
        self._file = content, name
        self._options.layout.display = None
        self._read_again()

    def _offer_sheets(self, names: list[str], file: tuple[bytes, str] | None) -> None:
        self._file, menu = None, self._menus["sheet"]  # with no file, nothing is read again
        menu.options = [("automatic", None), *zip(names, names, strict=True)]
        visible(menu, len(names) > 1).index = 0
        self._file = file

    def _read_again(self, _: object = None) -> None:
        if self._file:
            options = {k: menu.value for k, menu in self._menus.items() if menu.value is not None}
            if line := self._line.value.strip():
                options["header"] = _typed(line)
            if codes := list(filter(None, map(str.strip, re.split(";|, ", self._codes.value)))):
                options["missing"] = list(map(_typed, codes))
            self._trouble.value = markup.notes([f"Reading {self._file[1]}…"])
            read = partial(self._read, self._file, options)
            threading.Thread(target=read, name="yorklab-reader", daemon=True).start()

    def _read(self, file: tuple[bytes, str], options: dict[str, object]) -> None:
        with _ONE_AT_A_TIME:
            if file is not self._file:
                return
            try:
                names = self._load(*file, **options).table.attrs.get("sheets", [])
                self._trouble.value = ""
            except Exception as error:  # a message, never a traceback
                self._refuse(f"{file[1]} was not loaded: {spelt(str(error)).rstrip('.')}.")
                names = tables.sheet_names(file[0])  # another sheet may do
            if file is self._file and len(self._menus["sheet"].options) == 1:
                self._offer_sheets([] if tables.is_analysis(file[0]) else names, file)
