"""The column names of data frames, which a fit remembers so that it can refuse another order."""

from typing import TypeAlias

Names: TypeAlias = tuple[str, ...] | None


def column_names(table: object) -> Names:
    """The column labels of a data frame, or None for anything else."""
    columns = getattr(table, "columns", None)
    return None if columns is None else tuple(map(str, columns))


def check_columns(name: str, given: Names, expected: Names) -> None:
    """Refuse labels that differ, if both sides have them. Their numbers must already agree."""
    if not (given and expected) or given == expected:
        return
    for j, (label, wanted) in enumerate(zip(given, expected, strict=True)):
        if label != wanted:
            raise ValueError(f"column {j} of {name} must be {wanted!r}, got {label!r}")
