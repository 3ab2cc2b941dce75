"""Choosing between the CPU and the GPUs."""

import os
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from mcber.engine.backend import Backend, Say
from mcber.errors import InputError
from mcber.value import validated

BackendName = Literal["auto", "cpu", "cuda"]


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_choice(name: object, threads: object) -> int | None:
    """Gives the thread count as an int."""
    validated("backend", name, BackendName)
    checked: int | None = validated("threads", threads, Annotated[int | None, Field(ge=1, le=1024)])
    return checked


def open_backend(name: BackendName, threads: int | None, gpus: Sequence[int] | None, say: Say) -> Backend:
    """``auto`` takes the GPUs if they are there and count as the reference does, and otherwise says why not."""
    if name != "cpu":
        from mcber.engine.cuda.devices import CudaUnavailable, open_gpus

        try:
            return open_gpus(gpus)
        except CudaUnavailable as error:
            if name == "cuda" or gpus is not None:
                raise InputError(f"backend = 'cuda': {error}. {error.remedy}") from None
            say(f"Using the CPU: {error}.")
    from mcber.engine.cpu.backend import CpuBackend

    return CpuBackend(threads or available_threads())
