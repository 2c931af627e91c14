"""The base of the area's frozen classes: read-only arrays, and pickles that check themselves."""

import dataclasses
import zlib
from typing import Any

import numpy as np

from pacbandit._validation import read_only

_FORMAT = 1


def _checksum(value: object, running: int = 0) -> int:
    if isinstance(value, Record):
        return _checksum(value._contents(), running)
    if isinstance(value, dict):
        value = tuple(sorted(value.items(), key=lambda item: str(item[0])))
    if isinstance(value, tuple):
        for item in value:
            running = _checksum(item, running)
        return running
    if isinstance(value, np.ndarray):
        portable = np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
        return zlib.crc32(portable.reshape(-1).data, _checksum(value.shape, running))
    return zlib.crc32(str(value).encode(), running)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Record:
    """A frozen dataclass."""

    def __post_init__(self) -> None:
        self._store(**self._contents())

    def _contents(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _store(self, **contents: Any) -> None:
        for name, value in contents.items():
            vars(self)[name] = read_only(value) if isinstance(value, np.ndarray) else value

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _FORMAT, "contents": self._contents(), "checksum": _checksum(self)}

    def __setstate__(self, state: Any) -> None:
        name = type(self).__name__
        if not isinstance(state, dict) or not isinstance(state.get("contents"), dict):
            raise ValueError(f"this pickled {name} is damaged")
        if state.get("format") != _FORMAT:
            raise ValueError(
                f"this pickled {name} has format {state.get('format')!r}; "
                f"this version of pacbandit reads format {_FORMAT}"
            )
        if state.get("checksum") != _checksum(state["contents"]):
            raise ValueError(f"this pickled {name} is damaged")
        self._store(**state["contents"])
