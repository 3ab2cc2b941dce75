"""Launches the kernel on one or more GPUs."""

import queue
from collections.abc import Sequence
from typing import Any

import numpy as np

from mcber.engine.backend import Say, ThreadBackend
from mcber.engine.check import disagreement
from mcber.engine.counts import Counts, Tally
from mcber.engine.cuda.launch import launch_of
from mcber.engine.cuda.source import COMPILE_OPTIONS, KERNEL_NAME, THREADS, source_of
from mcber.engine.layout import deviation_at, stream_key
from mcber.engine.plan import lower
from mcber.engine.stream import round_keys
from mcber.link.link import Link
from mcber.link.operating_point import OperatingPoint

_STREAMS_PER_GPU = 2
"""So that one launch runs while the counts of the one before are read."""
_MAX_WORK_A_LAUNCH = 3e11
"""Instructions. It bounds a launch whatever the caller asks for, since Windows ends one after 2 s."""
INSTALL_REMEDY = (
    "It needs an NVIDIA GPU and driver, and in mcber's folder: pip install '.[cuda12]' (the extra is "
    "mcber[cuda12], or mcber[cuda13] for CUDA 13)"
)


class CudaUnavailable(Exception):
    """Why the GPUs cannot be used, in one line, and what to do about it."""

    def __init__(self, cause: str | Exception, remedy: str = "Run `mcber selftest` for a report") -> None:
        text = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
        super().__init__(" ".join(text.split())[:300].rstrip("."))
        self.remedy = remedy


class _Lane:
    """One stream of one GPU, with the kernel and tables of the link that it last ran."""

    def __init__(self, cupy: Any, gpu: int) -> None:
        self._cupy, self.gpu = cupy, gpu
        with cupy.cuda.Device(gpu):
            self._stream = cupy.cuda.Stream(non_blocking=True)
        self._link: Link | None = None

    def _load(self, link: Link) -> None:
        self._launch = launch = launch_of(lower(link))
        self._kernel = self._cupy.RawKernel(source_of(launch.variant), KERNEL_NAME, options=COMPILE_OPTIONS)
        # CuPy passes an array's address and ignores its strides.
        self._arguments = [
            self._cupy.asarray(np.ascontiguousarray(value)) if isinstance(value, np.ndarray) else value
            for value in launch.arguments.values()
        ]
        self._link = link

    def count_blocks(self, link: Link, point: OperatingPoint, seed: int, blocks: range) -> Counts:
        keys = np.array(round_keys(stream_key(link, seed, point)), "<u4").view("<u8")
        deviation, parts = np.float32(deviation_at(point)), []
        with self._cupy.cuda.Device(self.gpu), self._stream:
            if link != self._link:
                self._load(link)
            step = max(1, int(_MAX_WORK_A_LAUNCH // self._launch.work_per_block))
            for first in blocks[::step]:
                grid = min(step, blocks.stop - first)
                counts = self._cupy.empty((grid, len(Tally), 2), np.int64)
                arguments = (counts, *keys, np.uint64(first), deviation, *self._arguments)
                self._kernel((grid,), (THREADS,), arguments, shared_mem=self._launch.shared_bytes)
                parts.append(counts)
            self._stream.synchronize()
            return lower(link).layout.counts(np.concatenate([counts.get() for counts in parts]))


class CudaBackend(ThreadBackend):
    call_seconds = 0.1

    def __init__(self, cupy: Any, gpus: Sequence[int]) -> None:
        super().__init__("cuda", self._count_on_free_lane, _STREAMS_PER_GPU * len(gpus))
        self._cupy, self._gpus = cupy, gpus
        self._free: queue.SimpleQueue[_Lane] = queue.SimpleQueue()
        for gpu in [*gpus] * _STREAMS_PER_GPU:
            self._free.put(_Lane(cupy, gpu))

    def _count_on_free_lane(self, link: Link, point: OperatingPoint, seed: int, blocks: range) -> Counts:
        lane = self._free.get()
        try:
            return lane.count_blocks(link, point, seed, blocks)
        finally:
            self._free.put(lane)

    def prepare(self, subject: Link, say: Say) -> None:
        """Compile the link's kernel for each GPU, and hold a few of its blocks against the reference."""
        for gpu in self._gpus:
            try:
                problem = disagreement(_Lane(self._cupy, gpu).count_blocks, subject)
            except Exception as error:  # CuPy's compile, driver and memory errors share no base class
                raise CudaUnavailable(error, INSTALL_REMEDY) from error
            if problem:
                raise CudaUnavailable(f"GPU {gpu} disagrees with the reference: {problem}")
