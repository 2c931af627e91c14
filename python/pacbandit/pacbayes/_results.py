"""What the results share: read-only arrays, checked pickles, draws and printing."""

import dataclasses
import decimal
import zlib
from typing import Any

import numpy as np

from pacbandit._validation import Floats, Seed, as_count, as_seed_sequence, read_only

_FORMAT = 1


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A frozen record whose pickle carries a format version and a checksum."""

    def __post_init__(self) -> None:
        for name, value in self._fields().items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, read_only(value.copy()))

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __getstate__(self) -> dict[str, Any]:
        fields = self._fields()
        return {"format": _FORMAT, "fields": fields, "checksum": _checksum(fields)}

    def __setstate__(self, state: Any) -> None:
        kind = type(self).__name__
        version = state.get("format") if isinstance(state, dict) else None
        if version != _FORMAT:
            raise ValueError(f"cannot load a {kind} of format {version!r}; expected {_FORMAT}")
        fields = state.get("fields")
        names = [field.name for field in dataclasses.fields(self)]
        complete = isinstance(fields, dict) and list(fields) == names
        if not complete or state.get("checksum") != _checksum(fields):
            raise ValueError(f"this pickled {kind} is damaged")
        self.__dict__.update(fields)
        self.__post_init__()


def _checksum(value: Any) -> int:
    if isinstance(value, Result):
        return _checksum(value._fields())
    if isinstance(value, dict):
        return _checksum(tuple(value.values()))
    if isinstance(value, np.ndarray):
        return zlib.crc32(value.astype("<f8").tobytes(), _checksum(value.shape))
    plain = [_checksum(item) for item in value] if isinstance(value, tuple) else value
    return zlib.crc32(repr(plain).encode())


def draw_hypotheses(posterior: Floats, size: int | None, seed: Seed) -> Any:
    """One index, or ``size`` independent ones."""
    count = None if size is None else as_count("size", size, at_least=0)
    generator = np.random.default_rng(as_seed_sequence(seed))
    return generator.choice(len(posterior), size=count, p=posterior)


def format_bound(bound: float) -> str:
    """Four digits, rounded up, so that what is printed is still a bound."""
    context = decimal.Context(prec=4, rounding=decimal.ROUND_CEILING)
    return f"{float(context.create_decimal_from_float(bound)):#.4g}"
