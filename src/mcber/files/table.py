"""A table of numbers from a text file, as people and spreadsheets write them."""

import csv
import os
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mcber.arrays import Complexes, Floats
from mcber.errors import InputError, within
from mcber.files.text import read_text

_UNSIGNED = r"(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+)?"
_NUMBER = re.compile(
    rf"\(?(?:[-+]?{_UNSIGNED}%?|(?:[-+]?{_UNSIGNED}(?=[-+]))?[-+]?{_UNSIGNED}\*?[ij])\)?", re.I
)
_IMAGINARY_UNIT = re.compile(rf"[-+]?{_UNSIGNED}[-+][ij]|[-+]?[ij]", re.I)
_STARTS_LIKE_A_NUMBER = re.compile(r"""["'(\[\s]*[-+]?[.,]?\d""")
_SPOILT = re.compile(r"[-+]?(nan|inf\w*)|#?n/a|#[\w/]+[!?]|(?=.*[.,]\d)[-+\d.,]*[a-z]?[-+\d.,]*", re.I)
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|```)")
_UNIT_NAME = re.compile(r"|-+|dB|[(\[]\w*[)\]]")
_PUNCTUATION = str.maketrans({"−": "-", "–": "-", "\u200b": None})
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) +([-+]) +(?={_UNSIGNED}[ij])", re.I)
_MISSING = {"", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none"}

Width = Literal["one", "several", "any"]
"""How many columns a reader expects, which can settle what the comma in "0,5" means."""


@dataclass(frozen=True)
class Table:
    header: list[str]
    """Empty where the file has none."""
    rows: list[list[str]]
    line_numbers: list[int]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def find(self, pattern: str) -> list[int]:
        """The columns whose name matches, once reduced to lower-case letters and digits."""
        names = [re.sub(r"[\W_]", "", name.lower()) for name in self.header]
        return [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]

    def value_columns(self) -> list[int]:
        """The columns other than notes, an index or a time."""
        counters = self.find(r"index|idx|n|k|no|number|t|time\w*|")
        return [c for c in range(self.width) if c not in counters and any(map(_is_number, self.cells(c)))]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int, *, allow_missing: bool = False) -> Complexes:
        cells = self.cells(column)
        values = np.full(len(cells), np.nan, np.complex128)
        for index, cell in enumerate(cells):
            if _is_number(cell):
                values[index] = _number(cell)
            if not np.isfinite(values[index]) and not (allow_missing and cell.lower() in _MISSING):
                raise InputError(
                    f"line {self.line_numbers[index]}, column {column + 1}: {cell!r} is not a finite number"
                )
        grouped = [
            index for index, cell in enumerate(cells) if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell)
        ]
        if grouped and sum("," in cell for cell in cells) == len(grouped) < len(cells):
            raise InputError(
                f"line {self.line_numbers[grouped[0]]}: the comma in {cells[grouped[0]]!r} is ambiguous, "
                "as it may mark decimals or thousands; write it with a decimal point, or with no separator"
            )
        return values

    def reals(self, column: int, *, allow_missing: bool = False) -> Floats:
        values = self.numbers(column, allow_missing=allow_missing)
        if values.imag.any():
            index = np.flatnonzero(values.imag)[0]
            raise InputError(f"line {self.line_numbers[index]}: {self.rows[index][column]!r} must be real")
        return values.real.copy()


def _is_number(cell: str) -> bool:
    if re.fullmatch(r"\([^ij]*\)", cell, re.I):  # a spreadsheet may mean minus by it
        return False
    return bool(_NUMBER.fullmatch(cell) or _IMAGINARY_UNIT.fullmatch(cell))


def _number(cell: str) -> complex:
    text = cell.lower().translate(str.maketrans(",id", ".je", "()*%"))
    return complex(text) / (100 if "%" in cell else 1)


def read_table(path: str | os.PathLike[str], width: Width) -> Table:
    """Skips titles, comments and empty rows. The header is the last line of text above the numbers."""
    text = unicodedata.normalize("NFKC", read_text(path, letters_matter=False)).translate(_PUNCTUATION)
    text = _SPACED_COMPLEX.sub(r"\1", text)
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')}
    with within(os.fspath(path)):
        try:
            return _table(lines, width)
        except csv.Error as error:
            raise InputError(f"cannot be read as a table: {error}") from None


def _table(lines: dict[int, str], width: Width) -> Table:
    content = {number: line for number, line in lines.items() if not _COMMENT.match(line)}
    numeric = [line for line in content.values() if _STARTS_LIKE_A_NUMBER.match(line)]
    separator = _separator((numeric or list(content.values()))[-200:])
    first = _first_data_line(content, separator)
    data = {number: line for number, line in content.items() if number >= first}
    above = [line.lstrip("#%/ ") for number, line in lines.items() if number < first]
    above = [line for line in above if not all(map(_UNIT_NAME.fullmatch, _split(line, separator)))][-1:]
    if separator == "," and all(
        re.fullmatch(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*", row) for row in data.values()
    ):
        separator = _separator_of_plain_pairs(data, above, width)
    rows = [_split(line, separator) for line in data.values()]
    names = _header(above[0], separator, len(rows[0])) if above else []
    count = max(len(names), *map(len, rows))
    for number, row in zip(data, rows, strict=True):
        if len(row) != len(rows[0]) and (len(names) < count or separator == " " or len(row) == 1):
            raise InputError(
                f"line {number} has {len(row)} columns where line {first} has {len(rows[0])}: "
                f"{lines[number][:60]!r}"
            )
    if names and len(names) < count:
        if len(names) > 1 and separator == "," and not any("." in line for line in data.values()):
            raise InputError(
                f"the header has {len(names)} columns and line {first} has {count}; "
                "with decimal commas, separate the columns with semicolons"
            )
        names = []  # a title
    rows = [row + [""] * (count - len(row)) for row in rows]
    used = [column for column in range(count) if any(row[column] for row in rows)]
    return Table(
        [names[c] for c in used] if names else [], [[row[c] for c in used] for row in rows], list(data)
    )


def _separator(lines: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    for separator in ";\t|":
        if sum(separator in line.strip("\t") for line in unquoted) > len(lines) / 2:
            return separator
    spaced = [line.split() for line in unquoted]
    if (
        sum(len(cells) > 1 and all(map(_is_number, cells)) and "," not in cells[0][-1] for cells in spaced)
        > len(lines) / 2
    ):
        return " "
    return "," if any("," in line for line in unquoted) else " "


def _separator_of_plain_pairs(data: dict[int, str], above: list[str], width: Width) -> str:
    """Rows such as "1,5" are two whole numbers, or one number with a decimal comma."""
    if width == "several" or (above and re.fullmatch(r"[^,]+,[^,]+", above[0])):
        return ","
    only_decimal = any(re.search(r"-0,|,0\d", line) or "," not in line for line in data.values())
    if only_decimal or above or (width == "one" and len(data) > 1):
        return " "
    number, line = next(iter(data.items()))
    raise InputError(
        f"line {number}: {line.strip()!r} is ambiguous, as it may be two numbers or one with a "
        "decimal comma; add a header line that names the columns, or use decimal points"
    )


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.strip().replace("\t", " ")
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else (line.split(None if separator == " " else separator))
    )
    cells = [cell.strip().strip("'[]") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _first_data_line(lines: dict[int, str], separator: str) -> int:
    """The first row of numbers, or the one before it if that is a spoilt row rather than a header."""

    def shape(line: str) -> tuple[int, int]:
        cells = [cell for cell in _split(line, separator) if cell]
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells), len(cells)

    last_shape, before = shape(next(reversed(lines.values()), "")), list[int]()
    for number, line in lines.items():
        # Mostly numbers, so that neither a title with a year in it nor a column called i passes.
        numbers, cells = shape(line)
        if numbers > cells / 2 or (numbers and separator != " " and (numbers, cells) == last_shape):
            if before and _is_spoilt(lines[before[-1]], separator, cells, len(before) > 1):
                return before[-1]
            return number
        before.append(number)
    raise InputError("has no rows of numbers")


def _is_spoilt(line: str, separator: str, columns: int, follows_text: bool) -> bool:
    cells = [line.strip()] if columns == 1 else _split(line, separator)
    has_decimal = follows_text and any(re.search(r"\d[.,]\d", cell) for cell in cells)
    return len(cells) == columns and (
        has_decimal or any(_NUMBER.fullmatch(cell) or _SPOILT.fullmatch(cell) for cell in cells)
    )


def _header(line: str, separator: str, columns: int) -> list[str]:
    if separator == " ":
        line = re.sub(r"\s+(?=[(\[]|dB\b)", "", line)  # a unit belongs to the name before it
    names = _split(line, separator)
    return names if separator != " " or len(names) == columns else []
