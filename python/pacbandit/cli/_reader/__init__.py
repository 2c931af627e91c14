"""The one reader of tables, for files as people and spreadsheets save them.

It detects what a file shows, notes on standard error what it leaves out, and refuses what is
ambiguous with the line, the column and the option that settles it.
"""

import os
import sys
from collections.abc import Sequence

from pacbandit._memory import check_fits
from pacbandit.cli._reader._delimited import read_delimited
from pacbandit.cli._reader._npy import MAGIC, read_npy
from pacbandit.cli._reader._table import Format, Numbers, Request

__all__ = ["Format", "Numbers", "read"]

_BYTES_PER_BYTE = 10  # "0," becomes a float64, which is copied once.


def read(
    path: str,
    format: Format,
    columns: Sequence[str] | None = None,
    *,
    in_order_without_header: bool = False,
) -> Numbers:
    """The numbers in the given columns, or else in all but those of text, dates and indices.

    With ``in_order_without_header``, names of columns are set aside if the file has none.
    """
    request = Request(columns, in_order_without_header)
    if path == "-":
        path, data = "standard input", sys.stdin.buffer.read()
    else:
        with open(path, "rb") as file:
            if file.seekable() and file.peek(len(MAGIC)).startswith(MAGIC):
                return read_npy(path, None, request)
            size = os.fstat(file.fileno()).st_size
            check_fits(_BYTES_PER_BYTE * size, f"reading {path}", "save it as .npy")
            data = file.read()
    if data.startswith(MAGIC):
        return read_npy(path, data, request)
    return read_delimited(path, data, format, request)
