"""The same numbers, as people and spreadsheets write them."""

import pytest

import mcber as mc


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "ebn0_db,ber\n-1.5,0.25\n4,1.5e-3\n",
        "Mesure été 2024\r\n\r\nEb/N0 (dB);BER\r\n-1,5;0,25\r\n;\r\n4;1,5E-03\r\n",
        "# Eb/No [dB]\tBit error rate\n-1.5\t0.25\n4\t0.0015",
        "EBN0 (dB)  ber\n  4  0,0015\n  -1,5  0,25\n",
        'note,BER,EbN0,ber_theory\n"a, b","0,25","-1,5",1\nx,0.15%,4,1\ny,,6,1\n',
        "sep=;\nEb_N0;log10(BER)\n-1.5;-0.6020599913\n4;-2.823908741\n",
    ],
)
def test_measured_curves(file, text, encoding):
    (curve,) = mc.read_measured(file(text, encoding))
    assert (curve.axis, curve.axis_db.tolist(), curve.ber.tolist()) == (
        "ebn0_db",
        [-1.5, 4],
        pytest.approx([0.25, 0.0015]),
    )


@pytest.mark.parametrize(
    "text",
    [
        "1.5,0,0\n0,1,1\n-1,-2,3\n0,-1,2\n",
        "My points\nLABEL;I;Q\n00;1,5;0\n01;0;1\n\n11;-1;-2\n10;0;-1\n",
        "1.5+0j 0\n1j 1\n-1-2J 3\n0 - 1j 2\n",
        "point,bits\n1.5,00\n0+1i,01\n(-1-2i),11\n-i,10\n",
        "0\t1,5+0i\n1\t0+1i\n3\t−1−2i\n2\t0-1i\n",
    ],
)
def test_constellations(file, text):
    assert mc.Constellation.from_file(file(text)) == mc.Constellation([1.5, 1j, -1 - 2j, -1j], [0, 1, 3, 2])


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1\n-0.25\n",
        "0.5, 1, -0.25",
        "taps\r\n0,5\r\n1\r\n-0,25\r\n",
        "0,5;1;-0,25",
        "n h\n0 .5\n1 1\n2 -.25\n",
        "[0.5 1 -0.25]",
    ],
)
def test_taps(file, text):
    assert mc.CustomPulse.from_file(file(text), 2) == mc.CustomPulse([0.5, 1, -0.25], 2)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (mc.read_measured, "SNR,BER\n1,0.1\n", "ambiguous: Eb/N0 or Es/N0"),
        (mc.read_measured, "1,0.1\n2,0.05\n", "no header, is ambiguous"),
        (mc.read_measured, "EbN0,BER\n1,0,1\n2,0,05\n", "decimal commas"),
        (mc.read_measured, "EbN0,BER\n1,0.1\n2,O.05\n", "line 3, column 2: 'O.05'"),
        (mc.read_measured, "EbN0,BER\n1,O.1\n2,0.05\n", "line 2, column 2: 'O.1'"),
        (mc.read_measured, "EbN0,BER\n1,12\n", "not between 0 and 1"),
        (mc.read_measured, "EbN0,SER\n1,0.1\n", "no column is called BER"),
        (mc.read_measured, "EbN0,BER\n(2.5),0.1\n", "'.2.5.' is not"),
        (mc.read_measured, "EbN0,BER\n#DIV/0!,0.1\n2,0.05\n", "line 2, column 1"),
        (lambda path: mc.CustomPulse.from_file(path, 2), "tap\nn/a\n1\n", "line 2"),
        (mc.read_measured, "", "no rows"),
        (mc.Constellation.from_file, "1,5\n-1,5\n", "two numbers or one with a decimal comma"),
        (mc.Constellation.from_file, "0,1.5,1\n1,-1,1\n2,1,-1\n3,-1,-1\n", "labels or I"),
        (mc.Constellation.from_file, "1.0 2\n3\n", "line 2 has 1 columns"),
        (lambda path: mc.CustomPulse.from_file(path, 2), "1+2j\n1\n", "must be real"),
        (lambda path: mc.CustomPulse.from_file(path, 2), "0.5x\n1\n", "line 1"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(file, read, text, message):
    with pytest.raises(mc.InputError, match=message):
        read(file(text))


def test_a_comment_after_a_pair_in_brackets(file):
    assert mc.Constellation.from_file(file("(1,-1) # first\n(-0.5,2)\n")) == mc.Constellation(
        [1 - 1j, -0.5 + 2j]
    )


def test_complex_numbers_as_pairs_in_brackets(file):
    assert mc.Constellation.from_file(file("# type: complex\n (1,-1)\n (-0.5,2)\n")) == mc.Constellation(
        [1 - 1j, -0.5 + 2j]
    )


POINTS = [1.5 + 0.25j, -0.25 + 1j, -1 - 2j, 0.5 - 1j]
REMARKS = [
    "Symbol\tI\t\tQ",
    "my points",
    "gray code",
    "time series",
    "I and Q",
    "Filter, v2",
    "1 2",
    "h = [1, 2]",
]


@pytest.mark.parametrize("separator", ["\t", " ", ",", ";"])
@pytest.mark.parametrize("remark", REMARKS)
@pytest.mark.parametrize("mark", ["#", "% ", "// "])
def test_a_comment_never_changes_the_numbers(file, separator, remark, mark):
    def with_comments(rows, header=""):
        comment = mark + remark
        lines = [separator.join(map(str, row)) for row in rows]
        yield file("\n".join([comment, header, *lines]))
        yield file("\n".join([header, comment, *lines[:1], comment, *lines[1:], comment]))
        if not remark[0].isdigit() or mark != "% ":  # that could be a percentage
            yield file("\n".join([header, *(f"{line} {comment}" for line in lines)]))

    for path in with_comments([(point.real, point.imag) for point in POINTS]):
        assert mc.Constellation.from_file(path) == mc.Constellation(POINTS)
    for path in with_comments([(point.imag, point.real) for point in POINTS], header=f"Q{separator}I"):
        assert mc.Constellation.from_file(path) == mc.Constellation(POINTS)
    for path in with_comments([[0.5], [1.5], [-0.25]]):
        assert mc.CustomPulse.from_file(path, 2) == mc.CustomPulse([0.5, 1.5, -0.25], 2)
    for path in with_comments([(0.0, 0.5), (0.1, -0.25), (0.2, 0.75)]):
        assert mc.source.read_recording(path).samples.tolist() == [0.5, -0.25, 0.75]
    for path in with_comments([(0.1, 2), (0.01, 4)], header=f"BER{separator}EbN0"):
        assert mc.read_measured(path)[0].ber.tolist() == [0.1, 0.01]


@pytest.mark.parametrize(
    "text",
    [
        "# label I Q\n0 1.5 0\n1 0 1\n3 -1 -2\n2 0 -1\n",
        "#,I,Q,label\n1,1.5,0,0\n2,0,1,1\n3,-1,-2,3\n4,0,-1,2\n",
        "I\t\tQ\t\tlabel\n1.5\t0\t0\n0\t1\t1\n-1\t-2\t3\n0\t-1\t2\n",
        "Q,I,bits\n(V),(V),-\n0,1.5,00\n1,0,01\n-2,-1,11\n-1,0,10\n",
        "| I | Q | label |\n|--:|--:|--:|\n| 1.5 | 0 | 0 |\n| 0 | 1 | 1 |\n| -1 | -2 | 3 |\n| 0 | -1 | 2 |\n",
        "1.5 0 0 0\n0 1 0 1\n-1 -2 1 1\n0 -1 1 0\n",
        "1.5 0 0b00\n0 1 0b01\n-1 -2 0b11\n0 -1 0b10\n",
    ],
)
def test_headers_that_fit_and_labels_as_bits(file, text):
    assert mc.Constellation.from_file(file(text)) == mc.Constellation([1.5, 1j, -1 - 2j, -1j], [0, 1, 3, 2])


def taps(path):
    return mc.CustomPulse.from_file(path, 2)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (mc.Constellation.from_file, "# Q I\n1.5 0.5\n-1 2\n", "line 1 is a comment, but as the header"),
        (
            mc.Constellation.from_file,
            "Symbol,I,Q\n1.5,0.5\n-1,2\n",
            "line 1 names 3 columns and line 2 has 2",
        ),
        (mc.Constellation.from_file, "I,Quad\n1.5,0.5\n-1,2\n", "'Quad' may hold Q"),
        (mc.Constellation.from_file, "amplitude,phase\n1,0.5\n1,2\n", "polar"),
        (mc.Constellation.from_file, "-3 0\n-1 1\n1 3\n3 2\n", "line 1: column 2 is ambiguous: labels or Q"),
        (mc.Constellation.from_file, "-1 0\n1 1\n", "labels or Q"),
        (mc.Constellation.from_file, "sym,I,Q\n1,1.5,0\n0,0,1\n", "'sym' may hold the labels"),
        (
            mc.Constellation.from_file,
            "I,Q,label\n1,1,0\n1,-1,1\n-1,1,1\n-1,-1,2\n",
            "line 4: the label '1' is rep",
        ),
        (mc.Constellation.from_file, "I,Q\nx,\n1.5,0\n0,1\n", "line 2"),
        (mc.Constellation.from_file, "# mag deg\n1 45\n1 225\n", "polar"),
        (
            mc.Constellation.from_file,
            "I,Q,MSB,LSB\n1,1,0,0\n1,-1,0,1\n-1,1,1,1\n-1,-1,1,0",
            "a bit of the labels",
        ),
        (taps, "0,5\n(0,25)\n0,125\n", "line 2"),
        (taps, "0,1\n1,3\n2,1\n", "line 1: '0,1' is ambiguous"),
        (taps, "n,h\n1,0.5\n0,0.25\n", "line 3: column 'n' falls"),
        (taps, "4\n0.1\n0.5\n0.5\n0.1\n", "line 1: 4 is ambiguous"),
        (taps, "coefficients = 0.1,\n0.5,\n0.25\n", "line 1"),
        (taps, "# name: fs\n# type: scalar\n8000\n# name: h\n0.5\n", "line 4 starts a second Octave"),
        (mc.source.read_recording, "Second,Volt\n0,0.5\n1,0.2\n2,0.3\n3,0.1\n", "'Second' rises evenly"),
    ],
)
def test_where_a_guess_could_give_other_numbers_it_is_refused(file, read, text, message):
    with pytest.raises(mc.InputError, match=message):
        read(file(text))
