"""Constellation and tap files."""

import os
import re

import numpy as np

from mcber.arrays import Complexes, Floats
from mcber.errors import InputError, within
from mcber.files.table import Table, read_table


def read_constellation(file: str | os.PathLike[str]) -> tuple[Complexes, list[float] | None]:
    """The points and, where the file has them, their labels.

    Without a header the columns are: the point, as I and Q or as one complex number; then the label.
    """
    table = read_table(file, "any")
    with within(os.fspath(file)):
        labels = table.find(r"labels?|bits?|code|gr[ae]y")
        in_phase = table.find(r"i|x|re|real(part)?|inphase\w*|points?|levels?|amplitude")
        quadrature = table.find(r"q|y|im|imag\w*|quadrature\w*")
        if not in_phase:
            if table.find(r"(angle|phase|radius|magnitude)\w*"):
                raise InputError("polar points are not read; give columns named I and Q")
            columns = [column for column in table.value_columns() if column not in labels]
            if columns and table.numbers(columns[-1]).imag.any():
                columns.reverse()  # the labels come first
            is_complex = bool(columns) and table.numbers(columns[0]).imag.any()
            in_phase, quadrature = columns[:1], [] if is_complex else columns[1:2]
            labels += columns[1 + len(quadrature) :]
        if len(in_phase) != 1 or len(quadrature) > 1 or len(labels) > 1:
            raise InputError("cannot tell the columns apart; add a header such as I, Q, label")
        if quadrature:
            points = table.reals(in_phase[0]) + 1j * table.reals(quadrature[0])
            if not table.header and len(points) > 2 and sorted(points.real) == list(range(len(points))):
                raise InputError(
                    "the first column is ambiguous: labels or I? Add a header such as label, I, Q"
                )
        else:
            points = table.numbers(in_phase[0])
        return points, _labels(table, labels[0]) if labels else None


def _labels(table: Table, column: int) -> list[float]:
    cells = [cell.lower().removeprefix("0b") for cell in table.cells(column)]
    if all(re.fullmatch("[01]+", cell) for cell in cells):  # with over two points, only bit strings look so
        return [int(cell, 2) for cell in cells]
    return [int(label) if label.is_integer() else label for label in table.reals(column).tolist()]


def read_taps(file: str | os.PathLike[str]) -> Floats:
    """One row or one column of real numbers, beside an index or a time if the header says so."""
    table = read_table(file, "one")
    with within(os.fspath(file)):
        if len(table.rows) == 1:
            return np.concatenate([table.reals(column) for column in range(table.width)])
        columns = table.value_columns()
        if len(columns) != 1:
            raise InputError(f"has {len(columns)} columns of values; give the taps as one column or one row")
        return table.reals(columns[0])
