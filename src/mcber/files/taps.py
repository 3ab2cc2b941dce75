"""A filter's taps, from a text table, a named list or a stored array."""

import os
from collections.abc import Mapping

import numpy as np

from mcber.arrays import Floats
from mcber.errors import InputError, refusal, suggestion, within
from mcber.files.headers import Expected, numbers_of_table
from mcber.files.named_lists import NamedList, named_lists
from mcber.files.stored_arrays import StoredArray, choose, is_array_file, signals_in, stored_arrays
from mcber.files.table import COUNTER_NAME, Table, name_matches, names_a_counter, numbers_in
from mcber.files.text import Limit, read_numeric_text

_TAPS_NAME = r"h|b|num(erator)?|\w*(taps?|coef\w*)"
_DENOMINATOR_NAME = r"a|den\w*"
_LENGTH_NAME = r"(n|num|numberof)(taps|coef\w*)|length"
_SETTING_NAME = rf"{_LENGTH_NAME}|fs|gain|order|sps|rolloff|samplerate"
_MEGABYTES = 8
_WORDS_A_TAP = 4
"""Room for an index, a decimal comma or a remark."""


def read_taps(file: str | os.PathLike[str], max_taps: int, variable: str | None) -> Floats:
    """``variable`` picks one of several arrays or lists."""
    limit = Limit(max_taps, "taps", max_taps, _MEGABYTES)
    if is_array_file(file):
        with within(os.fspath(file)):
            return _of_arrays(stored_arrays(file), limit, variable)
    text = read_numeric_text(file, limit)
    with within(os.fspath(file)):
        most_words = _WORDS_A_TAP * max_taps
        if len(text.replace(",", " ").replace(";", " ").split(maxsplit=most_words)) > most_words:
            raise limit.exceeded(f"has over {most_words} numbers and words")
        lists = named_lists(text)
        if any(len(found.cells) > 1 or name_matches(name, _SETTING_NAME) for name, found in lists.items()):
            return _of_lists(lists, limit, variable)
        if variable is not None:
            raise refusal("variable", variable, "names an array, and this is a plain table")
        return numbers_of_table(text, Expected("one", names_a_counter, limit), _of_table)


def _candidates(names: list[str]) -> list[str]:
    """Of a file's vectors, those that may be the taps."""
    named = [
        name for name in names if name_matches(name, _TAPS_NAME) and not name_matches(name, _LENGTH_NAME)
    ]
    for name in names:
        if named and name_matches(name, _DENOMINATOR_NAME):
            raise InputError(
                f"has the denominator {name}, and a pulse is an FIR filter; name the taps as the variable"
            )
    return named or [name for name in names if not name_matches(name, COUNTER_NAME)] or names


def _of_arrays(arrays: Mapping[str, StoredArray], limit: Limit, variable: str | None) -> Floats:
    signals = signals_in(arrays)
    array = arrays[choose(signals if variable else _candidates(signals), variable, arrays)]
    if array.size != max(array.shape, default=1):
        raise InputError(f"the array has shape {array.shape}; give the taps as one column or one row")
    if array.size > limit.rows:
        raise limit.exceeded(f"the array has {array.size} taps")
    return array.read().ravel()


def _of_lists(lists: Mapping[str, NamedList], limit: Limit, variable: str | None) -> Floats:
    if variable is not None and variable not in lists:
        raise refusal("variable", variable, suggestion(variable, lists))
    names = [variable] if variable else _candidates([name for name in lists if len(lists[name].cells) > 1])
    if not names:
        raise InputError(f"has the settings {', '.join(lists)}, but no list of taps")
    if len(names) > 1:
        raise InputError(f"holds the lists {', '.join(names[:10])}; name one as the variable")
    chosen = lists[names[0]]
    if len(chosen.cells) > limit.rows:
        raise limit.exceeded(f"has {len(chosen.cells)} taps")
    taps = chosen.as_table().reals(0)
    lengths = [chosen.declared_length] if chosen.declared_length else []
    for name, found in lists.items():
        if name_matches(name, _LENGTH_NAME) and len(found.cells) == 1 and variable is None:
            lengths.append(int(numbers_in(found.cells)[0].real))
    for length in lengths:
        if length != taps.size:
            raise InputError(
                f"line {chosen.line_numbers[0]}: there are {taps.size} taps, and the file says {length}"
            )
    return taps


def _of_table(table: Table) -> Floats:
    """One row or one column, beside an index or a time if the header says so."""
    if len(table.rows) == 1 and not names_a_counter(table.header):
        table = Table([], [[cell] for cell in table.rows[0]], table.line_numbers * table.width)
    columns = table.value_columns()
    if len(columns) != 1:
        raise InputError(f"has {len(columns)} columns of values; give the taps as one column or one row")
    taps = table.reals(columns[0])
    if taps.size > 4 and taps[0] == taps.size - 1 and taps[0] > 2 * np.abs(taps[1:]).max():
        raise InputError(
            f"{table.place(0)}: {taps[0]:g} is ambiguous, as it may be a tap or their count; "
            "remove a count, or write the taps as taps = [...]"
        )
    return taps
