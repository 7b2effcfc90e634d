"""A state dataclass and the controls that show and change it."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

import ipywidgets as w

from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.controls import Changes, Ladder, Menu, controls_of, visible
from yorklab.dashboards.frame.history import History
from yorklab.dashboards.frame.typed import typed

S = TypeVar("S")
SLIDERS = w.IntSlider, w.FloatSlider, w.FloatLogSlider, Ladder


class Form(w.VBox, Generic[S]):
    """`state`, and in `controls` the widget of each of its fields."""

    State: type[S]

    def __init__(self) -> None:
        super().__init__()
        self.state = self.State()
        self._lock, self._syncing = threading.RLock(), False
        self._history: History[S] = History()
        self._moving: object = None  # the slider or handle whose move is being applied
        self._followers: list[Callable[[S], object]] = []
        self._messages: dict[str, w.HTML] = {}
        self._readouts: dict[str, Callable[[str], None]] = {}  # by the class of their slider
        self._notice = w.HTML()  # for messages that belong to no control
        self._specs = controls_of(self.State)
        self.controls: dict[str, w.Widget] = {}
        self._bind(name for name, control in self._specs.items() if not control.cosmetic)

    def implied(self, changes: Changes) -> Changes:
        """Other settings that follow from `changes`, unless those name them too."""
        return {}

    def update(self, **changes: object) -> None:
        """Change settings, as the controls do. A bad one raises ValueError and changes nothing.

        Parameters
        ----------
        **changes
            New values, by the names of the fields of `state`.
        """
        with self._lock:
            state = self._changed(changes)
            if state != self.state:
                self._history.record(self.state, self._moving)
            self._become(state, set(changes))

    def undo(self) -> None:
        """Take back the last change of a setting, a mask or a whole drag, if there is one."""
        self._travel(self._history.undo)

    def redo(self) -> None:
        """Make again the change that `undo` took back, if there is one."""
        self._travel(self._history.redo)

    def adjust(self, **changes: object) -> None:
        """`update`, for a change that the user would not think of as a step to undo."""
        with self._lock:
            self._become(self._changed(changes), set(changes))

    def add_controls(self, *names: str) -> None:
        """Make the controls of cosmetic fields, which a page opens without."""
        self._bind(names)
        self._sync()

    def section(self, heading: str, *items: str | w.Widget, of: str = "") -> w.Widget:
        """Fields by name and other widgets, over a line for mistakes in them and in field `of`."""
        message = w.HTML()
        self._messages |= {item: message for item in (*items, of) if item and isinstance(item, str)}
        parts = [self.controls[item] if isinstance(item, str) else item for item in items]
        top = [w.HTML(markup.notes([heading], "heading"))] if heading else []
        return w.VBox([*top, *parts, message])

    def only(self, when: Callable[[S], object] | None, widget: w.Widget) -> w.Widget:
        """Show `widget` only while `when(state)` holds."""
        if when:
            self.follow(lambda state: visible(widget, when(state)))
        return widget

    def follow(self, follower: Callable[[S], object]) -> None:
        """Call `follower(state)` at each change. Widgets that it sets do not report back."""
        self._followers.append(follower)

    def listen(
        self, widget: w.Widget, changes: Callable[[Any], Changes], field: str = ""
    ) -> w.Widget:
        """When the user sets the widget's value, apply `changes(value)` or say what is wrong."""

        def apply(value: object) -> None:
            # The browser echoes what a slider was set to, which must not clear a message.
            wanted = changes(value)
            if not (isinstance(value, float) and self._changed(wanted) == self.state):
                self.update(**wanted)

        def react(event: Mapping[str, object]) -> None:
            with self._moved(widget if isinstance(widget, SLIDERS) else None):
                if not self._syncing:
                    self.attempt(lambda: apply(event["new"]), field)

        def enter(text: str) -> None:
            whole = isinstance(widget.value, int)
            value = typed(text, whole)
            self.update(**changes(int(value) if whole else value))

        widget.observe(react, "value")
        if isinstance(widget, SLIDERS):
            # The browser would stop reading at a comma, so `page.js` sends the text to `enter`.
            widget.add_class(key := f"yl-typed-{len(self._readouts)}")
            self._readouts[key] = lambda text: self.attempt(partial(enter, text), field)
        return widget

    def attempt(self, action: Callable[[], object], field: str = "") -> None:
        """Run a user's action. If it is refused, say why and put the controls back."""
        try:
            action()
        except ValueError as error:
            self.complain(getattr(error, "field", field), str(error))
            self._sync()

    def offer(self, field: str, names: Sequence[object], chosen: object) -> None:
        """Fill a field's `Menu` with names or (label, value), and show the one in effect."""
        with self._silently():
            menu = self.controls[field]
            if menu.options != tuple(names):
                menu.options = names
            menu.value = chosen

    def offer_pair(self, names: list[str], chosen: list[str]) -> None:
        """Fill the menus `first` and `second`, with the names from `controls.pair` chosen."""
        self.offer("first", names, next(iter(chosen), None))
        others = [name for name in names if name not in chosen[:1]]
        self.offer("second", others, next(iter(chosen[1:]), None))

    def presets(
        self, label: str, presets: Mapping[str, Changes], starts: Mapping[str, Changes] = {}
    ) -> w.Widget:
        """A menu that sets several fields, and names the preset that they match.

        `starts` holds further settings for each, which the user may then change without leaving it.
        """
        menu = w.Dropdown(options=["custom", *presets], description=label)

        def name_of(state: S) -> str:
            same = (k for k, v in presets.items() if v.items() <= vars(state).items())
            return next(same, "custom")

        self.follow(lambda state: setattr(menu, "value", name_of(state)))
        return self.listen(menu, lambda name: presets.get(name, {}) | starts.get(name, {}))

    def button(self, label: str, action: Callable[[], object], field: str = "") -> w.Button:
        """A refusal by `action` shows beside `field`."""
        button = w.Button(description=label)
        button.on_click(lambda _: self.attempt(action, field))
        return button

    def new_noise(self) -> w.Button:
        """The button that moves on to the next `seed`."""
        return self.button("New noise", lambda: self.update(seed=vars(self.state)["seed"] + 1))

    def row(self, *widgets: w.Widget) -> w.Widget:
        """Widgets side by side, wrapping where they must."""
        return w.HBox(widgets).add_class("yl-row")

    def complain(self, field: str, message: str) -> None:
        """Show `message` beside `field`, or above the results, in place of any other."""
        place = self._messages.get(field)
        for line in set(self._messages.values()):
            line.value = markup.notes([message], "error") if line is place else ""
        self._notice.value = markup.notes([message], "error") if message and not place else ""

    def _react(self, names: set[str]) -> None:
        """These settings were set."""
        raise NotImplementedError

    def _become(self, state: S, names: set[str]) -> None:
        self.state = state
        self.complain("", "")
        self._react(names)
        self._sync()

    def _travel(self, step: Callable[[S], S]) -> None:
        with self._lock:
            state, now = step(self.state), vars(self.state)
            if names := {name for name, value in vars(state).items() if value != now[name]}:
                self._become(state, names)

    @contextmanager
    def _moved(self, mover: object) -> Iterator[None]:
        """Changes in here come from this slider or handle, so they may continue its drag."""
        with self._lock:
            before, self._moving = self._moving, mover
            try:
                yield
            finally:
                self._moving = before

    def _bind(self, names: Iterable[str]) -> None:
        for name in names:
            if make := self._specs[name].make:
                widget = self.controls[name] = self.only(self._specs[name].when, make())
                self.listen(widget, partial(dict.fromkeys, [name]), name)

    def _cosmetic(self, names: Collection[str]) -> bool:
        return bool(names) and all(self._specs[name].cosmetic for name in names)

    def _changed(self, changes: Mapping[str, object]) -> S:
        if unknown := set(changes) - set(self._specs):
            raise ValueError(f"{unknown.pop()!r} is no setting; they are {', '.join(self._specs)}")
        clean = {name: self._specs[name].clean(value) for name, value in changes.items()}
        implied = {} if self._cosmetic(clean) else self.implied(clean)
        return self.State(**vars(self.state) | implied | clean)

    @contextmanager
    def _silently(self) -> Iterator[None]:
        """Widgets set in here do not report back."""
        with self._lock:
            before, self._syncing = self._syncing, True
            try:
                yield
            finally:
                self._syncing = before

    def _sync(self) -> None:
        with self._silently():
            for follower in self._followers:
                follower(self.state)
            for name, widget in self.controls.items():
                value = getattr(self.state, name)
                if isinstance(widget, Ladder):
                    widget.admit(value)
                if widget.value == value or isinstance(widget, Menu):
                    continue
                # Echoing a slider's own value, rounded, would tug at it in mid-drag.
                if not isinstance(value, float) or self._differs(name, widget.value, value):
                    widget.value = value

    def _differs(self, name: str, shown: object, value: object) -> bool:
        try:
            return self._specs[name].clean(shown) != value
        except ValueError:
            return True
