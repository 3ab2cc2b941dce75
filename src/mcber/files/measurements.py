"""The values in a column of error rates, with the counts that give them."""

import itertools
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

import numpy as np

from mcber.arrays import Booleans, Floats
from mcber.errors import InputError
from mcber.files.rate_columns import Rate, RateColumn, count_columns
from mcber.files.table import Table, numbers_in

_ROUNDED_COUNTS = 0.01
"""Large counts are printed with as few as three digits."""


@dataclass(frozen=True)
class Measurement:
    """One entry a row, and NaN for what is not known."""

    rate: Floats
    errors: Floats
    trials: Floats


def from_counts_alone(table: Table, rate: Rate) -> Measurement | None:
    trial_columns, error_columns, plain_errors = count_columns(table.header, rate)
    if not error_columns and not count_columns(table.header, "fer" if rate == "ber" else "ber")[0]:
        error_columns = plain_errors
    if len(trial_columns) != 1 or len(error_columns) != 1:
        return None
    errors, trials = _counts(table, error_columns[0]), _counts(table, trial_columns[0])
    for row in np.flatnonzero(~(errors <= trials)):
        written = [table.rows[row][columns[0]] for columns in (error_columns, trial_columns)]
        if any(written):
            raise InputError(
                f"{table.place(row)}: {written[0]!r} errors in {written[1]!r} give no {rate.upper()}"
            )
    return Measurement(_quotient(errors, trials), errors, trials)


def measurement_of(table: Table, one: RateColumn, siblings: list[RateColumn]) -> Measurement:
    """Counts are taken only where they give the rate beside them. One count and the rate give the other."""
    rate, low, high = _rate_and_its_rounding(table, one)
    trial_columns, error_columns, plain_errors = count_columns(table.header, one.rate, one.qualifier)
    unknown = np.full(rate.size, np.nan)

    def contradicts(errors: Floats, trials: Floats) -> Booleans:
        counted = _quotient(errors, trials)
        return (counted < low * (1 - _ROUNDED_COUNTS)) | (counted > high * (1 + _ROUNDED_COUNTS))

    is_alone = sum(other.rate == one.rate for other in siblings) == 1
    for error_column, trial_column in itertools.product(error_columns + plain_errors, trial_columns):
        errors, trials = _counts(table, error_column), _counts(table, trial_column)
        wrong = np.flatnonzero(contradicts(errors, trials))
        if not wrong.size:
            return Measurement(np.where((rate == 0) & (errors > 0), errors / trials, rate), errors, trials)
        if is_alone and error_columns == [error_column] and len(trial_columns) == 1:
            row = table.rows[wrong[0]]
            raise InputError(
                f"{table.place(wrong[0])}: {table.header[one.column]} is {row[one.column]}, but "
                f"{table.header[error_column]} over {table.header[trial_column]} is "
                f"{row[error_column]} / {row[trial_column]}; correct it, or remove one of these columns"
            )
    if len(trial_columns) == 1:
        trials = _counts(table, trial_columns[0])
        errors = np.round(rate * trials)
        is_lost = (errors == 0) & (rate > 0)  # as where "bits" are those of a symbol
        if not is_lost.any() and _are_whole(low, high, trials):
            return Measurement(rate, errors, trials)
    error_columns = error_columns or (plain_errors if len(siblings) == 1 else [])
    if is_alone and len(error_columns) == 1:
        errors = _counts(table, error_columns[0])
        trials = np.round(_quotient(errors, rate))
        return Measurement(rate, np.where(trials > 0, errors, np.nan), np.where(trials > 0, trials, np.nan))
    return Measurement(rate, unknown, unknown)


def _are_whole(low: Floats, high: Floats, trials: Floats) -> bool:
    """Whether some whole number of errors gives each rate. Importance sampling's weights give none."""
    return not (np.ceil(low * trials * (1 - 1e-9)) > high * trials * (1 + 1e-9)).any()


def _quotient(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)


def _counts(table: Table, column: int) -> Floats:
    """NaN for anything but a count. Since counts are whole, a comma or a space can only mark thousands."""
    cells = [
        re.sub(r"\D", "", cell) if re.fullmatch(r"[1-9]\d{0,2}(([, _']\d{3})+|(\.\d{3}){2,})", cell) else cell
        for cell in table.cells(column)
    ]
    values = numbers_in(cells).real
    return np.where(np.isfinite(values) & (values >= 0) & (values == np.round(values)), values, np.nan)


def _rate_and_its_rounding(table: Table, one: RateColumn) -> tuple[Floats, Floats, Floats]:
    """The rate, and what it would be with one less and one more in its last digit."""
    name, cells = table.header[one.column] if table.header else "BER", table.cells(one.column)
    written = table.reals(one.column, allow_missing=True)
    step = np.array([_last_digit(cell) for cell in cells])
    values = np.array([written, written - step, written + step])
    if re.search(r"ppm|\b(ln|log ?2)\b|[x×*(] ?(1e|10\^?)[-+]?\d", name, re.I):
        raise InputError(
            f"{table.title(one.column)} has a scale of its own; give the plain rate, or its log10"
        )
    if re.search("log|lg", name, re.I) and (written < 0).any() and not (written > 0).any():
        values = 10**values
    elif re.search(r"log ?(10|\()", name, re.I) and (written > 0).any():
        row = np.argmax(written > 0)
        raise InputError(
            f"{table.place(row)}: {name} = {cells[row]} is above 0, so it is no logarithm of a rate"
        )
    elif re.search("%|percent", name, re.I):
        values = np.where([cell.endswith("%") for cell in cells], values, values / 100)
    for row in np.flatnonzero((values[0] < 0) | (values[0] > 1)):
        raise InputError(f"{table.place(row)}: {one.rate.upper()} = {cells[row]} is not between 0 and 1")
    return values[0], values[1], values[2]


def _last_digit(cell: str) -> float:
    try:
        exponent = Decimal(cell.lower().translate(str.maketrans(",d", ".e", "% "))).as_tuple().exponent
    except InvalidOperation:
        return np.nan
    unit = 10.0 ** min(exponent, 0) if isinstance(exponent, int) else np.nan
    return unit / 100 if cell.endswith("%") else unit
