"""Numpy's own format, which is mapped into memory and not copied."""

import io
from tokenize import TokenError

import numpy as np

from pacbandit.cli._reader._columns import find_columns
from pacbandit.cli._reader._table import Numbers, Request, place

MAGIC = np.lib.format.MAGIC_PREFIX


def read_npy(source: str, piped: bytes | None, request: Request) -> Numbers:
    """A vector or a matrix of numbers, from the file or from what came through a pipe."""
    try:
        array = np.load(source, mmap_mode="r") if piped is None else np.load(io.BytesIO(piped))
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise ValueError(f"{source} is damaged, or holds no plain numbers: {error}") from error
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(
            f"{source} must hold a vector or a matrix of real numbers, "
            f"got {array.dtype} of shape {array.shape}"
        )
    values = np.asarray(array).reshape(len(array), -1)
    chosen = find_columns(source, request, None, values.shape[1])
    if chosen is None:
        return Numbers(source, values, [place(column) for column in range(values.shape[1])])
    return Numbers(source, values[:, chosen], [place(column) for column in chosen])
