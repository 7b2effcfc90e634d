"""Numbers as people type them, with a decimal point or a decimal comma."""

import math
import re

import ipywidgets as w
import traitlets

_THOUSANDS = r"[+-]?[1-9]\d{{0,2}}(?:{mark}\d{{3}})+"


def typed(text: str, whole: bool = False) -> float:
    """The number that `text` means: "0,15" is 0.15, and so is "0.15".

    "5,000" is five thousand in English and five in German. Where only a `whole` number will do it
    is five thousand, as "5.000" is. Elsewhere it raises ValueError, as does any other text.
    """
    digits = text.strip().replace("−", "-")
    if not whole and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        small, large = (float(digits.replace(",", mark)) for mark in (".", ""))
        raise ValueError(f"{digits} could mean {small:g} or {large:g}. Please type one of those.")
    if whole or "," in digits:
        for mark, decimal in (",", "."), (".", ","):
            before, point, after = digits.partition(decimal)
            if re.fullmatch(_THOUSANDS.format(mark=re.escape(mark)), before):
                digits = before.replace(mark, "") + point + after
                break
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"“{text.strip()[:40]}” is not a number. Type one such as 0.15 or 0,15.")
    if whole and value % 1:
        raise ValueError(f"This must be a whole number, not {value:g}.")
    return value


def _shown(value: object, _: w.Widget) -> str:
    return "" if value is None else str(value).removesuffix(".0")


def _read(text: str, _: w.Widget) -> float | str | None:
    try:
        return typed(text) if text.strip() else None
    except ValueError:
        return text


class NumberBox(w.Text):
    """A box for text, since a browser's own box for numbers drops a decimal comma in silence.

    Its value is a number, None while it is empty, or the text if `typed` refuses that.
    """

    value = traitlets.Any().tag(sync=True, to_json=_shown, from_json=_read)
