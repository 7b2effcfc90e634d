"""What ipywidgets cannot do: the page's address, keys, the glossary, the clipboard and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget

from yorklab import glossary


def static(name: str) -> str:
    """The text of a script or a style sheet."""
    return (Path(__file__).with_name("static") / name).read_text("utf-8")


class Page(anywidget.AnyWidget):
    """Invisible. Brings the style sheet and the glossary, and tells `listener` of events."""

    _esm, _css = static("glossary.js") + static("page.js"), static("style.css")

    def __init__(self, listener: Callable[[dict[str, Any]], None] = lambda event: None) -> None:
        super().__init__()
        self.on_msg(lambda _, event, buffers: listener(event))
        self.on_msg(lambda _, event, buffers: self._look_up(event))

    def copy(self, text: str) -> None:
        self.send({"copy": text})

    def reveal(self, selector: str) -> None:
        self.send({"reveal": selector})

    def save(self, name: str, content: bytes) -> None:
        self.send({"save": name}, [content])

    def _look_up(self, event: dict[str, Any]) -> None:
        match event:
            case {"event": "look up", "text": str(shown)}:
                here = glossary.found_in(shown)
                terms = [
                    {"names": [t.name, *t.also], "meaning": t.meaning, "here": t in here}
                    for t in glossary.TERMS
                ]
                self.send({"terms": terms})
            case {"event": "explain", "labels": list(labels)}:
                self.send({"tips": [[label, _tooltip(str(label))] for label in labels]})


def _tooltip(label: str) -> str:
    return "\n\n".join(f"{term.name}: {term.meaning}" for term in glossary.found_in(label))
