"""How state is shared between threads, pickled, and saved from an exception."""

import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pacbandit._validation import read_only

_FORMAT_VERSION = 1


def _checksum(fields: dict[str, Any]) -> int:
    total = 0
    for name, value in sorted(fields.items()):
        if isinstance(value, np.ndarray):
            portable = np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
            total = zlib.crc32(portable.tobytes(), total)
            value = (portable.dtype.str, value.shape)
        total = zlib.crc32(ascii((name, value)).encode(), total)
    return total


class Sealed:
    """Pickles with a format version and a checksum. Fields are plain values or fixed arrays."""

    def _fields(self) -> dict[str, Any]:
        return dict(vars(self))

    def __getstate__(self) -> tuple[int, int, dict[str, Any]]:
        fields = self._fields()
        return _FORMAT_VERSION, _checksum(fields), fields

    def __setstate__(self, state: Any) -> None:
        damaged = f"this pickle of a {type(self).__name__} is damaged"
        if not isinstance(state, tuple) or not state:
            raise ValueError(damaged)
        if state[0] != _FORMAT_VERSION:
            raise ValueError(
                f"this pickle of a {type(self).__name__} has format {state[0]!r}, "
                f"but this version of pacbandit reads format {_FORMAT_VERSION}"
            )
        if len(state) != 3 or not isinstance(state[2], dict) or _checksum(state[2]) != state[1]:
            raise ValueError(damaged)
        for name, value in state[2].items():
            vars(self)[name] = read_only(value) if isinstance(value, np.ndarray) else value


class Accumulator(Sealed):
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
