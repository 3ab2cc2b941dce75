"""Pulse shaping, noise on every sample, and the matched filter, one polyphase plane at a time."""

from typing import Any

from mcber.engine.cpu import simd
from mcber.engine.cpu.functions import from_polar
from mcber.engine.cpu.random import Address, add_normals
from mcber.engine.cpu.simd import LANES, fma, outline, stage, u64
from mcber.engine.plan import Filters


@stage
def _shape(taps: Any, symbols: Any, rail: int, first: int, count: int, plane: Any) -> None:
    length, width = taps.shape
    own, other = symbols[rail], symbols[1]
    for at in range(0, count, LANES):
        from_own = from_other = simd.floats(0)
        if width == 1:
            for k in range(length):
                from_own = fma(simd.load(own, first + at + k), simd.broadcast(taps, k), from_own)
            simd.store(plane, at, from_own)
        else:
            for k in range(length):
                from_own = fma(simd.load(own, first + at + k), simd.broadcast(taps, 2 * k), from_own)
                from_other = fma(
                    simd.load(other, first + at + k), simd.broadcast(taps, 2 * k + 1), from_other
                )
            simd.store(plane, at, from_own + from_other)


@stage
def _match(taps: Any, plane: Any, first: int, count: int, samples: Any, rail: int) -> None:
    length, width = taps.shape
    own, other = samples[rail], samples[1]
    for at in range(0, count, LANES):
        to_own = simd.load(own, at)
        if width == 1:
            for k in range(length):
                to_own = fma(simd.load(plane, first + at + k), simd.broadcast(taps, k), to_own)
        else:
            to_other = simd.load(other, at)
            for k in range(length):
                received = simd.load(plane, first + at + k)
                to_own = fma(received, simd.broadcast(taps, 2 * k), to_own)
                to_other = fma(received, simd.broadcast(taps, 2 * k + 1), to_other)
            simd.store(other, at, to_other)
        simd.store(own, at, to_own)


@outline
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
        for at in range(0, count, LANES):
            simd.store(samples[rail], at, 0.0)
    for rail in range(rails // width):
        for phase in range(phases):
            _shape(
                filters.transmit[phase],
                symbols,
                rail,
                lead + plane_first + filters.transmit_first,
                plane_count,
                plane,
            )
            add_normals(
                plane, plane_count, deviation, address, tag | (rail * phases + phase), first + plane_first
            )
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
