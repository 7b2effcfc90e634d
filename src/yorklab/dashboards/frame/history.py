"""The states that Undo and Redo go through. Masks and dragged points are part of a state too."""

from collections import deque
from typing import Generic, TypeVar

S = TypeVar("S")
STEPS = 200  # that can be undone


class History(Generic[S]):
    """The states before the present one, and those that were undone."""

    def __init__(self) -> None:
        self.past: deque[S] = deque(maxlen=STEPS)
        self.future: list[S] = []
        self._moving: object = None

    def record(self, before: S, moving: object = None) -> None:
        """A change has ended the state `before`.

        `moving` is the slider or handle that made it, if one did. All of its drag is one step.
        """
        if moving is None or moving != self._moving:
            self.past.append(before)
        self._moving = moving
        self.future.clear()

    def let_go(self) -> None:
        """Whatever moves next starts a step of its own."""
        self._moving = None

    def undo(self, present: S) -> S:
        self.let_go()
        if not self.past:
            return present
        self.future.append(present)
        return self.past.pop()

    def redo(self, present: S) -> S:
        self.let_go()
        if not self.future:
            return present
        self.past.append(present)
        return self.future.pop()

    def clear(self) -> None:
        self.let_go()
        self.past.clear()
        self.future.clear()
