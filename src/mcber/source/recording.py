"""Signals from audio, .mat, .npy and CSV files, and back to WAV."""

import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import soundfile
from numpy.typing import ArrayLike
from pydantic import Field

from mcber.arrays import Floats
from mcber.errors import InputError, refusal, suggestion, within
from mcber.files.output import check_writable, write_atomically
from mcber.files.table import read_table
from mcber.files.text import check_readable
from mcber.source.distribution import checked_samples
from mcber.value import validated

_DEFAULT_RATE_HZ = 8000
_RATE_NAMES = ("fs", "rate", "samplerate", "sample_rate", "sr")
_Rate = Annotated[int, Field(ge=1, le=10**9)]


@dataclass(frozen=True, eq=False)
class Recording:
    samples: Floats
    """One row an instant, and for more than one channel, one column each. Audio is scaled to ±1."""
    rate_hz: int


def read_recording(
    path: str | os.PathLike[str], *, variable: str | None = None, rate_hz: int | None = None
) -> Recording:
    """``variable`` picks one of a .mat file's arrays or of a CSV's columns.

    ``rate_hz`` replaces the file's own rate; where there is neither, it is 8000.
    """
    path = check_readable(path)
    if not path.stat().st_size:
        raise InputError(f"{path} is empty")
    suffix = path.suffix.lower()
    if suffix in (".csv", ".txt", ".tsv", ".dat"):
        samples, own_rate = _read_text(path, variable)
    else:
        with within(str(path)):
            samples, own_rate = {".mat": _read_mat, ".npy": _read_npy}.get(suffix, _read_audio)(
                path, variable
            )
    with within(str(path)):
        samples = np.atleast_1d(np.squeeze(samples))
        if samples.ndim > 2:
            raise InputError(f"the array has shape {samples.shape}; a signal has one column a channel")
        samples = checked_samples(samples).reshape(samples.shape, order="F")
        return Recording(
            samples,
            validated("rate_hz", (own_rate or _DEFAULT_RATE_HZ) if rate_hz is None else rate_hz, _Rate),
        )


def _read_audio(path: Path, variable: str | None) -> tuple[Any, int | None]:
    if variable is not None:
        raise refusal("variable", variable, "is for .mat and CSV files")
    try:
        with path.open("rb") as file:
            samples, rate_hz = soundfile.read(file)
    except (RuntimeError, TypeError, ValueError) as error:
        cause = getattr(error, "error_string", error)
        raise InputError(f"is not audio that can be read, nor named .mat, .npy or .csv: {cause}") from None
    return samples, rate_hz


def _longest_first(array: Any) -> Any:
    return array.T if array.ndim == 2 and array.shape[0] < array.shape[1] else array


def _read_npy(path: Path, variable: str | None) -> tuple[Any, int | None]:
    try:
        with path.open("rb") as file:
            return _longest_first(np.lib.format.read_array(file, allow_pickle=False)), None
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(f"is not a .npy array of numbers: {error}") from None


def _read_mat(path: Path, variable: str | None) -> tuple[Any, int | None]:
    import h5py
    from scipy.io import loadmat

    try:
        if h5py.is_hdf5(path):  # version 7.3
            with h5py.File(path, "r") as file:
                found = {
                    name: item[()]
                    for name, item in file.items()
                    if isinstance(item, h5py.Dataset) and item.attrs.get("MATLAB_class") != b"char"
                }
        else:
            found = loadmat(path)
    except Exception as error:  # SciPy's parser raises whatever the damage leads it to
        raise InputError(f"is not a MATLAB file that can be read: {error}") from None
    arrays = {
        name: value
        for name, value in found.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
    }
    rates = [
        value.item() for name, value in arrays.items() if name.lower() in _RATE_NAMES and value.size == 1
    ]
    signals = [name for name, value in arrays.items() if value.size != 1]
    if variable is None and len(signals) != 1:
        raise InputError(
            f"holds the arrays {', '.join(signals)}; name one as the variable"
            if signals
            else "holds no array of numbers"
        )
    if variable is not None and variable not in arrays:
        raise refusal("variable", variable, suggestion(variable, arrays))
    return _longest_first(arrays[variable or signals[0]]), next(
        (round(rate.real) for rate in rates if 1 <= rate.real < 1e9), None
    )


def _read_text(path: Path, variable: str | None) -> tuple[Any, int | None]:
    table = read_table(path, "any")
    with within(str(path)):
        columns = table.value_columns()
        if not table.header and len(columns) > 1 and (np.diff(table.reals(columns[0])) > 0).all():
            columns = columns[1:]  # a time or an index
        if variable is not None:
            columns = [column for column, name in enumerate(table.header) if name.lower() == variable.lower()]
            if not columns:
                raise refusal(
                    "variable",
                    variable,
                    suggestion(variable, table.header) if table.header else "the file has no header",
                )
        if not columns:
            raise InputError("has no column of samples")
        return np.array([table.reals(column) for column in columns]).T, None


def check_wav_path(path: str | os.PathLike[str]) -> Path:
    if Path(path).suffix.lower() != ".wav":
        raise refusal("output", os.fspath(path), "must end in .wav")
    return check_writable(path)


def write_wav(path: str | os.PathLike[str], samples: ArrayLike, rate_hz: int) -> None:
    """As 32-bit floats, so that nothing is clipped or quantized again."""
    content = io.BytesIO()
    soundfile.write(
        content, np.asarray(samples, np.float32), validated("rate_hz", rate_hz, _Rate), "FLOAT", format="WAV"
    )
    write_atomically(check_wav_path(path), content.getvalue())
