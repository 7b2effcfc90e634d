"""What ipywidgets cannot do: the page's address, the clipboard and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from yorklab.tables import MAX_BYTES

_STATIC = Path(__file__).with_name("static")


class Page(anywidget.AnyWidget):
    """Invisible. Brings the style sheet, and tells `listener` of the event "open"."""

    _esm = (_STATIC / "page.js").read_text("utf-8")
    _css = (_STATIC / "style.css").read_text("utf-8")

    def __init__(self, listener: Callable[[dict[str, Any]], None] = lambda event: None) -> None:
        super().__init__()
        self.on_msg(lambda _, event, buffers: listener(event))

    def copy(self, text: str) -> None:
        self.send({"copy": text})

    def reveal(self, selector: str) -> None:
        self.send({"reveal": selector})

    def save(self, name: str, content: bytes) -> None:
        self.send({"save": name}, [content])


class Upload(anywidget.AnyWidget):
    """A file or pasted text. It travels in pieces, since Jupyter drops a message over 10 MB."""

    _esm = (_STATIC / "upload.js").read_text("utf-8")
    limit = traitlets.Int(MAX_BYTES).tag(sync=True)
    label = traitlets.Unicode("Upload a file").tag(sync=True)

    def __init__(self, take: Callable[[bytes, str], None], refuse: Callable[[str], None]) -> None:
        super().__init__()
        self._take, self._refuse, self._content = take, refuse, bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        name, size = str(message["name"]), message["size"]
        if size > MAX_BYTES:
            self._refuse(f"{name} has {size / 1e6:,.0f} MB; the limit is {MAX_BYTES / 1e6:.0f} MB.")
            return
        del self._content[message["start"] :]
        self._content += b"".join(buffers)
        if len(self._content) < size:
            self.send({"next": len(self._content)})
        else:
            content, self._content = bytes(self._content), bytearray()
            self.send({"next": None})
            self._take(content, name)
