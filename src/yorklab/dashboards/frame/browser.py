"""What ipywidgets cannot do: the page's address, the clipboard and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget


def static(name: str) -> str:
    """The text of a script or a style sheet."""
    return (Path(__file__).with_name("static") / name).read_text("utf-8")


class Page(anywidget.AnyWidget):
    """Invisible. Brings the style sheet, and tells `listener` of the event "open"."""

    _esm, _css = static("page.js"), static("style.css")

    def __init__(self, listener: Callable[[dict[str, Any]], None] = lambda event: None) -> None:
        super().__init__()
        self.on_msg(lambda _, event, buffers: listener(event))

    def copy(self, text: str) -> None:
        self.send({"copy": text})

    def reveal(self, selector: str) -> None:
        self.send({"reveal": selector})

    def save(self, name: str, content: bytes) -> None:
        self.send({"save": name}, [content])
