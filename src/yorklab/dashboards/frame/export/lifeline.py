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
from yorklab.dashboards.frame.table.source import Source

if TYPE_CHECKING:
    from yorklab.dashboards.frame.board import Dashboard

MAX_KEPT = 3_000_000  # bytes of a compressed table. As text that is 4 MB, of a tab's 5
MAX_CELLS = 3_000_000  # a larger table is not worth packing to find out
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
        board.follow(self._keep)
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

    def _keep(self, state: object) -> None:
        if not self._keeping:
            return
        source = self._board.upload
        if source is not self._source:
            self._source, self._mark = source, uuid.uuid4().hex if source else ""
            if source:
                threading.Thread(target=self._pack, args=(source, self._mark), daemon=True).start()
        link = self._board.link
        settings = {"link": link.partition("?")[2], "table": self._mark}
        settings |= {"values": json.dumps(vars(state))} if source else {}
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
        if source is self._source:
            about = {"id": mark, "label": source.label, "code": source.code}
            self.send({"table": about | {"packed": b64encode(packed).decode()}})

    def _restore(self, settings: dict[str, str], kept: dict[str, str]) -> None:
        """What a browser sends is checked as a link or an upload is."""
        try:
            if settings["table"] and settings["table"] == kept.get("id"):
                unzip = zlib.decompressobj(wbits=31).decompress
                table = tables.load_analysis(unzip(b64decode(kept["packed"]), tables.MAX_BYTES))[2]
                source = Source.of(table, str(kept["label"]), str(kept["code"]), uploaded=True)
                self._board.reopen(source, dict(json.loads(settings["values"])))
                self._source, self._mark = self._board.upload, settings["table"]
                return
            self._board.open_link(settings["link"], quietly=bool(settings["table"]))
            if settings["table"]:
                self._board.warn(_NOT_KEPT)
        except (ValueError, TypeError, KeyError, zlib.error) as error:
            self._board.warn(f"What this tab had kept could not be restored ({error}).")


def _resend(widget: w.Widget) -> None:
    """Make the page show the kernel's state again."""
    for part in widget, widget.layout:
        part.send_state()
    for child in getattr(widget, "children", ()):
        _resend(child)
