"""Someone's measured or simulated BER, from a CSV file."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mcber.arrays import Floats
from mcber.errors import InputError, within
from mcber.files.headers import Expected, read_table
from mcber.files.table import Table, name_matches
from mcber.link.operating_point import AxisName

_AXES: dict[AxisName, str] = {
    "ebn0_db": r"(snr)?eb(over|to)?n[0o]\w*|snrperbit\w*",
    "esn0_db": r"(snr)?es(over|to)?n[0o]\w*|snrpersymbol\w*",
}
_BER = r"\w*(ber|biterror(rate|ratio|probability))(?<!number)\w*|pb"
_NOT_MEASURED = r"\w*(theor|ideal|low|high|upper|bound|approx)\w*"


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """BER against Eb/N0 or Es/N0 in dB, without counts."""

    name: str
    axis: AxisName
    axis_db: Floats
    ber: Floats


def read_measured(path: str | os.PathLike[str], *, axis: AxisName | None = None) -> list[MeasuredCurve]:
    """One curve for each BER column. ``axis`` says what a column called SNR, or one without a name, means."""
    table = read_table(path, Expected("several", lambda names: any(name_matches(n, _BER) for n in names), None))
    with within(os.fspath(path)):
        axis, axis_column = _find_axis(table, axis)
        columns = [
            column for column in table.find(_BER) if column not in table.find(_NOT_MEASURED)
        ] or table.find(_BER)
        if not table.header and table.width == 2:
            columns = [1]
        if not columns:
            raise InputError(f"no column is called BER; the header is {', '.join(table.header) or 'missing'}")
        names = np.array(
            table.cells(table.find("curve")[0])
            if table.find("curve")
            else [Path(path).stem] * len(table.rows)
        )
        axis_db, curves = table.reals(axis_column), []
        for column in columns:
            ber = _ber(table, column)
            for name in dict.fromkeys(names.tolist()):
                rows = np.flatnonzero((names == name) & ~np.isnan(ber))
                rows = rows[np.argsort(axis_db[rows], kind="stable")]
                title = f"{name}, {table.header[column]}" if len(columns) > 1 else name
                curves += [MeasuredCurve(title, axis, axis_db[rows], ber[rows])] * bool(rows.size)
        if not curves:
            raise InputError("has no BER values")
        return curves


def _find_axis(table: Table, given: AxisName | None) -> tuple[AxisName, int]:
    named = [
        (name, column)
        for name, pattern in _AXES.items()
        for column in table.find(pattern)
        if column not in table.find(r"\w*lin\w*")
    ]
    if named:
        return next((pair for pair in named if pair[0] == given), named[0])
    snr = table.find(r"snr(in)?(db)?|db") if table.header else [0]
    if not snr:
        raise InputError(
            f"no column is called Eb/N0 or Es/N0, in dB; the header is {', '.join(table.header)}"
        )
    if given is None:
        column = repr(table.header[snr[0]]) if table.header else "the first column, which has no header,"
        raise InputError(f"{column} is ambiguous: Eb/N0 or Es/N0? Name it so, or give the axis (--axis)")
    return given, snr[0]


def _ber(table: Table, column: int) -> Floats:
    ber, name = table.reals(column, allow_missing=True), table.header[column] if table.header else ""
    if re.search("log", name, re.I) and not (ber > 0).any():
        ber = 10**ber
    elif re.search("%|percent", name, re.I) and not any("%" in cell for cell in table.cells(column)):
        ber = ber / 100
    for row in np.flatnonzero((ber < 0) | (ber > 1)):
        raise InputError(
            f"line {table.line_numbers[row]}: BER = {table.rows[row][column]} is not between 0 and 1"
        )
    return ber
