"""What a page has to ask and to say: questions above the result, and remarks folded below it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import ipywidgets as w

from yorklab._base import count
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.controls import visible
from yorklab.dashboards.frame.form import Form

# What a button does: it gives settings these values, or it calls this function.
Action = Mapping[str, object] | Callable[[], object]


@dataclass(frozen=True)
class Remark:
    """Something to know about a result, and what can be done about it.

    For example ``Remark("The points scatter too much.", {"Scale the errors": {"scale": True}})``.

    Attributes
    ----------
    text : str
        Plain text, which names the page's controls and not the library's arguments.
    buttons : mapping of str to Action
        What can be done about it, by the label of its button.
    controls : sequence of str or Widget
        Menus or boxes to stand beside it: settings by name, or widgets that the page keeps.
    """

    text: str
    buttons: Mapping[str, Action] = field(default_factory=dict)
    controls: Sequence[str | w.Widget] = ()


class Question(Remark):
    """Something that only the user knows. Its `controls` and `buttons` take the answer."""


def distinct(remarks: Iterable[Remark | str]) -> list[Remark]:
    """Each text once, in its first place. Of two that say the same, one with a remedy is kept."""
    found: dict[str, Remark] = {}
    for item in remarks:
        remark = Remark(item) if isinstance(item, str) else item
        if remark.text not in found or remark.buttons or remark.controls:
            found[remark.text] = remark
    return list(found.values())


class _Line(w.HBox):
    """One remark or question. Its widgets are kept while they fit, so a box keeps the focus."""

    children: Sequence[w.Widget]

    def __init__(self, form: Form[Any]) -> None:
        self._form, self._text, self._remark = form, w.HTML(), Remark("")
        self._buttons: dict[str, w.Button] = {}
        super().__init__([self._text])
        self.add_class("yl-remark")

    def show(self, remark: Remark) -> None:
        form, self._remark = self._form, remark
        self._text.value = markup.notes([remark.text], "text")
        old = self._buttons
        self._buttons = {
            label: old.pop(label, None) or form.button(label, partial(self._press, label))
            for label in remark.buttons
        }
        controls = [form.controls[k] if isinstance(k, str) else k for k in remark.controls]
        self.children = [self._text, *controls, *self._buttons.values()]
        for button in old.values():
            button.close()

    def _press(self, label: str) -> None:
        action = self._remark.buttons.get(label, {})
        if callable(action):
            action()
        else:
            self._form.update(**action)


class Lines(w.VBox):
    """Questions or remarks, each on a line with its answers."""

    children: Sequence[w.Widget]

    def __init__(self, form: Form[Any]) -> None:
        super().__init__()
        self._form = form
        self._lines: list[_Line] = []

    def show(self, remarks: Sequence[Remark]) -> None:
        while len(self._lines) < len(remarks):
            self._lines.append(_Line(self._form))
        for line, remark in zip(self._lines, remarks, strict=False):
            line.show(remark)
        self.children = self._lines[: len(remarks)]


class Fold(w.VBox):
    """The remarks, under a button that counts them."""

    def __init__(self, form: Form[Any]) -> None:
        self._lines, self._button = Lines(form), form.button("", self._flip)
        self._opened = self._urgent = False
        super().__init__([self._button, self._lines], layout={"display": "none"})
        self.add_class("yl-remarks")

    def show(self, remarks: Sequence[Remark], urgent: bool) -> None:
        """`urgent` unfolds them: where there is no result, a remedy may be the way to one."""
        self._urgent = urgent
        self._lines.show(remarks)
        visible(self, remarks)
        self._fold()

    def _flip(self) -> None:
        self._opened, self._urgent = not (self._opened or self._urgent), False
        self._fold()

    def _fold(self) -> None:
        unfolded = self._opened or self._urgent
        verb = "Hide" if unfolded else "Show"
        self._button.description = f"{verb} {count(len(self._lines.children), 'remark')}"
        visible(self._lines, unfolded)
