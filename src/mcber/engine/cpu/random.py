"""The random stream of ``engine.stream``, a vector at a time."""

from typing import Any, NamedTuple

from mcber.engine.cpu import simd
from mcber.engine.cpu.functions import from_polar, radius_of
from mcber.engine.cpu.simd import LANES, Vector, inline, stage
from mcber.engine.stream import KEY_STEPS, MULTIPLIERS, REFINE_BELOW, REFINEMENT, ROUNDS

STEP = 2 * LANES
"""Words from one Philox call. Sequences are made in whole steps, from a position that is a multiple of 4."""

_LOW_HALF = 0xFFFFFFFF


class Address(NamedTuple):
    """The block's part of the key and counter. Signed, since Numba turns mixed signs into floats."""

    key: int
    block: int


@inline
def philox(address: Address, tag: int, first: int) -> tuple[Vector, Vector]:
    """The even and the odd words of one step."""
    # Each word sits in the low half of a 64-bit lane. The high halves hold rubbish that nothing reads.
    c0, c1 = simd.pair_lanes() + (first >> 2), simd.pairs(tag)
    c2, c3 = simd.pairs(address.block), simd.pairs(address.block >> 32)
    for index in range(ROUNDS):
        k0, k1 = address.key + index * KEY_STEPS[0], (address.key >> 32) + index * KEY_STEPS[1]
        p0, p1 = (c0 & _LOW_HALF) * MULTIPLIERS[0], (c2 & _LOW_HALF) * MULTIPLIERS[1]
        c0, c1, c2, c3 = (p1 >> 32) ^ c1 ^ k0, p1, (p0 >> 32) ^ c3 ^ k1, p0
    return simd.zip_low_halves(c0, c2), simd.zip_low_halves(c1, c3)


@stage
def fill_words(out: Any, count: int, address: Address, tag: int, first: int) -> None:
    for at in range(0, count, STEP):
        even, odd = philox(address, tag, first + at)
        simd.store_zipped(out, at, even, odd)


@inline
def refine(radius_words: Vector, refinement_words: Vector) -> Vector:
    """The uniform times 2^32."""
    fraction = (simd.unsigned_to_floats(refinement_words) + 0.5) * 2.0**-32
    return simd.unsigned_to_floats(radius_words) + simd.where(radius_words < REFINE_BELOW, fraction, 0.5)


@stage
def add_normals(out: Any, count: int, deviation: float, address: Address, tag: int, first: int) -> None:
    for at in range(0, count, STEP):
        radius_words, angle_words = philox(address, tag, first + at)
        scaled_uniform = simd.unsigned_to_floats(radius_words) + 0.5
        if simd.mask_bits(radius_words < REFINE_BELOW):
            scaled_uniform = refine(radius_words, philox(address, tag | REFINEMENT, first + at)[0])
        even, odd = from_polar(radius_of(scaled_uniform), angle_words)
        simd.add_zipped(out, at, deviation, even, odd)
