"""What ipywidgets cannot do: the page's address, the clipboard and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget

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
