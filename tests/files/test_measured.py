"""Which curves and counts a table of someone's results holds."""

import numpy as np
import pytest
from support.reference_values import PRINTED_HAMMING_RUN

import mcber as mc


def curves_in(path):
    return {curve.name: curve.ber.tolist() for curve in mc.read_measured(path)}


@pytest.mark.parametrize("naming", ["modulation", "scheme", "Verfahren", "x"])
@pytest.mark.parametrize("separator", [",", " "])
def test_long_form_has_a_curve_for_each_name(file, naming, separator):
    for rows in (
        ["A,2,0.4", "B,2,0.2", "A,5,0.3", "B,5,0.1"],
        ["A,2,0.4", "A,3,0.3", "B,6,0.1", "B,5,0.2"],  # on axes of their own
    ):
        text = "\n".join([f"{naming},ebn0_db,ber", *rows]).replace(",", separator)
        assert curves_in(file(text)) == {"A": [0.4, 0.3], "B": [0.2, 0.1]}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("mod,channel,ebn0,ber\nA,x,0,.1\nA,y,0,.1\nB,x,0,.1\nB,y,0,.1", ["A, x", "A, y", "B, x", "B, y"]),
        ("ebn0,ber,secs,iters\n0,.1,1.5,5\n1,.1,1.5,5\n0,.1,2.5,10\n1,.1,3,10", ["iters=5", "iters=10"]),
        ("what,ebn0,ber\nrun 2 #b,0,.1\nRUN 2 #B,1,.1\nC,0,.1\nC,2,.1\nC.,1,.1", ["run 2 #b", "C"]),
        ("ebn0,coherence_time,ber\n0,3,.1\n2,3,.1\n0,6,.1\n2,6,.1", ["coherence_time=3", "coherence_time=6"]),
        (",ebn0,ber\nZF,0,.1\nZF,2,.1\nMMSE,0,.1\nMMSE,2,.1", ["ZF", "MMSE"]),
        ("# ebn0 ber\n0 .1\n\n2 .1\n\n# the other\n0 .2\n2 .2", ["block 1", "block 2"]),
        (
            "ebn0,BER low rate,BER_ideal_CSI,BER 4PPM\n0,.1,.1,.1",
            ["data, BER low rate", "data, BER_ideal_CSI", "data, BER 4PPM"],
        ),
        ("what,ebn0,ber\nBPSK,0,.1\n16QAM,4,.1", ["BPSK", "16QAM"]),
        ("ebn0,ber,status\n0,.1,done\n1,.1,done\n2,.1,timeout\n3,.1,timeout", ["data"]),
        ("ebn0,ber,n\n0,.1,1000\n1,.1,1000\n2,.1,9000\n3,.1,9000", ["data"]),
        ("ebn0,ber_hd,ber_sd\n0,.1,.1", ["data, ber_hd", "data, ber_sd"]),
        ("ebn0,BER,BER max-log,BERslow\n0,.1,0,.1", ["data, BER", "data, BER max-log", "data, BERslow"]),
    ],
)
def test_what_names_curves_and_what_does_not(file, text, names):
    assert list(curves_in(file(text))) == names


@pytest.mark.parametrize(
    "beside",
    [
        "ber_ci95",
        "BER std",
        "berStdErr",
        "ber_err",
        "ber_sd",
        "ber_lo",
        "BER max",
        "ber_upper",
        "BER +/-",
        "CI(BER)",
        "ber_count",
        "ber_theory",
        "number",
        "fiber_km",
        "buffer",
        "SNR per bit error",
        "BITS_PER_SYMBOL",
        "BER_CIlow",
        "ber_95ci",
        "ber_rel_err",
        "ber_th",
        "ber_nbits",
        "EbN0_est_dB",
        "undetected_fer",
    ],
)
def test_intervals_deviations_and_counts_are_not_curves(file, beside):
    (curve,) = mc.read_measured(file(f"ebn0_db,{beside},ber\n2,0.001,0.25\n4,0.002,0.125\n"))
    assert (curve.ber.tolist(), curve.fer) == ([0.25, 0.125], None)


@pytest.mark.parametrize(
    "text",
    [
        "ebn0,bits,bit_errors,ber\n0,20000,1570,0.0785\n8,20000,4,2e-4",
        "EbN0;Number of bits;# of errors;BER (%)\n0;20 000;1570;7,85\n8;20 000;4;0,02",
        'ebn0,numErrs,totalBits\n0,"1,570",2e4\n8,4,2e4',
        "ebn0;bits;ber\n0;20.000;0,0785\n8;20.000;0,0002",
        "ebn0,bits,frames,bit_errors,ber\n0,100,200,1570,0.0785\n8,100,200,4,0.0002",
        "ebn0,nbits,ber\n0,20000,0.0785\n8,20000,0.0002",
        "ebn0,errors,ber\n0,1570,0.0785\n8,4,0.0002",
        "ebn0,bits,errors,ber\n0,20000,1570,0.0785\n8,20000,4,0.000",
    ],
)
def test_counts(file, text):
    (curve,) = mc.read_measured(file(text))
    assert (curve.bits.tolist(), curve.bit_errors.tolist()) == ([20000, 20000], [1570, 4])
    assert curve.ber == pytest.approx([0.0785, 2e-4])


def test_a_rounded_rate_or_the_bits_of_one_frame_give_no_count(file):
    (curve,) = mc.read_measured(file("ebn0,ber,bits\n4,0.0125,1e7\n9,0.0000,1e7\n14,0,1e7"))
    assert curve.bit_errors == pytest.approx([125_000, np.nan, 0], nan_ok=True)
    assert mc.read_measured(file("ebn0,info_bits,frames,ber\n0,100,1e4,0.13\n2,100,1e4,0.08"))[0].bits is None


@pytest.mark.parametrize(
    "text",
    [
        "ebn0,BER (CFO 1%)\n0,0.25\n4,0.125",
        "ebn0,BER # log scale, 5% error\n# (run 2)\n0,0.25\n4,0.125 % 100 errors",
        "# EbN0_step=4 target_FER=1e-3\n# ebn0,ber\n0 0.25\n4 0.125",
        "ebn0 ber\n____ ___\n0 0.25\n4 0.125\nElapsed time is 3.2 seconds.",
    ],
)
def test_words_around_the_numbers_leave_them_alone(file, text):
    (curve,) = mc.read_measured(file(text))
    assert (curve.axis_db.tolist(), curve.ber.tolist()) == ([0, 4], [0.25, 0.125])


def test_counts_go_with_their_own_rate(file):
    first, second = mc.read_measured(file("ebn0,bits,errors_a,errors_b,ber_a,ber_b\n0,1000,80,140,0.08,0.14"))
    assert (first.bit_errors.tolist(), second.bit_errors.tolist()) == ([80], [140])
    for text in (
        "ebn0,bits,ber\n0,4,0.14\n8,4,0.009",
        "ebn0,bits,ber\n0,4096,0.078649603",
    ):  # no counts at all
        assert mc.read_measured(file(text))[0].bits is None


@pytest.mark.parametrize(
    "preamble", ["", '[metadata]\ncommand=sim -m "0" -s 0.5,1\ntitle=BCH (7,4,1)\n\n[trace]\n']
)
def test_a_simulators_printed_table(file, preamble):
    (curve,) = mc.read_measured(file(preamble + PRINTED_HAMMING_RUN))
    assert (curve.axis, curve.axis_db.tolist()) == ("ebn0_db", [0, 4, 8, 10])
    assert (curve.ber[1], curve.fer[1]) == (1.6e-2, 3.67e-2)
    assert (curve.frames[3], curve.frame_errors[3], curve.bit_errors[3]) == (1.24e8, 307, 526)
    assert curve.bits == pytest.approx(4 * curve.frames, rel=0.01)


def test_a_table_with_a_rule_under_its_names_and_bler(file):
    text = (
        "EbNo [dB] |   BER |  BLER | bit errors | num bits | block errors | num blocks | status\n"
        "---------------------------------------------------\n"
        " 0.0 | 1.0e-01 | 5.0e-01 | 100 | 1000 | 5 | 10 |reached target block errors\n"
        " 2.0 | 0.0e+00 | 0.0e+00 |   0 |  100 | 0 |  1 |iter: 0/90\r"
        " 2.0 | 0.0e+00 | 0.0e+00 |   0 | 9000 | 0 | 90 |reached max iterations\n"
        "\nSimulation stopped as no error occurred @ EbNo = 2.0 dB.\n"
    )
    (curve,) = mc.read_measured(file(text))
    assert (curve.fer.tolist(), curve.frames.tolist(), curve.bits.tolist()) == (
        [0.5, 0],
        [10, 90],
        [1000, 9000],
    )


def test_a_table_of_fer_alone(file):
    (curve,) = mc.read_measured(file("# SNR FER\n1 0.5\n2 0.25\n"), axis="esn0_db")
    assert curve.fer.tolist() == [0.5, 0.25] and np.isnan(curve.ber).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ebn0,bits,bit_errors,ber\n0,1000,80,0.08\n2,1000,80,0.04", "line 3: ber is 0.04, but .* 80 / 1000"),
        ("ebn0,bits,bit_errors\n0,1000,8000", "line 2: '8000' errors in '1000'"),
        ("ebn0 a,ber a,ebn0 b,ber b\n0,0.1,1,0.1", "line 2: columns 1 and 3 give the axis two values"),
        ("curve,ebn0,ber\nA,0,0.1\n,2,0.1\nB,0,0.1\n,2,0.1", "line 3: column 'curve' is empty"),
        ("ebn0,bits,frames,bit_errors\n6,1000,1000,900", "bits of one frame or of all"),
        ("Eb/N0 (ratio),ber\n1,0.1", "in dB"),
        ("ebn0,BER (x1e-3)\n0,0.5", "a scale of its own"),
        ("ebn0,-log10(BER)\n0,0.9", "line 2"),
        ("ebn0 x BER\n(dB) (%)\n0 1 0.5", "line 2: cannot tell whose units"),
        ("# ebn0 ber\n# ber ebn0\n0.1 0.2", "lines 1 and 2 both name the columns"),
    ],
)
def test_a_doubtful_table_is_refused(file, text, message):
    with pytest.raises(mc.InputError, match=message):
        mc.read_measured(file(text))
