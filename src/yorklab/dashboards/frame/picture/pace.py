"""Sending pictures no faster than the browser says that it has drawn them."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

AHEAD = 2  # pictures that may be on their way. One alone would leave a slow link idle half the time
PATIENCE = 5  # seconds, after which a picture that was never acknowledged counts as lost


class Pace:
    """Counts the pictures that were sent, and those that were drawn."""

    def __init__(self) -> None:
        self.sent = 0
        self.watched = False  # until a browser has spoken, there is nobody to wait for
        self._drawn, self._sent_at, self._hurries = 0, 0.0, 0
        self._changed = threading.Condition()

    @property
    def clear(self) -> bool:
        """Whether another picture may be sent."""
        return not self.watched or self.sent - self._drawn < AHEAD or self._patience() <= 0

    def count(self) -> int:
        """Take note of a picture that is being sent, and give it its number."""
        self.sent, self._sent_at = self.sent + 1, time.monotonic()
        return self.sent

    def acknowledge(self, serial: int) -> None:
        """The browser is done with this picture, and with all before it."""
        with self._changed:
            self._drawn = max(self._drawn, min(serial, self.sent))
            self._changed.notify_all()

    def wait(self) -> None:
        """Until it is worth computing another picture. Not for the kernel's event loop."""
        with self._changed:
            self._changed.wait_for(lambda: self.clear or self._hurries, self._patience())

    @contextmanager
    def hurried(self) -> Iterator[None]:
        """Meanwhile nothing waits: the caller holds up the event loop, where the browser speaks."""
        with self._changed:
            self._hurries += 1
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                self._hurries -= 1

    def _patience(self) -> float:
        return self._sent_at + PATIENCE - time.monotonic()
