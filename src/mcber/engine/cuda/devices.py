"""Finding CuPy, the driver and the GPUs. CuPy is imported here and nowhere else."""

import ctypes
import importlib.util
import os
import sys
from collections.abc import Sequence
from typing import Any

from mcber.engine.cuda.backend import INSTALL_REMEDY, CudaAbsent, CudaBackend, CudaUnavailable
from mcber.errors import refusal


def _has_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _import_cupy() -> Any:
    if sys.modules.get("cupy") is None:
        if "cupy" in sys.modules or importlib.util.find_spec("cupy") is None:
            raise CudaAbsent("CuPy is not installed", INSTALL_REMEDY)
        if not _has_driver():  # much quicker to learn than from CuPy
            raise CudaAbsent("no NVIDIA driver was found for CuPy to use", INSTALL_REMEDY)
    try:
        import cupy
    except Exception as error:  # a broken install raises all sorts
        raise CudaUnavailable(f"CuPy does not import: {error}", INSTALL_REMEDY) from error
    return cupy


def open_gpus(gpus: Sequence[int] | None) -> CudaBackend:
    """All GPUs, unless some are named."""
    cupy = _import_cupy()
    try:
        count = cupy.cuda.runtime.getDeviceCount()
        chosen = list(range(count) if gpus is None else dict.fromkeys(gpus))
        if count and chosen and all(gpu in range(count) for gpu in chosen):
            return CudaBackend(cupy, chosen)
    except Exception as error:
        raise CudaUnavailable(error, INSTALL_REMEDY) from error
    if not count:
        raise CudaUnavailable("CuPy finds no GPU", INSTALL_REMEDY)
    raise refusal("gpus", gpus, f"must be numbers from 0 to {count - 1}")


def describe_gpus() -> list[str]:
    """For a bug report."""
    cupy = _import_cupy()
    try:
        runtime = cupy.cuda.runtime
        driver, library = runtime.driverGetVersion(), runtime.runtimeGetVersion()
        lines = [f"CuPy {cupy.__version__}, CUDA driver {driver}, runtime {library}"]
        for gpu in range(runtime.getDeviceCount()):
            found = runtime.getDeviceProperties(gpu)
            lines.append(f"GPU {gpu}: {found['name'].decode()}, sm_{found['major']}{found['minor']}")
    except Exception as error:
        raise CudaUnavailable(error, INSTALL_REMEDY) from error
    return lines
