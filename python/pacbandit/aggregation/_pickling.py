"""Pickles that carry a format version and a checksum."""

import zlib
from typing import Any

import numpy as np

from pacbandit._validation import read_only

_FORMAT = 1


def _checksum(fields: dict[str, Any]) -> int:
    total = 0
    for name, value in sorted(fields.items()):
        if isinstance(value, np.ndarray):
            total = zlib.crc32(np.ascontiguousarray(value, "<f8").data, total)
            value = value.shape
        total = zlib.crc32(ascii((name, value)).encode(), total)
    return total


class CheckedPickle:
    """A base for objects whose fields are built-in values and arrays that are never written to."""

    def __getstate__(self) -> dict[str, Any]:
        fields = dict(vars(self))
        return {"format": _FORMAT, "fields": fields, "checksum": _checksum(fields)}

    def __setstate__(self, state: object) -> None:
        kind = type(self).__name__
        if not isinstance(state, dict) or not isinstance(state.get("fields"), dict):
            raise ValueError(f"this pickled {kind} is damaged: it has no fields")
        if state.get("format") != _FORMAT:
            raise ValueError(
                f"this pickled {kind} has format {state.get('format')!r}, "
                f"but this version of pacbandit reads format {_FORMAT}"
            )
        if state.get("checksum") != _checksum(state["fields"]):
            raise ValueError(f"this pickled {kind} is damaged: its checksum does not match")
        for name, value in state["fields"].items():
            vars(self)[name] = read_only(value) if isinstance(value, np.ndarray) else value
