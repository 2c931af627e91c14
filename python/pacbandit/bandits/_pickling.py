"""Pickles that hold a constructor's arguments, so that loading one repeats its checks."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pacbandit._records import CheckedPickle

_OBJECT = "<object>"


class FormatError(ValueError):
    """Stored data that cannot be read."""


@contextmanager
def refusing_damage(source: object) -> Iterator[None]:
    """Turn whatever damaged data raises, from the zip reader to the core, into one clear error."""
    try:
        yield
    except (FormatError, MemoryError):
        raise
    except Exception as error:
        detail = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise FormatError(f"{source} is damaged: {detail or 'it is cut short'}") from error


def _is_plain(value: object) -> bool:
    if isinstance(value, tuple | dict):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    return value is None or isinstance(value, str | int | float | np.ndarray | np.generic)


class Rebuilt(CheckedPickle):
    """The checksum covers plain values. Other objects have their own, or are a user's functions."""

    def _arguments(self) -> dict[str, Any]:
        """The constructor's arguments: what is shown, pickled and saved."""
        declared = dataclasses.fields(self)  # type: ignore[arg-type]
        return {field.name: getattr(self, field.name) for field in declared}

    def _pickled_arguments(self) -> dict[str, Any]:
        return self._arguments()

    @classmethod
    def _rebuild(cls, arguments: dict[str, Any]) -> Any:
        return cls(**arguments)

    def _fields(self) -> dict[str, Any]:
        """An object leaves its name here, so that the loss of it shows."""
        return {k: x if _is_plain(x) else _OBJECT for k, x in self._pickled_arguments().items()}

    def __getstate__(self) -> dict[str, Any]:
        objects = {k: x for k, x in self._pickled_arguments().items() if not _is_plain(x)}
        return {**super().__getstate__(), "objects": objects}

    def __setstate__(self, state: Any) -> None:
        checked = object.__new__(type(self))
        CheckedPickle.__setstate__(checked, state)
        with refusing_damage(f"this pickled {type(self).__name__}"):
            arguments = {
                name: state["objects"][name] if isinstance(x, str) and x == _OBJECT else x
                for name, x in vars(checked).items()
            }
            vars(self).update(vars(self._rebuild(arguments)))
