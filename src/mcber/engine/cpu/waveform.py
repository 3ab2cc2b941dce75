"""Pulse shaping, noise on every sample, and the matched filter, one polyphase plane at a time."""

from typing import Any

from mcber.engine.cpu import simd
from mcber.engine.cpu.functions import from_polar
from mcber.engine.cpu.random import Address, add_normals
from mcber.engine.cpu.simd import LANES, Vector, fma, inline, stage, u64
from mcber.engine.plan import Filters

FILTER_STEP = 4 * LANES
"""Filters make four vectors at once, which hides the latency of their sums."""

_Four = tuple[Vector, Vector, Vector, Vector]


@inline
def _load_four(data: Any, at: int) -> _Four:
    return (
        simd.load(data, at),
        simd.load(data, at + LANES),
        simd.load(data, at + 2 * LANES),
        simd.load(data, at + 3 * LANES),
    )


@inline
def _store_four(data: Any, at: int, four: _Four) -> None:
    simd.store(data, at, four[0])
    simd.store(data, at + LANES, four[1])
    simd.store(data, at + 2 * LANES, four[2])
    simd.store(data, at + 3 * LANES, four[3])


@inline
def _add_scaled(sums: _Four, tap: Vector, four: _Four) -> _Four:
    return (
        fma(four[0], tap, sums[0]),
        fma(four[1], tap, sums[1]),
        fma(four[2], tap, sums[2]),
        fma(four[3], tap, sums[3]),
    )


@stage
def _shape(taps: Any, symbols: Any, rail: int, first: int, count: int, plane: Any) -> None:
    length, width = taps.shape
    own, other, zero = symbols[rail], symbols[1], simd.floats(0)
    for at in range(0, count, FILTER_STEP):
        sums = (zero, zero, zero, zero)
        if width == 1:
            for k in range(length):
                sums = _add_scaled(sums, simd.broadcast(taps, k), _load_four(own, first + at + k))
        else:
            more = sums
            for k in range(length):
                sums = _add_scaled(sums, simd.broadcast(taps, 2 * k), _load_four(own, first + at + k))
                more = _add_scaled(more, simd.broadcast(taps, 2 * k + 1), _load_four(other, first + at + k))
            sums = _add_scaled(sums, simd.floats(1), more)
        _store_four(plane, at, sums)


@stage
def _match(taps: Any, plane: Any, first: int, count: int, samples: Any, rail: int) -> None:
    length, width = taps.shape
    own, other = samples[rail], samples[1]
    for at in range(0, count, FILTER_STEP):
        sums = _load_four(own, at)
        if width == 1:
            for k in range(length):
                sums = _add_scaled(sums, simd.broadcast(taps, k), _load_four(plane, first + at + k))
        else:
            more = _load_four(other, at)
            for k in range(length):
                four = _load_four(plane, first + at + k)
                sums = _add_scaled(sums, simd.broadcast(taps, 2 * k), four)
                more = _add_scaled(more, simd.broadcast(taps, 2 * k + 1), four)
            _store_four(other, at, more)
        _store_four(own, at, sums)


@stage
def pass_waveform(
    filters: Filters,
    rails: int,
    deviation: float,
    address: Address,
    tag: int,
    first: int,
    count: int,
    symbols: Any,
    lead: int,
    plane: Any,
    samples: Any,
) -> None:
    """The matched filter's output for the symbols from ``first`` on, which is at ``symbols[:, lead]``."""
    phases, receive_length, width = filters.receive.shape
    plane_first = filters.receive_first & ~3
    skipped = filters.receive_first - plane_first
    plane_count = skipped + count + receive_length - 1
    for rail in range(rails):
        for at in range(0, count + FILTER_STEP, LANES):
            simd.store(samples[rail], at, 0.0)
    for rail in range(rails // width):
        for phase in range(phases):
            _shape(filters.transmit[phase], symbols, rail, lead + plane_first + filters.transmit_first, plane_count, plane)
            add_normals(plane, plane_count, deviation, address, tag | (rail * phases + phase), first + plane_first)
            _match(filters.receive[phase], plane, skipped, count, samples, rail)


@stage
def turn(values: Any, count: int, first_symbol: int, turn_per_symbol: int) -> None:
    """Turn each value by the carrier's phase at its symbol. Products wrap, as phases do."""
    lanes = simd.pair_lanes() + simd.pair_lanes()
    offsets = simd.zip_low_halves(lanes * turn_per_symbol >> 32, (lanes + 1) * turn_per_symbol >> 32)
    for at in range(0, count, LANES):
        start = u64(first_symbol + at) * u64(turn_per_symbol) >> u64(32)
        cosine, sine = from_polar(simd.floats(1), offsets + start)
        i, q = simd.load(values[0], at), simd.load(values[1], at)
        simd.store(values[0], at, i * cosine - q * sine)
        simd.store(values[1], at, fma(i, sine, q * cosine))
