"""The file format: an ``.npz`` archive of plain arrays, and one JSON text that refers to them."""

import hashlib
import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pacbandit._files import PathLike, replacing
from pacbandit._memory import check_fits
from pacbandit.bandits._description import Description
from pacbandit.bandits._environment import Environment, Fields
from pacbandit.bandits._potentials import Exponential, Polynomial

VERSION = 1
_HEADER = "pacbandit"


class FormatError(ValueError):
    """Stored data that cannot be read."""


@dataclass(frozen=True)
class UnsavedFunction:
    """Stands in a loaded result for a user's function, of which only the name is stored."""

    name: str

    def __call__(self, *arguments: object) -> Any:
        raise RuntimeError(f"the function {self.name} was not saved; pass it again to run this")


class _Encoder:
    """Turns a value into JSON, setting its arrays aside under the paths that lead to them."""

    def __init__(self) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}
        self._paths: dict[int, str] = {}

    def encode(self, value: Any, path: str) -> Any:
        if isinstance(value, np.ndarray):
            self.arrays[self._paths.setdefault(id(value), path)] = value
            return {"$array": self._paths[id(value)]}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, dict):
            prefix = f"{path}." if path else ""
            return {key: self.encode(item, prefix + key) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.encode(item, f"{path}.{i}") for i, item in enumerate(value)]
        if isinstance(value, np.random.SeedSequence):
            state = {
                "entropy": np.array(value.entropy, dtype=object).tolist(),
                "spawn_key": value.spawn_key,
                "pool_size": value.pool_size,
            }
            return {"$type": "SeedSequence", **self.encode(state, path)}
        if isinstance(value, Description | Environment):
            return {"$type": type(value).__name__, **self.encode(value._arguments(), path)}
        if isinstance(value, Polynomial | Exponential):
            return {"$type": type(value).__name__, **vars(value)}
        if callable(value):
            name = getattr(value, "__qualname__", None) or getattr(value, "name", "function")
            return {"$type": "UnsavedFunction", "name": str(name)}
        return value


def _stored_type(name: str) -> Any:
    """Only the library's own descriptions are ever built from a file."""
    from pacbandit import bandits

    special = {"SeedSequence": _seed_sequence, "UnsavedFunction": UnsavedFunction}
    if name in special:
        return special[name]
    kind = getattr(bandits, name) if name in bandits.__all__ else None
    storable = Description | Environment | Polynomial | Exponential
    if not (isinstance(kind, type) and issubclass(kind, storable)):
        raise ValueError(f"it names an unknown type, {name!r}")
    return kind


def _seed_sequence(entropy: Any, spawn_key: Any, pool_size: int) -> np.random.SeedSequence:
    if entropy is None or pool_size > 1024:
        raise ValueError("its seed is impossible")
    return np.random.SeedSequence(entropy, spawn_key=tuple(spawn_key), pool_size=pool_size)


def fingerprint(value: Any) -> str:
    """A digest that is equal for equal settings."""
    encoder = _Encoder()
    digest = hashlib.sha256(json.dumps(encoder.encode(value, ""), sort_keys=True).encode())
    for array in encoder.arrays.values():
        digest.update(repr(array.shape).encode())
        for first in range(0, len(array), 65536):
            digest.update(np.ascontiguousarray(array[first : first + 65536], "<f8").data)
    return digest.hexdigest()


def write(path: PathLike, kind: str, contents: Fields) -> None:
    """Store the contents atomically."""
    encoder = _Encoder()
    header = {"format": kind, "version": VERSION, "contents": encoder.encode(contents, "")}
    members: Fields = {_HEADER: np.frombuffer(json.dumps(header).encode(), np.uint8)}
    members |= encoder.arrays
    with replacing(path) as file:
        np.savez(file, **members)


def check_version(source: object, version: int) -> None:
    """Refuse what a later release wrote."""
    if version > VERSION:
        raise FormatError(
            f"{source} has format version {version}, and this pacbandit reads up to {VERSION}; "
            "upgrade pacbandit"
        )


@contextmanager
def refusing_damage(source: object) -> Iterator[None]:
    """Turn whatever damaged data raises, from the zip reader to the core, into one clear error."""
    try:
        yield
    except FormatError:
        raise
    except Exception as error:
        detail = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise FormatError(f"{source} is damaged: {detail}") from error


@contextmanager
def reading(path: PathLike, kind: str) -> Iterator[Fields]:
    """The contents of a file. An error while they are put to use is reported as damage."""
    with open(path, "rb") as file, refusing_damage(path):
        if file.read(2) != b"PK":
            raise FormatError(f"{path} is not a pacbandit file: it is no .npz archive")
        if not zipfile.is_zipfile(file):
            raise FormatError(f"{path} is damaged: it is cut short")
        file.seek(0)
        with np.load(file, allow_pickle=False) as archive:
            if _HEADER not in archive:
                raise FormatError(f"{path} is not a pacbandit file: another program wrote it")
            size = sum(member.file_size for member in archive.zip.infolist())
            check_fits(size, "it", "open it on a larger machine")
            text = archive[_HEADER].tobytes()
            header = json.loads(text)
            check_version(path, header["version"])
            if header["format"] != kind:
                raise FormatError(f"{path} has the format {header['format']!r}, not {kind!r}")

            def decode(fields: Fields) -> Any:
                if "$array" in fields:
                    return archive[fields["$array"]]
                return _stored_type(fields.pop("$type"))(**fields) if "$type" in fields else fields

            contents = json.loads(text, object_hook=decode)["contents"]
        yield contents
