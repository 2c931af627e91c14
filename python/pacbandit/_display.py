"""Text tables, plot axes and progress bars, alike in every area."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pacbandit._extras import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PROGRESS_DELAY_SECONDS = 1.0


def format_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Align cells in columns: the first to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
        for line in lines
    )


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The given axes, or those of a new figure in the library's style."""
    if ax is not None:
        return ax
    pyplot = import_extra("matplotlib.pyplot", "plot")
    new: Axes = pyplot.subplots(figsize=(7, 4.4), layout="constrained")[1]
    new.spines[["top", "right"]].set_visible(False)
    return new


def plain_text(label: object) -> str:
    """A user's label, escaped so that matplotlib neither typesets it nor hides it."""
    text = str(label).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def progress_bar(progress: bool | None, *, total: float | None, unit: str) -> Any:
    """A tqdm bar on standard error; ``None`` shows it on long work in a terminal or notebook."""
    from tqdm import tqdm

    if progress is not None and not isinstance(progress, bool | np.bool_):
        raise TypeError(f"progress must be True, False or None, got {progress!r}")
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        total=total,
        unit=f" {unit}",
        unit_scale=True,
        disable=not (watched if progress is None else progress),
        delay=0 if progress else _PROGRESS_DELAY_SECONDS,
        leave=bool(progress),
    )
