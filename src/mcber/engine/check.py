"""A quick check of a back end against the NumPy reference."""

import functools

import numpy as np

from mcber.engine.backend import CountBlocks
from mcber.engine.counts import Tally
from mcber.engine.reference import count_block
from mcber.link.link import Link

_BLOCKS = range(2**32 - 1, 2**32 + 1)
_LONGEST_FADE_SYMBOLS = 1000
_reference = functools.lru_cache(maxsize=len(_BLOCKS))(count_block)


def disagreement(count_blocks: CountBlocks, link: Link) -> str | None:
    """How two noisy blocks differ from the reference's by more than rounding explains, if they do."""
    if (
        link.fading and link.fading.coherence_symbols > _LONGEST_FADE_SYMBOLS
    ):  # the same kernel, on smaller blocks
        channel = {**link.fading.to_dict(), "coherence_symbols": _LONGEST_FADE_SYMBOLS}
        link = Link.from_dict({**link.to_dict(), "channel": channel})
    point = (
        link.operating_point(esn0_db=3 * link.bits_per_symbol - 2)
        if link.modulation
        else link.operating_point(crossover=0.05)
    )
    largest_event = (
        max(link.bits_per_symbol, link.framing.message_bits, link.framing.tries)
        if link.framing
        else link.bits_per_symbol
    )
    for block, counted in zip(_BLOCKS, count_blocks(link, point, 0, _BLOCKS).tallies, strict=True):
        expected = _reference(link, point, 0, block)
        # A sample on a decision boundary may fall either way. Another stream would differ by ten times this.
        slack = 2 * largest_event + 0.1 * np.sqrt(expected[:, 0])
        unit_slack = 2 * np.sqrt(expected[:, 1]) + slack
        for tally in Tally:
            if (
                np.abs(counted[tally] - expected[tally]) > [slack[tally], slack[tally] * unit_slack[tally]]
            ).any():
                found, wanted = counted[tally].tolist(), expected[tally].tolist()
                return f"{tally.name.lower()} and their squares are {found}, not {wanted}, for {link}"
    return None
