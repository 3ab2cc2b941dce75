"""Writing a file so that a crash or a full disk never leaves half of one."""

import contextlib
import os
import tempfile
from pathlib import Path

from mcber.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Refuse, before any work is done, an output that could not be written."""
    path = Path(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is a folder or a device, not a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return path


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old content or the new, whenever this process dies. One writer at a time."""
    path = path.resolve()  # replace a link's target, not the link
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
