import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import mcber as mc
from mcber import source

# On a unit Gaussian: bits, best uniform step, its MSE, Lloyd-Max MSE, compander MSE
GAUSSIAN = [
    (1, 1.595769, 0.363380, 0.363380, 0.378607),
    (2, 0.995687, 0.118846, 0.117482, 0.146751),
    (3, 0.586019, 0.037440, 0.034548, 0.058160),
    (4, 0.335201, 0.011543, 0.009501, 0.023613),
]
PREDICTOR = np.array([1.1068, -1.1763, 0.8950, -0.5565, 0.2361, -0.0583, 0.0693, 0.2230, 0.1057, -0.2316])
SIGNALS = st.lists(
    st.one_of(st.just(0.0), st.integers(-3, 3), st.floats(-100, 100, width=32)), min_size=1, max_size=60
)


@pytest.mark.parametrize(
    "density", [stats.norm(), source.Density(lambda x: np.exp(-x * x / 2), -9, 9)], ids=["scipy", "function"]
)
@pytest.mark.parametrize("row", GAUSSIAN)
def test_the_gaussian_table(density, row):
    bits, *expected = row
    best = source.uniform(density, bits)
    assert [
        best.step,
        best.mse,
        source.lloyd_max(density, bits).mse,
        source.compander(density, bits).mse,
    ] == pytest.approx(expected, abs=1e-6)


def test_samples_give_the_table_too():
    samples = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000) * 3 + 50
    found = [source.design(samples, method, 3).mse / 9 for method in ("uniform", "lloyd-max", "compander")]
    assert found == pytest.approx(GAUSSIAN[2][2:], rel=2e-3)
    assert source.compander(samples, 3).entropy == pytest.approx(3)


def test_pcm_clips_and_splits_its_distortion():
    pcm = source.uniform(stats.uniform(-2, 4), 2, range=(-1, 1))
    assert pcm.quantize([-9, -0.1, 0.1, 9]).tolist() == [-0.75, -0.25, 0.25, 0.75]
    assert (pcm.granular_mse, pcm.overload_mse) == pytest.approx(
        (0.5**2 / 12 / 2, (1.25**3 - 0.25**3) / 3 / 2)
    )
    assert pcm.sqnr_db == pytest.approx(10 * np.log10(4 / 3 / pcm.mse))


@given(SIGNALS, st.sampled_from(["uniform", "lloyd-max", "compander", "dpcm"]), st.integers(1, 6))
def test_reported_figures_are_those_of_the_samples(samples, method, bits):
    quantizer = source.design(samples, method, bits, order=2)
    indices = quantizer.encode(samples)
    assert np.array_equal(quantizer.decode(indices), quantizer.quantize(samples))
    assert quantizer.mse == pytest.approx(
        np.mean((quantizer.decode(indices) - samples) ** 2), rel=1e-6, abs=1e-9
    )
    assert quantizer.entropy == pytest.approx(stats.entropy(np.bincount(indices), base=2))


@given(SIGNALS, st.integers(1, 8))
def test_lloyd_max_never_gets_worse_even_with_empty_cells(samples, bits):
    quantizer = source.lloyd_max(samples, bits)
    assert quantizer.mse_history[0] == source.uniform(samples, bits).mse
    assert (np.diff(quantizer.mse_history) <= 0).all() and (np.diff(quantizer.levels) >= 0).all()
    assert len(quantizer.entropy_history) == len(quantizer.mse_history)


@pytest.mark.parametrize("method", ["uniform", "lloyd-max", "compander", "dpcm"])
@pytest.mark.parametrize("level", [0.0, 0.3])
def test_a_constant_signal_is_kept_exactly(method, level):
    quantizer = source.design(np.full(100, level), method, 3)
    assert (quantizer.mse, quantizer.entropy, set(quantizer.quantize(np.full(100, level)))) == (0, 0, {level})


def test_dpcm_recovers_its_source_and_gains_by_it():
    samples = signal.lfilter([1], np.r_[1, -PREDICTOR], np.random.default_rng(0).normal(size=200_000))
    coder = source.dpcm(samples, 6, order=10)
    # No coefficient's standard error exceeds the whitening filter's norm over the root of the count.
    assert coder.unquantized_coefficients == pytest.approx(
        PREDICTOR, abs=4.5 * np.linalg.norm(np.r_[1, PREDICTOR]) / np.sqrt(samples.size)
    )
    assert np.abs(coder.coefficients - coder.unquantized_coefficients).max() <= 1 / 128
    assert set((coder.coefficients * 64) % 1) == {0.5}
    assert coder.prediction_mse == pytest.approx(1, abs=0.03)
    assert coder.sqnr_db == pytest.approx(
        source.uniform(samples, 6).sqnr_db + 10 * np.log10(samples.var()), abs=0.3
    )
    assert np.array_equal(coder.decode(coder.encode(samples)), coder.quantize(samples))


def test_dpcm_copes_with_a_predictor_beyond_its_coefficient_range():
    samples = signal.lfilter(*signal.butter(6, 0.05), np.random.default_rng(0).normal(size=20_000))
    assert source.dpcm(samples, 4).sqnr_db > source.uniform(samples, 4).sqnr_db + 10


@pytest.mark.parametrize(
    ("samples", "bits", "message"),
    [
        ([], 2, "empty"),
        ([1, np.nan], 2, "sample 2.*NaN"),
        ([1j], 2, "real"),
        ([1, 2], 0, "bits = 0"),
        (np.exp, 2, "limits"),
    ],
)
def test_bad_input_is_named(samples, bits, message):
    with pytest.raises(mc.InputError, match=message):
        source.lloyd_max(samples, bits)
