import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcber as mc
from mcber.source import FixedLength, Huffman

SYMBOLS = st.lists(st.integers(0, 7), min_size=1, max_size=80)


def test_textbook_lengths():
    assert Huffman([0.4, 0.2, 0.2, 0.1, 0.1]).mean_length == pytest.approx(2.2)
    assert Huffman([0.9, 0.1], block_length=2).mean_length == pytest.approx(0.645)
    assert FixedLength(3).encode([6, 1]).tolist() == [1, 1, 0, 0, 0, 1]


@given(SYMBOLS, st.integers(1, 5))
def test_a_round_trip_within_the_entropy_bounds(symbols, block_length):
    code = Huffman.from_symbols(symbols, block_length)
    bits = code.encode(symbols)
    assert code.decode(bits, len(symbols)).tolist() == symbols
    assert bits.size == pytest.approx(code.mean_length * block_length * -(-len(symbols) // block_length))
    assert code.bounds[0] - 1e-12 <= code.mean_length <= code.bounds[1]


@given(SYMBOLS, st.integers(1, 3), st.lists(st.integers(0, 1), max_size=400))
def test_any_bits_decode_to_the_expected_count(symbols, block_length, bits):
    for code in (Huffman.from_symbols(symbols, block_length), FixedLength(3)):
        decoded = code.decode(bits, len(symbols))
        assert decoded.size == len(symbols) and np.isin(decoded, range(8)).all()


def test_a_symbol_without_a_codeword_is_named():
    with pytest.raises(mc.InputError, match=r"no word for \[1\]"):
        Huffman([0.5, 0, 0.5]).encode([0, 1])
