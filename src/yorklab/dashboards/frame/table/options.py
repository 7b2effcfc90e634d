"""The kind of errors that a page's fits have, and the library's advice in the page's own terms.

The library says `use errors="serial"`. A page names its menu instead, and has a button for it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from yorklab import tables
from yorklab._display import Note
from yorklab.dashboards.frame import Remark
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.table.phrases import with_symbols
from yorklab.dashboards.frame.table.rows import Rows
from yorklab.lines.methods import LABELS
from yorklab.mixing import FORMS

MENU = "Kind of errors"
# What the ± of a fit can allow for: each one's label in the menu, and its keywords of `yl.fit`.
ALLOWANCES: dict[str, tuple[str, dict[str, Any]]] = {
    "stated": ("As stated", {}),
    "scale": ("Scale by √MSWD", {"scale": True}),
    "scatter": ("Fit excess scatter", {"scatter": True}),
    "robust": ("Robust (uneven scatter)", {"errors": "robust"}),
    "serial": ("Serial (time series)", {"errors": "serial"}),
}


@dataclass(frozen=True)
class Fitting(Rows):
    """The settings of a page that fits lines, for its `State` to inherit.

    One menu stands for `robust`, `serial` and the page's own settings for excess scatter.
    """

    # The page's settings for the allowances "stated", "scale" and "scatter".
    EXCESS: ClassVar[Mapping[str, c.Changes]]

    robust: bool = c.flag(False, "Robust errors", when=lambda s: s.robust and not s.serial)
    serial: bool = c.flag(False, "Serial errors", when=lambda s: s.serial)

    @property
    def allowance(self) -> str:
        """The key of ALLOWANCES that is in effect. Of several that are set, the last counts."""
        if self.serial or self.robust:
            return "serial" if self.serial else "robust"
        held = (key for key, wanted in self.EXCESS.items() if wanted.items() <= vars(self).items())
        return next(held, "scatter")

    @classmethod
    def allowing(cls, key: str) -> c.Changes:
        """The settings for one of ALLOWANCES."""
        excess = cls.EXCESS.get(key, cls.EXCESS["stated"])
        return excess | {"robust": key == "robust", "serial": key == "serial"}

    def control(self, option: str, value: object) -> tuple[str, c.Changes] | None:
        """What the page calls an option of the library, and the settings that choose it.

        The settings are empty if they cannot be chosen at present, and all is None if the page
        has no such control.
        """
        for key, (label, keywords) in ALLOWANCES.items():
            if keywords == {option: value}:
                return f"“{label}” under “{MENU}”", self.allowing(key)
        if option == "method" and isinstance(value, str) and value in LABELS:
            return f"the method “{LABELS[value]}”", {"methods": (value,)}
        if option == "form" and isinstance(value, str) and value in FORMS:
            return f"the {FORMS[value]} plot", {"form": value}
        return None

    def spelt(self, message: str) -> str:
        """A note or a refusal of the library, with the page's words in place of its arguments."""

        def spell(option: str, value: object) -> str | None:
            control = self.control(option, value)
            return control and control[0]

        message = message.replace("yl.errors.Linear(relative=…)", "“Absolute + relative”")
        return tables.respell(with_symbols(message), spell, "choose")

    def refused(self, error: Exception) -> str:
        """A refusal of the library as a sentence. A symbol at its start stays as it is."""
        text = self.spelt(str(error)).rstrip(".") + "."
        return text[0].upper() + text[1:] if re.match("[a-z]{2}", text) else text

    def remark(self, text: str, n_rows: int, by: str = "") -> Remark:
        """A note of the library with buttons for its remedies. `by` names the methods it is of."""
        note = Note.of(text)
        buttons = dict(self.leaving_out(note.rows, n_rows))
        for option, value in note.remedy.items():
            words, settings = self.control(option, value) or ("", {})
            if settings:
                buttons[f"Use {words.partition(' under ')[0]}"] = settings
        return Remark(f"{by}: {self.spelt(note)}" if by else self.spelt(note), buttons)
