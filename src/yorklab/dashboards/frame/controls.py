"""Declaring a dashboard's state: each field says its default, its valid values and its widget."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypedDict, TypeVar, Unpack

import ipywidgets as w
import numpy as np
import traitlets

from yorklab._base import number, one_of, whole
from yorklab.dashboards.frame.typed import NumberBox, typed

T = TypeVar("T")
N = TypeVar("N", int, float)
B = TypeVar("B", float, float | None)
Changes = dict[str, Any]  # settings by name
When = Callable[[Any], object]  # of a page's own state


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


class Options(TypedDict, total=False):
    """What every kind of field takes as `**options`: see `Control`."""

    when: When | None
    of_data: bool
    cosmetic: bool


@dataclasses.dataclass(frozen=True)
class Control:
    label: str
    clean: Callable[[object], object]  # a value from anywhere to a valid one, or ValueError
    make: Callable[[], w.Widget] | None = None
    columns: str = ""  # "numbers", "dates" or "any": the value is such a column's name, or ""
    when: When | None = None  # is the control shown?
    of_data: bool = False  # meaningless without the table, so not shared along with an upload
    cosmetic: bool = False  # changes the figure but no number, so nothing is computed again


def setting(
    default: T,
    label: str,
    clean: Callable[[object], object],
    make: Callable[[], w.Widget] | None = None,
    columns: str = "",
    **options: Unpack[Options],
) -> T:
    """A field of a state dataclass. Values are text, numbers, booleans or tuples of them."""
    control = Control(label, clean, make, columns, **options)
    return dataclasses.field(default=default, metadata={"control": control})


def controls_of(state: Any) -> dict[str, Control]:
    return {field.name: field.metadata["control"] for field in dataclasses.fields(state)}


def bounded(label: str, low: float, high: float, integer: bool) -> Callable[[object], float]:
    def clean(value: object) -> float:
        if integer:
            return whole(label, value, int(low), high)
        if not low <= (value := number(label, value)) <= high:
            raise ValueError(f"{label} must be between {low:g} and {high:g}, not {value:g}")
        return value

    return clean


def _rounded(label: str, low: float, high: float, digits: int) -> Callable[[object], float]:
    within = bounded(label, low, high, False)
    return lambda value: within(float(f"{number(label, value):.{digits}g}"))


def _of_type(
    label: str, kind: type[T], check: Callable[[T], object] = bool
) -> Callable[[object], T]:
    def clean(value: object) -> T:
        if not isinstance(value, kind):
            wanted = "text" if kind is str else "true or false"
            raise ValueError(f"{label} must be {wanted}, not {value!r}")
        check(value)
        return value

    return clean


def visible(widget: w.Widget, shown: object) -> w.Widget:
    if widget.layout.display != (display := None if shown else "none"):  # far quicker than setting
        widget.layout.display = display
    return widget


def flip(widget: w.Widget) -> None:
    """Show it if it is hidden, and hide it if it is shown."""
    visible(widget, widget.layout.display == "none")


# ipywidgets refuses the ~ that drops trailing zeros, though the browser understands it.
class Slider(w.FloatSlider):
    readout_format = traitlets.Unicode(".3~r").tag(sync=True)


class LogSlider(w.FloatLogSlider):
    readout_format = traitlets.Unicode(".3~r").tag(sync=True)


def slider(
    default: N,
    label: str,
    low: float,
    high: float,
    *,
    log: bool = False,
    **options: Unpack[Options],
) -> N:
    """Of whole numbers if `default` is an int; otherwise of the three digits that it shows."""
    if isinstance(default, int):
        make = partial(w.IntSlider, default, min=low, max=high, description=label)
        return setting(default, label, bounded(label, low, high, True), make, **options)

    # No step: the browser would round a preset or a link's value to it and send that back.
    kind, ends = (LogSlider, (math.log10(low), math.log10(high))) if log else (Slider, (low, high))
    make = partial(kind, default, min=ends[0], max=ends[1], step=None, description=label)
    return setting(default, label, _rounded(label, low, high, 3), make, **options)


def count(default: int, label: str, steps: list[int], **options: Unpack[Options]) -> int:
    """A slider over round numbers. Any whole number in their range is valid too."""
    make = partial(Ladder, options=[(f"{n:,}", n) for n in steps], value=default, description=label)
    return setting(default, label, bounded(label, steps[0], steps[-1], True), make, **options)


class Ladder(w.SelectionSlider):
    options: Sequence[tuple[str, int]]

    def admit(self, value: int) -> None:
        rungs = {n for _, n in self.options}
        if value not in rungs:
            self.options = [(f"{n:,}", n) for n in sorted(rungs | {value})]


def box(default: B, label: str, low: float, high: float, **options: Unpack[Options]) -> B:
    """A number to be typed. If `default` is None the box may be left empty, which gives None."""
    within = bounded(label, low, high, False)

    def clean(value: object) -> float | None:
        if value is not None:
            return within(typed(value) if isinstance(value, str) else value)
        if default is not None:
            raise ValueError(f"{label} needs a number")
        return None

    hint = "not given" if default is None else ""
    make = partial(NumberBox, default, description=label, placeholder=hint, continuous_update=False)
    return setting(default, label, clean, make, **options)


def choice(
    default: T,
    label: str,
    labels: Mapping[str, str],
    *,
    buttons: bool = False,
    **options: Unpack[Options],
) -> T:
    """One of the keys of `labels`, from a menu or a row of `buttons`."""

    def clean(value: object) -> object:
        one_of(label, value, labels)
        return value

    kind = w.ToggleButtons if buttons else partial(w.Dropdown, description=label)
    make = partial(kind, options=[(text, key) for key, text in labels.items()], value=default)
    return setting(default, label, clean, make, **options)


def flag(default: bool, label: str, **options: Unpack[Options]) -> bool:
    make = partial(w.Checkbox, default, description=label, indent=False)
    return setting(default, label, _of_type(label, bool), make, **options)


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
    def _show(self, _: object) -> None:
        for name, checkbox in self._boxes.items():
            checkbox.value = name in self.value


def several(
    default: tuple[T, ...], label: str, labels: Mapping[str, str], **options: Unpack[Options]
) -> tuple[T, ...]:
    """At least one of the keys of `labels`."""

    def clean(values: object) -> tuple[str, ...]:
        if not isinstance(values, list | tuple) or not values:
            raise ValueError(f"{label}: choose at least one")
        for value in values:
            one_of(label, value, labels)
        return tuple(name for name in labels if name in values)

    return setting(default, label, clean, lambda: Checkboxes(labels), **options)


def text(
    label: str, hint: str, check: Callable[[str], object] = bool, **options: Unpack[Options]
) -> str:
    """A line that starts empty. It is refused if `check` raises."""
    make = partial(w.Text, description=label, placeholder=hint, continuous_update=False)
    return setting("", label, _of_type(label, str, check), make, **options)


def column(default: str, label: str, kind: str = "numbers", when: When | None = None) -> str:
    """The name of one of the table's columns, or "" for none."""
    make = partial(w.Dropdown, description=label)
    return setting(default, label, _of_type(label, str), make, kind, when=when, of_data=True)


def lines(default: str, label: str) -> str:
    make = partial(w.Textarea, default, description=label, rows=7, continuous_update=False)
    return setting(default, label, _of_type(label, str), make)


class Menu(w.Dropdown):
    """Its options come and go with the data or the result: see `Form.offer`."""


def name(label: str, **options: Unpack[Options]) -> str:
    """One of a changing set of names; "" leaves the choice to the dashboard."""
    return setting("", label, _of_type(label, str), lambda: Menu(description=label), **options)


def pair(names: list[str], first: str, second: str) -> list[str]:
    """The two chosen names; others stand in for those that are gone. Fewer if there are no two."""
    if not names:
        return []
    first = first if first in names else names[0]
    others = [other for other in names if other != first]
    return [first] + ([second] if second in others else others[-1:])


def numbers(
    default: tuple[float, ...], label: str, low: float, high: float, least: int = 1, most: int = 100
) -> tuple[float, ...]:
    """`least` to `most` numbers of six digits, with no control: the page sets them."""

    def clean(values: object) -> tuple[float, ...]:
        if not isinstance(values, list | tuple | np.ndarray) or not least <= len(values) <= most:
            size = f"{least} to {most}" if least < most else most
            raise ValueError(f"{label} must be a list of {size} numbers")
        return tuple(map(_rounded(label, low, high, 6), values))

    return setting(clean(default), label, clean)


def seed() -> int:
    return setting(0, "seed", bounded("seed", 0, 2**32, True))
