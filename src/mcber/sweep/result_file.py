"""The one writer of a result file."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import filelock

from mcber.errors import InputError, refusal
from mcber.files.output import check_writable, write_atomically
from mcber.sweep.curve import Curve
from mcber.sweep.store import Image, load

_OTHER_FORMATS = (".csv", ".json", ".pdf", ".png", ".svg", ".toml")


class ResultFile:
    """Holds a lock that the system frees when the process ends, however it ends."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if Path(path).suffix.lower() in _OTHER_FORMATS:
            raise refusal("output", os.fspath(path), "a result file is HDF5, so name it .h5")
        self.path = check_writable(path)
        real = self.path.resolve()
        self._lock = filelock.FileLock(real.with_name(f".{real.name}.lock"), blocking=False)

    def __enter__(self) -> Self:
        try:
            self._lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"{self.path} is being written by another run; wait for it, or choose another file"
            ) from None
        except OSError as error:
            raise InputError(f"cannot lock {self.path}: {error.strerror}") from None
        self._image = Image()
        return self

    def __exit__(self, *_: object) -> None:
        self._image.close()
        if os.name == "posix":  # removed while still held, so that no other writer has it
            with contextlib.suppress(OSError):
                Path(self._lock.lock_file).unlink()
        self._lock.release()

    @property
    def has_content(self) -> bool:
        return self.path.exists() and self.path.stat().st_size > 0

    def read(self) -> list[Curve]:
        try:
            return load(self.path) if self.has_content else []
        except InputError as error:
            raise InputError(
                f"{error}. It is left as it is: choose another output, or ask to overwrite it"
            ) from None

    def write(self, curves: Sequence[Curve]) -> None:
        try:
            write_atomically(self.path, self._image.content(curves))
        except OSError as error:
            raise OSError(
                f"cannot write {self.path}: {error.strerror}; what was saved before is intact"
            ) from error


def save(curves: Curve | Sequence[Curve], path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write curves to a new result file."""
    with ResultFile(path) as file:
        if file.has_content and not overwrite:
            raise InputError(f"{path} exists; choose another output, or ask to overwrite it")
        file.write([curves] if isinstance(curves, Curve) else curves)
