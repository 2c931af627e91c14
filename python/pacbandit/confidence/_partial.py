"""Saving the work that was paid for from an exception."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def keeping_partial(partial: Callable[[], object], note: str) -> Iterator[None]:
    """Let any exception through with the work done so far as its attribute ``partial``."""
    try:
        yield
    except BaseException as error:
        vars(error)["partial"] = partial()
        vars(error).setdefault("__notes__", []).append(note)  # add_note needs Python 3.11.
        raise
