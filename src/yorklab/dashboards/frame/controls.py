"""Declaring a dashboard's state: each field says its default, its valid values and its widget."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from yorklab._base import number, one_of, whole
from yorklab.tables import SIGMA_KINDS


class Mistake(ValueError):
    """An error to be shown beside the control of the state's field `field`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@contextmanager
def blaming(field: str, wording: Callable[[Exception], str] = str) -> Iterator[None]:
    """Show a refusal by the library beside this field."""
    try:
        yield
    except ValueError as error:
        raise Mistake(field, wording(error)) from None


@dataclasses.dataclass(frozen=True)
class Control:
    label: str
    clean: Callable[[Any], Any]  # a value from anywhere to a valid one, or ValueError
    make: Callable[[], w.Widget] | None = None
    when: Callable[[Any], bool] | None = None  # of the state: is the control shown?
    of_data: bool = False  # meaningless without the table, so not shared along with an upload
    columns: str = ""  # "numbers", "dates" or "any": the value is such a column's name, or ""


def setting(default: Any, label: str, clean: Any, make: Any = None, **options: Any) -> Any:
    """A field of a state dataclass. Values are text, numbers, booleans or tuples of them."""
    control = Control(label, clean, make, **options)
    return dataclasses.field(default=default, metadata={"control": control})


def controls_of(state: Any) -> dict[str, Control]:
    return {field.name: field.metadata["control"] for field in dataclasses.fields(state)}


def bounded(label: str, low: float, high: float, integer: bool) -> Callable[[Any], Any]:
    def clean(value: Any) -> float:
        if integer:
            return whole(label, value, int(low), high)
        value = number(label, value)
        if not low <= value <= high:
            raise ValueError(f"{label} must be between {low:g} and {high:g}, not {value:g}")
        return value

    return clean


# ipywidgets refuses the ~ that drops trailing zeros, though the browser understands it.
class Slider(w.FloatSlider):
    readout_format = traitlets.Unicode(".3~r").tag(sync=True)


class LogSlider(w.FloatLogSlider):
    readout_format = traitlets.Unicode(".3~r").tag(sync=True)


def slider(
    default: float, label: str, low: float, high: float, *, log: bool = False, **options: Any
) -> Any:
    """Of whole numbers if `default` is an int; otherwise of the three digits that it shows."""
    within = bounded(label, low, high, isinstance(default, int))
    if isinstance(default, int):
        make = partial(w.IntSlider, default, min=low, max=high, description=label)
        return setting(default, label, within, make, **options)

    def clean(value: Any) -> float:
        return within(float(f"{number(label, value):.3g}"))

    # No step: the browser would round a preset or a link's value to it and send that back.
    kind, ends = (LogSlider, (math.log10(low), math.log10(high))) if log else (Slider, (low, high))
    make = partial(kind, default, min=ends[0], max=ends[1], step=None, description=label)
    return setting(default, label, clean, make, **options)


def count(default: int, label: str, steps: list[int], **options: Any) -> Any:
    """A slider over round numbers. Any whole number in their range is valid too."""

    def make() -> w.Widget:
        return Ladder(options=[(f"{n:,}", n) for n in steps], value=default, description=label)

    return setting(default, label, bounded(label, steps[0], steps[-1], True), make, **options)


class Ladder(w.SelectionSlider):
    options: Any

    def admit(self, value: int) -> None:
        rungs = {n for _, n in self.options}
        if value not in rungs:
            self.options = [(f"{n:,}", n) for n in sorted(rungs | {value})]


def box(default: float, label: str, low: float, high: float, **options: Any) -> Any:
    """A number to be typed."""

    def make() -> w.Widget:
        return w.FloatText(default, description=label)

    return setting(default, label, bounded(label, low, high, False), make, **options)


def choice(
    default: str, label: str, labels: Mapping[str, str], *, buttons: bool = False, **options: Any
) -> Any:
    def clean(value: Any) -> str:
        one_of(label, value, labels)
        return value

    def make() -> w.Widget:
        pairs = [(text, value) for value, text in labels.items()]
        if buttons:
            return w.ToggleButtons(options=pairs, value=default)
        return w.Dropdown(options=pairs, value=default, description=label)

    return setting(default, label, clean, make, **options)


def flag(default: bool, label: str, **options: Any) -> Any:
    def clean(value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValueError(f"{label} must be true or false, not {value!r}")
        return value

    def make() -> w.Widget:
        return w.Checkbox(default, description=label, indent=False)

    return setting(default, label, clean, make, **options)


class Checkboxes(w.GridBox):
    value = traitlets.Tuple()

    def __init__(self, labels: Mapping[str, str]) -> None:
        self._boxes = {k: w.Checkbox(description=v, indent=False) for k, v in labels.items()}
        super().__init__(list(self._boxes.values()))
        self.add_class("yl-checks" if max(map(len, labels.values())) > 8 else "yl-checks-short")
        for name, checkbox in self._boxes.items():
            checkbox.observe(lambda change, name=name: self._tick(name, change["new"]), "value")

    def _tick(self, name: str, on: bool) -> None:
        if on != (name in self.value):
            self.value = tuple(k for k in self._boxes if (on if k == name else k in self.value))

    @traitlets.observe("value")
    def _show(self, _: Any) -> None:
        for name, checkbox in self._boxes.items():
            checkbox.value = name in self.value


def several(default: tuple[str, ...], label: str, labels: Mapping[str, str], **options: Any) -> Any:
    def clean(values: Any) -> tuple[str, ...]:
        if not isinstance(values, list | tuple) or not values:
            raise ValueError(f"{label}: choose at least one")
        for value in values:
            one_of(label, value, labels)
        return tuple(name for name in labels if name in values)

    return setting(default, label, clean, lambda: Checkboxes(labels), **options)


def _text(label: str) -> Callable[[Any], str]:
    def clean(value: Any) -> str:
        if not isinstance(value, str):
            raise ValueError(f"{label} must be text, not {value!r}")
        return value

    return clean


def text(default: str, label: str, hint: str = "", **options: Any) -> Any:
    def make() -> w.Widget:
        return w.Text(default, description=label, placeholder=hint, continuous_update=False)

    return setting(default, label, _text(label), make, **options)


def column(default: str, label: str, kind: str = "numbers", **options: Any) -> Any:
    """The name of one of the table's columns, or "" for none."""

    def make() -> w.Widget:
        return w.Dropdown(description=label)

    return setting(default, label, _text(label), make, of_data=True, columns=kind, **options)


def sigma_kind(when: Callable[[Any], Any]) -> Any:
    """What a column of uncertainties holds."""
    return choice("1σ", "which holds", {k: k for k in SIGMA_KINDS}, when=when, of_data=True)


def lines(default: str, label: str) -> Any:
    def make() -> w.Widget:
        return w.Textarea(default, description=label, rows=7, continuous_update=False)

    return setting(default, label, _text(label), make)


class Menu(w.Dropdown):
    """Its options come and go with the data or the result: see `Form.offer`."""


def name(label: str, **options: Any) -> Any:
    """One of a changing set of names; "" leaves the choice to the dashboard."""
    return setting("", label, _text(label), lambda: Menu(description=label), **options)


def pair(names: list[str], first: str, second: str) -> list[str]:
    """The two chosen names; others stand in for those that are gone. Fewer if there are no two."""
    first = first if first in names else next(iter(names), "")
    others = [other for other in names if other != first]
    return [first] * bool(names) + ([second] if second in others else others[-1:])


def seed() -> Any:
    return setting(0, "seed", bounded("seed", 0, 2**32, True))
