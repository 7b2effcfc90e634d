"""Uploading or pasting files, and the options for reading them."""

import io
import math
import re
import threading
from collections.abc import Callable, Mapping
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
from yorklab.dashboards.frame.table.source import Reading, Source

# The options of read_table that are menus: what each is called, and its choices.
READING: dict[str, tuple[str, list[tuple[str, object]]]] = {
    "decimal": ("decimal", [('"." (1.5)', "."), ('"," (1,5)', ",")]),
    "thousands": ("thousands", [('"," (1,500)', ","), ('"." (1.500)', ".")]),
    "sep": (
        "separator",
        [("comma", ","), ("semicolon", ";"), ("tab", "\t"), ("spaces", " "), ("|", "|")],
    ),
    "dayfirst": ("dates", [("day before month", True), ("month before day", False)]),
    "header": ("column names", [("there are none", False), ("in the first line", True)]),
    "encoding": (
        "encoding",
        [
            (name, name)
            for name in (
                "utf-8",
                "cp1252",
                "cp1250",
                "cp1251",
                "cp1253",
                "cp932",
                "gbk",
                "mac_roman",
            )
        ],
    ),
    "drop_repeats": ("repeated readings", [("drop them", True), ("drop them, for methane", "CH₄")]),
}
_ONE_AT_A_TIME = threading.Lock()


class Upload(anywidget.AnyWidget):
    """A file or pasted text. It travels in pieces, since Jupyter drops a message over 10 MB.

    `take(content, name)` gets it. With `several`, the content is that of each file, by name.
    """

    _esm = static("upload.js")
    limit = traitlets.Int(tables.MAX_BYTES).tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    several = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        label: str,
        take: Callable[[Any, str], None],
        refuse: Callable[[str], None],
        several: bool = False,
    ) -> None:
        super().__init__(label=label, several=several)
        self._take, self._refuse, self._content = take, refuse, bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """The files come end to end, as one stream of bytes."""
        names, sizes = [str(name) for name in message["names"]], message["sizes"]
        if (size := sum(sizes)) > tables.MAX_BYTES:
            what = f"{names[0]} has" if len(names) == 1 else f"These {len(names):,} files have"
            limit = tables.MAX_BYTES / 1e6
            self._refuse(f"{what} {size / 1e6:,.0f} MB; the limit is {limit:.0f} MB.")
            return
        del self._content[message["start"] :]
        self._content += b"".join(buffers)
        if len(self._content) < size:
            self.send({"next": len(self._content)})
            return
        stream, self._content = io.BytesIO(self._content), bytearray()
        self.send({"next": None})
        files = {name: stream.read(size) for name, size in zip(names, sizes, strict=True)}
        self._take(files if self.several else files[names[0]], names[0])


def _choice(name: str, value: object) -> str | None:
    """A control of the reader and what to set it to, as the page has them; None if it has none."""
    choices: list[tuple[str, object]] = []
    if name == "header" and not isinstance(value, bool):
        name = "header line"
    elif name in READING:
        name, choices = READING[name]
    elif name != "missing":
        return None
    if value is None:
        return f"“{name}”"
    shown = next((text for text, known in choices if known == value), _written(value))
    return f"“{name}: {shown}”"


def spelt(message: str) -> str:
    """A message of the reader, with the controls of this page in place of its options."""

    def spell(name: str, value: object) -> str | None:
        if name == "sheet":
            return "“sheet”" if value is None else f"the sheet {value!r}"
        return (choice := _choice(name, value)) and f"{choice} under Reading options"

    return tables.respell(message, spell, "choose").replace(" under Reading options or ", " or ")


def _typed(text: str) -> object:
    """A typed code or line: a number if it is one."""
    for kind in int, float:
        with suppress(ValueError):
            if math.isfinite(value := kind(text)):
                return value
    return text


def _written(value: object) -> str:
    """A line or codes, as they would be typed."""
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


class Loader(w.VBox):
    """Hands files to `load(files, **options)`, and again when an option changes."""

    def __init__(self, load: Callable[..., Source]) -> None:
        self._load = load
        self._files: Mapping[str, bytes] = {}
        self._filling = False  # the controls are being set, not by the user
        self._about, self._trouble = w.HTML(), w.HTML()
        self._menus = {
            name: w.Dropdown(options=[("automatic", None), *choices], description=label)
            for name, (label, choices) in [("sheet", ("sheet", [])), *READING.items()]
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
        upload = Upload("Upload files", self._take, self._refuse, several=True)
        super().__init__([upload, self._trouble, self._about, sheet, self._options])

    def show(self, source: Source) -> None:
        """Say which table is on view, and offer the options that it was read with."""
        size = "{}: {:,} rows, {:,} columns.".format(source.label, *source.table.shape)
        self._about.value = markup.notes([size])
        reading = source.reading
        if not reading or reading.files is not self._files:
            self._fill(reading, source.table.attrs.get("sheets", []))

    def remedies(self, note: str) -> dict[str, Callable[[], None]]:
        """A button for each option that a note of the reader advises."""
        buttons: dict[str, Callable[[], None]] = {}

        def collect(name: str, value: object) -> None:
            if value is not None and (choice := _choice(name, value)):
                buttons[f"Read with {choice}"] = partial(self._choose, name, value)

        if self._files:
            tables.respell(note, collect)
        return buttons

    def _refuse(self, message: str) -> None:
        self._trouble.value = markup.notes([f"{message} Nothing was changed."], "error")

    def _take(self, content: bytes | Mapping[str, bytes], name: str) -> None:
        self._fill(Reading(named(content, name), {}), [])
        self._read_again()

    def _fill(self, reading: Reading | None, sheets: list[str]) -> None:
        """Set the controls as for this reading, without reading anything."""
        self._files, self._filling = reading.files if reading else {}, True
        try:
            visible(self._options, reading)
            self._menus["sheet"].options = [("automatic", None), *zip(sheets, sheets, strict=True)]
            visible(self._menus["sheet"], reading and len(sheets) > 1)
            for menu in self._menus.values():
                menu.index = 0
            self._line.value = self._codes.value = ""
            for name, value in reading.options.items() if reading else ():
                self._choose(name, value)
        finally:
            self._filling = False

    def _choose(self, name: str, value: object) -> None:
        if name == "missing":
            self._codes.value = "; ".join(filter(None, [self._codes.value, _written(value)]))
        elif name == "header" and not isinstance(value, bool):
            self._line.value = _written(value)
        elif menu := self._menus.get(name):
            if value not in [known for _, known in menu.options]:  # a rare encoding, say
                menu.options = [*menu.options, (str(value), value)]
            menu.value = value

    def _read_again(self, _: object = None) -> None:
        if self._filling:
            return
        if not self._files:
            self._refuse("This tab could not keep the file itself, so please upload it again.")
            return
        options = {k: menu.value for k, menu in self._menus.items() if menu.value is not None}
        if line := self._line.value.strip():
            options["header"] = _typed(line)
        if codes := list(filter(None, map(str.strip, re.split(";|, ", self._codes.value)))):
            options["missing"] = list(map(_typed, codes))
        reading = Reading(self._files, options)
        self._trouble.value = markup.notes([f"Reading {reading.label}…"])
        read = partial(self._read, reading)
        threading.Thread(target=read, name="yorklab-reader", daemon=True).start()

    def _read(self, reading: Reading) -> None:
        with _ONE_AT_A_TIME:
            if reading.files is not self._files:
                return
            try:
                source = self._load(reading.files, **reading.options)
                sheets = source.table.attrs.get("sheets", [])
                self._trouble.value = ""
            except Exception as error:  # a message, never a traceback
                why = spelt(str(error)).rstrip(".")
                verb = "was" if len(reading.files) == 1 else "were"
                self._refuse(f"{reading.label} {verb} not loaded: {why}.")
                sheets = tables.sheet_names(next(iter(reading.files.values())))  # another may do
            if sheets and reading.files is self._files and len(self._menus["sheet"].options) == 1:
                self._fill(reading, sheets)


def named(content: bytes | Mapping[str, bytes], name: str) -> Mapping[str, bytes]:
    """One file or several, as the content of each by its name."""
    return content if isinstance(content, Mapping) else {name: content}
