"""What the command says on standard error."""

import difflib
import io
import sys
from collections.abc import Collection, Sequence

_MOST_LISTED = 12


def note(text: str, *, kind: str = "note") -> None:
    """Write one line."""
    print(f"pacbandit: {kind}: {' '.join(text.splitlines())}", file=sys.stderr)


def explain(error: Exception) -> str:
    """An exception as a user would put it."""
    if isinstance(error, MemoryError):
        return "out of memory; ask for fewer runs, arms or checkpoints, or use a smaller file"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def listing(items: Sequence[str]) -> str:
    """The first items, between commas."""
    hidden = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {hidden:,} more" if hidden > 0 else "")


def unknown(what: str, name: str, known: Collection[str]) -> ValueError:
    """The error for a name that is not among the known ones."""
    close = difflib.get_close_matches(name, known, n=1)
    advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
    return ValueError(f"unknown {what} {name!r}; {advice}")


def escape_what_cannot_be_encoded() -> None:
    """Let names from a file be printed under any locale."""
    if isinstance(sys.stdout, io.TextIOWrapper) and "utf" not in sys.stdout.encoding.lower():
        sys.stdout.reconfigure(errors="backslashreplace")
