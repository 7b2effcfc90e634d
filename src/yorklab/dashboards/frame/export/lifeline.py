"""What outlives a kernel: the settings and the user's table, kept in the visitor's browser tab.

`static/lifeline.js` is the other half. It stores what is sent from here, hands it back after a
reload, and says on the page when the kernel is gone.
"""

import gzip
import json
import threading
import uuid
import zlib
from base64 import b64decode, b64encode
from typing import TYPE_CHECKING, Any

import anywidget
import ipywidgets as w
import traitlets

from yorklab import tables
from yorklab.dashboards.frame.browser import static
from yorklab.dashboards.frame.export import links
from yorklab.dashboards.frame.table.source import Reading, Source

if TYPE_CHECKING:
    from yorklab.dashboards.frame.board import Dashboard

MAX_KEPT = 3_000_000  # bytes of a compressed table. As text that is 4 MB, of a tab's 5
MAX_FILES = 1_000_000  # bytes of its compressed files, which only Reading options need
MAX_CELLS = 3_000_000  # a larger table is not worth packing to find out
LATER = 0.3  # seconds, after which the tab is told where a drag has got to
_TOO_LARGE = (
    f"This table is too large to be kept in the browser's tab ({MAX_KEPT / 1e6:.0f} MB, "
    "compressed), so a reload would lose it and its masks. Use Save analysis to keep your work."
)
_NOT_KEPT = "Your table was not kept in this tab, so this is the example. Please upload it again."


class Lifeline(anywidget.AnyWidget):
    _esm, _css = static("lifeline.js"), static("lifeline.css")
    name = traitlets.Unicode().tag(sync=True)
    ready = traitlets.Bool(False).tag(sync=True)  # the page's link has been applied

    def __init__(self, board: "Dashboard[Any, Any]") -> None:
        super().__init__(name=board.name)
        self._board: Any = board
        self._keeping = False  # only a dashboard's own page under Voilà asks for it
        # Masks belong to one table, so settings and table carry the same mark.
        self._source: Source | None = None
        self._mark = ""
        self._waiting = False  # to tell of a drag
        board.follow(self._follow)
        self.on_msg(lambda _, event, buffers: self._receive(event))

    def _receive(self, event: dict[str, Any]) -> None:
        if event["event"] == "resume" and not self._keeping:
            if event.get("settings"):
                self._restore(event["settings"], event.get("table") or {})
            self._keeping = True
            self._keep(self._board.state)
        elif event["event"] == "full":
            self._board.warn(_TOO_LARGE)
        elif event["event"] == "back":  # either side may have missed messages
            _resend(self._board)
            self._source = None
            self._keep(self._board.state)
            self.send({"back": True})

    def _follow(self, state: object) -> None:
        """Keep each change at once, but a slider's or a handle's many moves a moment later."""
        if not (self._keeping and self._board._moving):
            self._keep(state)
        elif not self._waiting:
            self._waiting = True
            threading.Timer(LATER, self._catch_up).start()

    def _catch_up(self) -> None:
        with self._board._lock:
            self._waiting = False
            self._keep(self._board.state)

    def _keep(self, state: object) -> None:
        if not self._keeping:
            return
        source, own_state = getattr(self._board, "own", None) or (None, None)
        if source is not self._source:
            self._source, self._mark = source, uuid.uuid4().hex if source else ""
            if source:
                threading.Thread(target=self._pack, args=(source, self._mark), daemon=True).start()
        link = self._board.link
        settings = {"link": link.partition("?")[2], "table": self._mark}
        if source:
            settings["values"] = json.dumps(vars(own_state))
        if source and not self._board.upload:  # the user is looking at an example
            settings["example"] = json.dumps(vars(state))
        # On Binder a link launches a new server, which is the way back once this one has ended.
        settings |= {"relaunch": link} if links.binder() else {}
        self.send({"settings": settings} | ({} if source else {"table": None}))

    def _pack(self, source: Source, mark: str) -> None:
        try:
            if source.table.size > MAX_CELLS:
                raise ValueError(_TOO_LARGE)
            if len(packed := gzip.compress(source.saved(self.name, {}), 5)) > MAX_KEPT:
                raise ValueError(_TOO_LARGE)
        except ValueError as error:
            if source is self._source:
                self.send({"table": None})
                self._board.warn(str(error))
            return
        kept: dict[str, object] = {"id": mark, "label": source.label, "code": source.code}
        kept["packed"] = b64encode(packed).decode()
        if source.reading:
            kept["options"] = json.dumps(source.reading.options, default=list)
            kept["files"] = _pack_files(source.reading, min(MAX_FILES, MAX_KEPT - len(packed)))
        if source is self._source:
            self.send({"table": kept})

    def _restore(self, settings: dict[str, str], kept: dict[str, Any]) -> None:
        """What a browser sends is checked as a link or an upload is."""
        try:
            if settings["table"] and settings["table"] == kept.get("id"):
                self._board.reopen(_source(kept), dict(json.loads(settings["values"])))
                self._source, self._mark = self._board.upload, settings["table"]
                if "example" in settings:
                    self._board.update(**json.loads(settings["example"]))
                return
            self._board.open_link(settings["link"], quietly=bool(settings["table"]))
            if settings["table"]:
                self._board.warn(_NOT_KEPT)
        except (ValueError, TypeError, KeyError, zlib.error) as error:
            self._board.warn(f"What this tab had kept could not be restored ({error}).")


def _pack_files(reading: Reading, room: int) -> dict[str, str]:
    """The files as text; none if they take more than `room` bytes, compressed."""
    if sum(map(len, reading.files.values())) > 20 * room:  # not worth packing to find out
        return {}
    packed = {name: gzip.compress(content, 5) for name, content in reading.files.items()}
    if sum(map(len, packed.values())) > room:
        return {}
    return {name: b64encode(content).decode() for name, content in packed.items()}


def _unpack(text: str) -> bytes:
    return zlib.decompressobj(wbits=31).decompress(b64decode(text), tables.MAX_BYTES)


def _source(kept: dict[str, Any]) -> Source:
    """The table that `Lifeline._pack` sent."""
    table, reading = tables.load_analysis(_unpack(kept["packed"]))[2], None
    if "options" in kept:
        files = {str(name): _unpack(text) for name, text in dict(kept["files"]).items()}
        reading = Reading(files, dict(json.loads(kept["options"])))
    return Source.of(table, str(kept["label"]), str(kept["code"]), True, reading)


def _resend(widget: w.Widget) -> None:
    """Make the page show the kernel's state again."""
    for part in widget, widget.layout:
        part.send_state()
    for child in getattr(widget, "children", ()):
        _resend(child)
