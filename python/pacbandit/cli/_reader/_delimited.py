"""Tables in text, read a block at a time so that long ones take little memory."""

import re
import reprlib
from collections import Counter
from collections.abc import Sequence
from itertools import chain, dropwhile, islice

import numpy as np

from pacbandit._validation import Floats
from pacbandit.cli._reader._cells import evident_mark, is_number, marks_that_fit, to_numbers
from pacbandit.cli._reader._columns import find_columns, label_column, measured_columns
from pacbandit.cli._reader._layout import Layout, find_layout
from pacbandit.cli._reader._table import Format, Numbers, Request, Row, place
from pacbandit.cli._reader._text import records, tidy, to_utf8

_CELLS_PER_BLOCK = 20_000
_SUMMARY_LABEL = re.compile(r"(grand )?totals?:?|sum:?|average:?", re.IGNORECASE)


def read_delimited(source: str, data: bytes, format: Format, request: Request) -> Numbers:
    """The wanted columns of a CSV file or one of its kin."""
    data = to_utf8(source, data, format.encoding)
    layout = find_layout(source, data, format, request.columns)
    chosen = find_columns(source, request, layout.header, layout.width)
    chosen = chosen or measured_columns(source, layout)
    labelled = label_column(layout, chosen) if request.in_order_without_header else None
    converter = _Converter(source, layout, chosen, format.decimal)

    start = layout.sample[0].line
    rows = dropwhile(lambda row: row.line < start, records(source, data, layout.separator))
    values, lines = [], []
    labels: list[str] = []
    while block := list(islice(rows, _CELLS_PER_BLOCK // layout.width + 1)):
        _check_not_summary(source, block[-1])
        values.append(converter.convert(block))
        lines.append(np.array([row.line for row in block], np.int64))
        if labelled is not None:
            labels += [tidy(row.cells[labelled]) or f"line {row.line}" for row in block]
    return Numbers(
        source,
        np.concatenate(values),
        converter.places,
        _distinct_names(layout, chosen) if layout.header else None,
        labels or None,
        np.concatenate(lines),
    )


def _distinct_names(layout: Layout, chosen: Sequence[int]) -> list[str]:
    uses = Counter(map(layout.name, chosen))
    names = [(j, layout.name(j)) for j in chosen]
    return [name if name and uses[name] == 1 else place(j, name) for j, name in names]


def _check_not_summary(source: str, row: Row) -> None:
    for j, cell in enumerate(row.cells):
        if _SUMMARY_LABEL.fullmatch(cell.strip()):
            raise ValueError(
                f"{source}, line {row.line}, {place(j)}: {cell.strip()!r} marks a row that sums "
                "up the others; delete the row, or rename it if it is data"
            )


class _Converter:
    """Turns blocks of rows into numbers, with the decimal mark that the file first shows."""

    def __init__(
        self, source: str, layout: Layout, chosen: Sequence[int], decimal: str | None
    ) -> None:
        self._source, self._layout, self._chosen, self._decimal = source, layout, chosen, decimal
        self.places = [place(j, layout.name(j)) for j in chosen]

    def convert(self, block: Sequence[Row]) -> Floats:
        """The chosen columns of the rows, which are made as wide as the table."""
        width = self._layout.width
        for row in block:
            if len(row.cells) != width:
                self._fit(row)
        cells = [row.cells[j] for row in block for j in self._chosen]
        self._decimal = self._decimal or self._find_decimal(block, cells)
        values = to_numbers(cells, self._decimal or ".")
        if not (is_finite := np.isfinite(values)).all():
            index = int(is_finite.argmin())
            raise ValueError(f"{self._where(block, index)}: {self._fault(cells[index].strip())}")
        return values.reshape(len(block), -1)

    def _where(self, block: Sequence[Row], index: int) -> str:
        row, column = divmod(index, len(self._chosen))
        return f"{self._source}, line {block[row].line}, {self.places[column]}"

    def _fit(self, row: Row) -> None:
        width = self._layout.width
        for j, cell in enumerate(row.cells[width:], width):
            if cell.strip():
                raise ValueError(
                    f"{self._source}, line {row.line}, {place(j)}: {reprlib.repr(cell)} lies "
                    f"beyond the table's last column; quote any cell that holds the separator"
                )
        row.cells[:] = chain(row.cells[:width], [""] * (width - len(row.cells)))

    def _find_decimal(self, block: Sequence[Row], cells: Sequence[str]) -> str | None:
        joined = "".join(cells)
        if "." not in joined and "," not in joined:
            return None
        if (mark := evident_mark(cells)) is not None:
            return mark
        # Where commas separate cells, nobody groups thousands with points.
        doubtful = "[.,]" if self._layout.separator in ";\t" else ","
        for index, cell in enumerate(cells):
            if re.search(doubtful, cell) and marks_that_fit(cell):
                raise ValueError(
                    f"{self._where(block, index)}: the mark in {cell.strip()!r} may set off "
                    "decimals or thousands; give --decimal point or --decimal comma"
                )
        return None

    def _fault(self, cell: str) -> str:
        if not cell:
            return "the cell is empty"
        if not is_number(cell):
            return f"{reprlib.repr(cell)} is not a number"
        if (self._decimal or ".") in marks_that_fit(cell):
            return f"{reprlib.repr(cell)} is too large"
        mark = "comma" if self._decimal == "," else "point"
        return f"{reprlib.repr(cell)} is not a number in a file with a decimal {mark}"
