import itertools

import numpy as np
import pytest
from support.reference_values import ARQ_FORM_1, CODE_14_10, CRC_5, CRC_8

import mcber as mc
from mcber.theory import describe_code, error_rates


def test_error_probabilities_of_the_14_10_code():
    found = describe_code(CODE_14_10, crossover=0.05)["probabilities"][0]
    assert list(found.values()) == pytest.approx([0.05, 1.516347e-01, 5.100221e-01, 2.302875e-03], rel=1e-6)


@pytest.mark.parametrize(("polynomial", "undetected"), [(CRC_5, 7.366201e-05), (CRC_8, 3.817998e-08)])
def test_crcs_by_themselves(polynomial, undetected):
    found = error_rates(mc.Link(code=mc.CRC(polynomial, n=10)), crossover=0.05)
    assert found["undetected_fer_theory"][0] == pytest.approx(undetected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("retransmissions", "fer", "throughput"), ARQ_FORM_1)
def test_arq_that_corrects_on_the_last_try(retransmissions, fer, throughput):
    found = error_rates(mc.Link(code=CODE_14_10, arq=mc.ARQ(retransmissions)), crossover=0.05)
    assert [found["fer_theory"][0], found["throughput_theory"][0]] == pytest.approx(
        [fer, throughput], rel=2e-6
    )


def test_arq_that_detects_on_every_try():
    code = mc.LinearCode(parity_check=CODE_14_10.parity_check, decoding="detect")
    detected, undetected = 5.100221e-01, 2.302875e-03
    expected = undetected * (1 + detected + detected**2) + detected**3
    assert error_rates(mc.Link(code=code, arq=mc.ARQ(2)), crossover=0.05)["fer_theory"][0] == pytest.approx(
        expected, rel=1e-6
    )


def test_arq_with_a_crc_against_every_error_pattern():
    patterns = np.array(list(itertools.product([0, 1], repeat=14)))
    chances = 0.05 ** patterns.sum(axis=1) * 0.95 ** (14 - patterns.sum(axis=1))
    inner = CODE_14_10.decode(patterns).reshape(-1, 10)
    flagged, wrong = mc.CRC(CRC_5, n=10).syndromes(inner).any(axis=1), inner[:, :5].mean(axis=1)
    again = chances @ flagged
    found = error_rates(mc.Link(code=CODE_14_10, arq=mc.ARQ(1, CRC_5)), crossover=0.05)
    assert found["fer_theory"][0] == pytest.approx(
        chances @ (~flagged & (wrong > 0)) * (1 + again) + again**2
    )
    assert found["ber_theory"][0] == pytest.approx(chances @ (wrong * ~flagged) + again * (chances @ wrong))
    assert found["throughput_theory"][0] == pytest.approx(5 / 14 / (1 + again))


def test_ebn0_allows_for_the_code_rate():
    assert error_rates(mc.Link("bpsk", code="hamming"), ebn0_db=4)["ser_theory"][0] == pytest.approx(
        4.5102e-2, rel=2e-5
    )
    with_crc = mc.Link("qpsk", code=CODE_14_10, arq=mc.ARQ(6, CRC_5))
    assert with_crc.operating_point(ebn0_db=0).esn0_db == pytest.approx(10 * np.log10(2 * 5 / 14))


@pytest.mark.parametrize(
    "parts",
    [
        {"modulation": "16-qam"},
        {"modulation": "qpsk-natural"},
        {"modulation": "bpsk", "channel": mc.Rayleigh(4)},
        {"modulation": "qpsk", "channel": "rayleigh"},
    ],
    ids=str,
)
def test_there_is_no_theory_where_bits_err_together(parts):
    assert np.isnan(error_rates(mc.Link(**parts, code="hamming"), ebn0_db=5)["fer_theory"]).all()
