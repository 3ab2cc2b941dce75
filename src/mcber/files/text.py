"""Decoding a user's text file, however it was saved."""

import codecs
import os
from pathlib import Path

from mcber.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def check_readable(path: str | os.PathLike[str]) -> Path:
    path = Path(path)
    try:
        path.open("rb").close()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    return path


def read_text(path: str | os.PathLike[str], *, letters_matter: bool = True) -> str:
    """The text, with "\\n" line ends.

    A legacy code page cannot be told from its bytes, so it is refused unless only the numbers matter.
    """
    content = check_readable(path).read_bytes()
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:200].count(0) > len(content[:200]) // 4:
        encoding = "utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if b"\0" in content:
            raise InputError(f"{path} is not a text file") from None
        if letters_matter:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}: line {line} is not UTF-8 or UTF-16; save the file as UTF-8") from None
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
