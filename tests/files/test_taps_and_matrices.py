"""Taps and matrices, as design tools and programs write them."""

import json

import pytest

import mcber as mc

TAPS = [0.1, 0.5, 1, -0.5, 0.25]
H = ["110100", "011010", "101001"]
C_HEADER = """/* Made by a design tool: 5 taps, cut-off {0.2, 0.3} */
#include "types.h"
#define LENGTH 5
const int BL = 5;
static const float lowpass[5] = {
    1e-1f, 0.5F,  // the first two
    1.f, -0.5f, /* 9.0f, */ .25f,
};
"""


@pytest.mark.parametrize(
    "text",
    [
        "restype,fir\nfs,8000.0\nbands,0,0.2,0.3\nntaps,5\ntaps,0.1,0.5,1.0,-0.5,0.25\n",
        "fs;8000,0\ntaps;0,1;0,5;1;-0,5;0,25\n",
        "fs = 8000\ncoefficients: 0.1 0.5 1 -0.5 0.25\n",
        "gain,1\nb0,0.1\nb1,0.5\nb2,1\nb3,-0.5\nb4,0.25\n",
        "h[0] = 0.1;\nh[1] = 0.5;\nh[2] = 1;\nh[3] = -0.5;\nh[4] = 0.25;\n",
        "fs,8000\nntaps,5\n0.1\n0.5\n1\n-0.5\n0.25\n",
        C_HEADER,
        "std::array<float, 5> taps{0.1f, 0.5f, 1.0f, -0.5f, 0.25f};",
        "; a comment\nradix=10;\ncoefdata=0.1,0.5,1,-0.5,0.25;",
        "taps = (0.1, 0.5, 1, -0.5, 0.25)",
        "sample,amplitude\n1,0.1\n2,0.5\n3,1\n4,-0.5\n5,0.25",
        json.dumps(TAPS, indent=2),
        "{0.1, 0.5, 1,\n -0.5, 0.25}",
        "double h[] =\n{\n0.1,\n0.5,\n1,\n-0.5,\n0.25\n};",
        "% from MATLAB\nh = [0.1 0.5 ...\n 1 -0.5 0.25];\n",
        "h = np.array([0.1, 0.5, 1,\n  -0.5, 0.25])\n",
        json.dumps({"rate": 8000, "taps": TAPS}, indent=1),
    ],
)
def test_taps_under_a_name(file, text):
    assert mc.CustomPulse.from_file(file(text), 2) == mc.CustomPulse(TAPS, 2)


def test_one_of_several_arrays_is_picked_by_name(file):
    path = file(C_HEADER + "const short window[] = {1, 2, 1};")
    with pytest.raises(mc.InputError, match="holds the lists lowpass, window"):
        mc.CustomPulse.from_file(path, 2)
    table = {"kind": "custom", "file": path, "samples_per_symbol": 2, "variable": "window"}
    assert mc.Link("bpsk", pulse=table).pulse == mc.CustomPulse([1, 2, 1], 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ntaps,4\ntaps,0.1,0.5,1\n", "line 1 says 4 taps, and there are 3"),
        ("float h[4] = {0.1, 0.5,\n1};", "line 1 says 4 taps, and there are 3"),
        ("#define N 4\nfloat h[N] = {0.1, 0.5, 1};", "says 4 taps"),
        ("ntaps = 4\n0.1\n0.5\n1\n", "line 1 says 4 taps"),
        ("radix=16;\ncoefdata=10,50,10;", "line 1: the taps must be written in decimal"),
        ("h = [0.1 0.5 ... 0.5 0.1]", r"'\.\.\.' is not"),
        ("float h[] = {0.1,\n1.0/3};", "line 2.*'1.0/3'"),
        ("float h[] = {0.1,\n0.5,", "line 1: the array .* does not end"),
        ("short h[] = {1,\n0xFFE0};", "line 2: '0xFFE0' must be written in decimal"),
        ("short h[] = {1, 010};", "'010' must be written in decimal"),
        ("taps,0.1,O.5,1\n", "line 1.*'O.5'"),
        ("b,0.1,0.2\na,1,-0.5\n", "denominator a"),
        ("h0,0.1\nh2,0.5\n", "line 2: h2 does not follow number 0"),
        ("h = [0 0.1; 1 0.5]", "matrix"),
        ("fs,8000\ngain,1\n", "no list of taps"),
    ],
)
def test_a_doubtful_list_is_refused(file, text, message):
    with pytest.raises(mc.InputError, match=message):
        mc.CustomPulse.from_file(file(text), 2)


@pytest.mark.parametrize(
    "text",
    [
        "1 1 0 1 0 0\n0 1 1 0 1 0\n1 0 1 0 0 1\n",
        "A (6,3) code\n# parity checks\n110100\n011010  # the second\n\n101001",
        "1;1;0;1;0;0\r\n0;1;1;0;1;0\r\n1;0;1;0;0;1\r\n",
        "H = [1 1 0 1 0 0; 0 1 1 0 1 0;\n     1 0 1 0 0 1];",
        "# e.g. a 5G parity-check matrix, from G\nH = [1 1 0 1 0 0; ...\n0 1 1 0 1 0; ...\n1 0 1 0 0 1]",
        "array([[1, 1, 0, 1, 0, 0],\n [0, 1, 1, 0, 1, 0],\n [1, 0, 1, 0, 0, 1]], dtype=uint8)",
        '{"H": [[1,1,0,1,0,0], [0,1,1,0,1,0], [1,0,1,0,0,1]]}',
        "[[1,1,0,1,0,0], [0,1,1,0,1,0], [1,0,1,0,0,1]]",
        "\n".join(" ".join(f"{int(bit):.18e}" for bit in row) for row in H),
    ],
)
def test_a_parity_check_matrix(file, text):
    assert mc.LinearCode.from_file(file(text)) == mc.LinearCode(parity_check=H)


def test_a_generator_is_never_taken_for_a_parity_check_matrix(file):
    rows, code = "\n".join(H), mc.LinearCode(generator=H)
    assert mc.LinearCode.from_file(file(f"G = [\n{rows}\n]")) == code
    named = [file(rows, name=f"{name}.txt") for name in ("g_6_3", "Gsys", "hammingG", "genmat")]
    texts = [f"# Generator matrix, parity bits last\n{rows}", f"G_sys = [\n{rows}]", f"G_1,G_2\n{rows}"]
    for path in named + [file(text, name=f"{number}.txt") for number, text in enumerate(texts)]:
        assert mc.LinearCode.from_file(path, matrix="generator") == code
        with pytest.raises(mc.InputError, match="say which matrix"):
            mc.LinearCode.from_file(path)


def test_a_study_and_the_code_command_take_a_matrix_file(mcber, tmp_path):
    (tmp_path / "codes").mkdir()
    (tmp_path / "codes/h.txt").write_text("\n".join(H))
    (tmp_path / "codes/study.toml").write_text(
        'crossover = 0.1\n[[link]]\ncode = { kind = "linear", file = "h.txt", decoding = "detect" }'
    )
    mcber("run", "codes/study.toml", "-o", "out.h5")
    for arguments in (["codes/h.txt"], ["--parity-check", "codes/h.txt"]):
        assert json.loads(mcber("code", *arguments, "--format", "json").stdout)["parity_check"] == H
    (tmp_path / "codes/h.txt").unlink()
    assert mc.load("out.h5")[0].link.code == mc.LinearCode(parity_check=H, decoding="detect")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1 0\n0 1\n", "line 2: the row has 2 bits where the first has 3"),
        ("1 O 1 0\n0 1 1 0\n", "line 1: 'O' is not 0 or 1"),
        ("#DIV/0!,1,1,0\n0,1,1,0\n", "line 1: '#DIV/0!' is not"),
        ("1 10 0\n1 1 0 0\n", "line 2: the row is spaced unlike"),
        ("2 3\n1 1 0\n0 1 1\n", "line 1: '2' is not"),
        ("G = [1 1 1]\nH = [1 1 0; 0 1 1]\n", "line 2"),
        ("1,0;0,0\n0,0;1,0\n", "line 1 has both commas and semicolons"),
        ("1" * 65, "n = 65 columns"),
        ("nothing", "no rows"),
    ],
)
def test_a_doubtful_matrix_is_refused(file, text, message):
    with pytest.raises(mc.InputError, match=message):
        mc.LinearCode.from_file(file(text))
