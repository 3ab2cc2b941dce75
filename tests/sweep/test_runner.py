import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.statistics import counts_in

import mcber as mc
from mcber.engine.cpu.backend import count_blocks

QAM = mc.Link("16-qam")


@given(
    st.integers(1, 5),
    st.integers(0, 2**63 - 1),
    st.sampled_from([{"errors": 300}, {"precision": 0.1}, {"method": "importance"}]),
)
def test_counts_depend_on_neither_threads_nor_other_points(threads, seed, stop):
    among = mc.simulate(QAM, ebn0_db=[4, 12, 8], seed=seed, threads=threads, **stop)
    assert counts_in([among])[1:2] == counts_in([mc.simulate(QAM, ebn0_db=12, seed=seed, threads=1, **stop)])


def test_seeds_differ():
    assert len({mc.simulate(QAM, ebn0_db=0, seed=seed).bit_errors[0] for seed in range(4)}) > 1


def test_a_point_ends_with_the_first_block_that_meets_its_target():
    curve = mc.simulate(QAM, ebn0_db=12, errors=500, seed=1)
    by_block = count_blocks(QAM, QAM.operating_point(ebn0_db=12), 1, range(100)).tallies[:, 0, 0].cumsum()
    blocks = np.searchsorted(by_block, 500) + 1
    assert (curve.symbols[0], curve.symbol_errors[0], curve.stopped_by[0]) == (
        blocks * 32768,
        by_block[blocks - 1],
        "errors",
    )


def test_precision_replaces_the_default_error_target():
    curve = mc.simulate(QAM, ebn0_db=12, precision=0.02)
    assert curve.stopped_by[0] == "precision"
    assert 0.0195 < (curve.ber_high[0] - curve.ber_low[0]) / 2 / curve.ber[0] <= 0.02


def test_budgets():
    assert mc.simulate(QAM, ebn0_db=13, max_symbols=1e5).rows()[0]["symbols"] == 4 * 32768
    assert mc.simulate(QAM, ebn0_db=30, max_symbols=1e15, max_seconds=0.05).stopped_by[0] == "max_seconds"


def test_points_cleaner_than_one_without_errors_are_missing_not_zero():
    curve = mc.simulate(QAM, ebn0_db=[30, 4, 20], max_symbols=1e5)
    assert curve.stopped_by.tolist() == ["skipped", "errors", "max_symbols"]
    assert np.isnan(curve.ber[0]) and curve.rows()[0]["bit_errors"] is None
    assert curve.ber[2] == 0 < curve.ber_high[2]
    assert mc.simulate(QAM, ebn0_db=[30, 20], max_symbols=1e5, skip_cleaner=False).ber.tolist() == [0, 0]
    assert mc.simulate(mc.Link(), crossover=[1e-12, 1e-11], max_symbols=1).stopped_by.tolist() == [
        "skipped",
        "max_symbols",
    ]


def test_curves_as_tables():
    curve = mc.simulate(QAM, ebn0_db=[0, 2], name="<b>a</b>")
    frame = curve.to_dataframe()
    assert frame["bit_errors"].tolist() == curve.bit_errors.tolist() and "fer" not in frame
    assert "&lt;b&gt;" in curve._repr_html_() and curve._repr_html_().count("<tr>") == 3
    with pytest.raises(AttributeError, match="did you mean 'ber_low'"):
        _ = curve.ber_lo


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one of ebn0_db"),
        ({"crossover": 0.1}, "without modulation"),
        ({"ebn0_db": 0, "errors": 0}, "errors = 0"),
        ({"ebn0_db": 0, "seed": -1}, "seed = -1"),
        ({"ebn0_db": 0, "threads": 0}, "threads = 0"),
        ({"ebn0_db": 0, "backend": "gpu"}, "'cuda'"),
        ({"ebn0_db": 0, "method": "exact"}, "'importance'"),
        ({"ebn0_db": 0, "max_seconds": float("nan")}, "max_seconds = nan"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(mc.InputError, match=message):
        mc.simulate(QAM, **arguments)


def test_stopping_on_a_few_fades_is_remarked_on(capsys):
    mc.simulate(mc.Link("qpsk", channel=mc.Rayleigh(100)), ebn0_db=0)
    assert "few fades" not in capsys.readouterr().err
    mc.simulate(mc.Link("qpsk", channel=mc.Rayleigh(10_000)), ebn0_db=[0, 1])
    assert capsys.readouterr().err.count("few fades") == 1
