"""How numbers and users' names appear in tables and messages."""

import unicodedata
from typing import Any

_RATE_PREFIXES = ("ber", "ser", "fer", "detected", "undetected", "p_value")


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot break a line or steer a terminal."""
    return "".join(repr(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cs") else char for char in text)


def cell_text(column: str, value: Any) -> str:
    if value is None:
        return "-"
    if not isinstance(value, float):
        return printable(str(value))
    if column == "seconds":
        return f"{value:.2f}"
    return f"{value:.3e}" if column.startswith(_RATE_PREFIXES) and value else f"{value:.5g}"
