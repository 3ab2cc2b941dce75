"""Runs the Numba kernels on a pool of threads."""

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event
from numpy.typing import NDArray

from mcber.engine.backend import Say, ThreadBackend
from mcber.engine.counts import Counts, Tally
from mcber.engine.cpu import kernels, workspace
from mcber.engine.cpu.simd import REGISTER
from mcber.engine.layout import deviation_at, stream_key
from mcber.engine.plan import Plan, lower
from mcber.engine.stream import round_keys
from mcber.link.link import Link
from mcber.link.operating_point import OperatingPoint


class CpuBackend(ThreadBackend):
    def __init__(self, threads: int) -> None:
        super().__init__("cpu", count_blocks, threads)

    def prepare(self, subject: Link, say: Say) -> None:
        with event.install_listener("numba:compile", _Announcer(say)):
            _bound_kernel(subject)(1.0, _keys(0), 0, np.zeros((0, len(Tally), 2), np.int64))


def count_blocks(link: Link, point: OperatingPoint, seed: int, blocks: range) -> Counts:
    counts = np.zeros((len(blocks), len(Tally), 2), np.int64)
    _bound_kernel(link)(deviation_at(point), _keys(stream_key(link, seed, point)), blocks.start, counts)
    return lower(link).layout.counts(counts)


def _keys(key: int) -> NDArray[np.uint64]:
    return np.array(round_keys(key), np.uint64)


_of_thread = threading.local()


def _bound_kernel(link: Link) -> Callable[..., Any]:
    """The kernel with its tables and this thread's scratch arrays, kept while the link stays the same."""
    if getattr(_of_thread, "link", None) != link:
        _of_thread.kernel, _of_thread.link = _bind(lower(link)), link
    kernel: Callable[..., Any] = _of_thread.kernel
    return kernel


def _bind(plan: Plan) -> Callable[..., Any]:
    sizes = workspace.sizes_for(plan)
    modem = plan.modem._replace(
        points=np.pad(plan.modem.points, [(0, 0), (0, 2 * REGISTER)]),
        labels=np.pad(plan.modem.labels, (0, 2 * REGISTER)),
    )
    common = (modem, plan.fades, plan.filters, sizes, workspace.scratch_for(sizes))
    if plan.frames is None:
        return functools.partial(kernels.count_symbols, *common)
    return functools.partial(
        kernels.count_coded, plan.frames, workspace.frame_scratch_for(plan, sizes), *common
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, say: Say) -> None:
        self._say: Say | None = say

    def on_start(self, _: Any) -> None:
        if self._say is not None:
            self._say("Compiling the CPU kernel for this kind of link; later runs load it from disk.")
            self._say = None

    def on_end(self, _: Any) -> None:
        pass
