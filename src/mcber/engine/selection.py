"""Choosing between the CPU and the GPUs."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from typing import Annotated, Any, Literal

from pydantic import Field

from mcber.engine.backend import Backend, Say
from mcber.engine.counts import Counts
from mcber.link.operating_point import OperatingPoint
from mcber.value import validated

BackendName = Literal["auto", "cpu", "cuda"]
_absences_said: set[str] = set()
"""That there is no GPU is said once, not in each turn of a user's loop."""


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_choice(name: object, threads: object) -> int | None:
    """Gives the thread count as an int."""
    validated("backend", name, BackendName)
    checked: int | None = validated("threads", threads, Annotated[int | None, Field(ge=1, le=1024)])
    return checked


def open_backend(name: BackendName, threads: int | None, gpus: Sequence[int] | None, say: Say) -> Backend:
    return _cpu(threads) if name == "cpu" else _GpuFirst(name == "cuda", threads, gpus, say)


def _cpu(threads: int | None) -> Backend:
    from mcber.engine.cpu.backend import CpuBackend

    return CpuBackend(threads or available_threads())


class _GpuFirst:
    """The GPUs while they are there and count as the reference does; then the CPU, or an error."""

    def __init__(self, insist: bool, threads: int | None, gpus: Sequence[int] | None, say: Say) -> None:
        from mcber.engine.cuda.devices import open_gpus

        self._insist, self._threads = insist, threads
        with self._or_else_cpu(say):
            self._current: Backend = open_gpus(gpus)

    @contextlib.contextmanager
    def _or_else_cpu(self, say: Say) -> Iterator[None]:
        from mcber.engine.cuda.backend import CudaAbsent, CudaUnavailable

        try:
            yield
        except CudaUnavailable as error:
            if self._insist:
                raise error.as_refusal() from None
            if not (isinstance(error, CudaAbsent) and str(error) in _absences_said):
                say(f"Using the CPU: {error}.")
            _absences_said.add(str(error))
            self._current = _cpu(self._threads)

    @property
    def name(self) -> str:
        return self._current.name

    @property
    def slots(self) -> int:
        return self._current.slots

    @property
    def call_seconds(self) -> float:
        return self._current.call_seconds

    @property
    def least_blocks(self) -> int:
        return self._current.least_blocks

    def prepare(self, subject: Any, say: Say) -> None:
        tried = self._current
        with self._or_else_cpu(say):
            tried.prepare(subject, say)
        if self._current is not tried:
            tried.close()
            self._current.prepare(subject, say)

    def submit(self, subject: Any, point: OperatingPoint, seed: int, blocks: range) -> Future[Counts]:
        return self._current.submit(subject, point, seed, blocks)

    def close(self) -> None:
        self._current.close()
