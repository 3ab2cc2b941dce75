import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcber as mc

ORDERS = st.integers(1, 12).map(lambda bits: 2**bits)
MODULATIONS = st.one_of(
    *(st.builds(family, ORDERS, st.sampled_from(["gray", "natural"])) for family in (mc.PAM, mc.PSK, mc.QAM)),
    st.sampled_from([mc.CrossQAM(32), mc.CrossQAM(128), mc.APSK(16), mc.APSK(32)]),
)


@given(MODULATIONS, st.integers(0, 99))
def test_bits_survive_mapping_and_points_have_unit_energy(modulation, seed):
    bits = np.random.default_rng(seed).integers(0, 2, 50 * modulation.bits_per_symbol)
    assert np.array_equal(modulation.decide(modulation.map(bits)), bits)
    assert np.mean(np.abs(modulation.points) ** 2) == pytest.approx(1)
    assert sorted(modulation.point_labels) == list(range(modulation.order))


@given(MODULATIONS, st.integers(0, 99))
def test_decisions_are_by_minimum_distance(modulation, seed):
    samples = np.random.default_rng(seed).normal(size=(200, 2)) @ [1, 1j]
    assert np.array_equal(
        modulation.nearest(samples), np.abs(samples[:, None] - modulation.points).argmin(axis=1)
    )


def test_labels_follow_the_conventions():
    assert mc.PAM(4).point_labels.tolist() == [0b00, 0b01, 0b11, 0b10]
    assert mc.PAM(4, "natural").point_labels.tolist() == [0, 1, 2, 3]
    assert mc.PSK(8).map([0, 0, 0, 0, 1, 1]) == pytest.approx([1, 1j])
    assert mc.QAM(16).map([1, 0, 0, 1]) * 10**0.5 == pytest.approx([3 - 1j])
    assert mc.QAM(8).map([1, 1, 0]) * 6**0.5 == pytest.approx([1 - 1j])


def test_named_constellations_have_their_known_shapes():
    assert np.abs(mc.CrossQAM(32).points.real).min() == pytest.approx(20**-0.5)
    assert np.abs(mc.CrossQAM(128).points.real).min() == pytest.approx(82**-0.5)
    radii, counts = np.unique(np.abs(mc.APSK(32).points).round(9), return_counts=True)
    assert (radii / radii[0], counts.tolist()) == (pytest.approx([1, 2.84, 5.27]), [4, 12, 16])


def test_a_constellation_knows_whether_it_is_gray():
    assert (
        mc.QAM(64).is_gray and mc.PSK(16).is_gray and mc.Constellation([1, 1j, -1, -1j], [0, 1, 3, 2]).is_gray
    )
    assert not (
        mc.PAM(8, "natural").is_gray or mc.CrossQAM(32).is_gray or mc.Constellation([1, 1j, -1, -1j]).is_gray
    )


@pytest.mark.parametrize("name", ["16QAM", "qam16", "16-qam", "QAM_16", "16 qam grey", "gray-16-QAM"])
def test_names_as_people_write_them(name):
    assert mc.Link(name).modulation == mc.QAM(16, "grey")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.QAM(12), "order = 12: must be a power of two"),
        (lambda: mc.PSK(8192), "order = 8192.*4096"),
        (lambda: mc.PAM(True), "true or false"),
        (lambda: mc.PAM(4, "binary"), "'gray' or 'natural'"),
        (lambda: mc.Link("16-qan"), "did you mean '16-qam'"),
        (lambda: mc.Constellation([1, 1, -1, 1j]), "1 and 2 are duplicates"),
        (lambda: mc.Constellation([0, 0]), "duplicates"),
        (lambda: mc.Constellation([1, 2, 3]), "power of two"),
        (lambda: mc.Constellation([1, np.nan]), "finite"),
        (lambda: mc.Constellation([1, 2, 3, 4], [0, 1, 1, 2]), "label 1 is repeated"),
        (lambda: mc.Constellation([1, 2], [0, 2]), "0 to 1"),
        (lambda: mc.QAM(16).map([1, 0, 1]), "no whole number"),
        (lambda: mc.QAM(4).map([2, 0]), "0 or 1"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(mc.InputError, match=message):
        make()
