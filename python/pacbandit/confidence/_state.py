"""How state is shared between threads and saved from an exception."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pacbandit._records import CheckedPickle


class Accumulator(CheckedPickle):
    """State that threads may share.

    An update holds the lock while it computes a new state from the old one, and then swaps it in.
    The old array is never written to, so a failed or interrupted update changes nothing.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()

    def _fields(self) -> dict[str, Any]:
        with self._lock:
            return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: Any) -> None:
        super().__setstate__(state)
        self._lock = threading.RLock()


@contextmanager
def keeping_partial(partial: Callable[[], object], note: str) -> Iterator[None]:
    """Let any exception through with the work done so far as its attribute ``partial``."""
    try:
        yield
    except BaseException as error:
        vars(error)["partial"] = partial()
        vars(error).setdefault("__notes__", []).append(note)  # add_note needs Python 3.11.
        raise
