"""Constellations, taps, matrices and signals from .mat, .npy and .npz files."""

import struct

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import mcber as mc

POINTS = np.array([1.5, 1j, -1 - 2j, -1j, 2 + 2j, -2 + 1j, 0.5j, 3])
PAIRS = np.c_[POINTS.real, POINTS.imag]
LABELS = np.array([0, 1, 3, 2, 6, 7, 5, 4])
STRINGS = ["000", "001", "011", "010", "110", "111", "101", "100"]
BITS = np.array([list(map(int, string)) for string in STRINGS])
H = np.array([[1, 1, 0, 1, 0, 0], [0, 1, 1, 0, 1, 0], [1, 0, 1, 0, 0, 1]])


def save_version_7_3(path, variables):
    """The layout of MATLAB's -v7.3."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            value, kind = np.atleast_2d(value), "double"
            if value.dtype.kind == "U":
                value, kind = np.array([list(map(ord, text)) for text in value.ravel()], np.uint16), "char"
            elif value.dtype.kind == "c":
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            file[name] = value.T if value.size else np.array(value.shape, np.uint64)
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            if not value.size:
                file[name].attrs["MATLAB_empty"] = np.uint8(1)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


SAVERS = {
    "5.mat": lambda path, variables: savemat(path, variables, do_compression=True),
    "7.3.mat": save_version_7_3,
    "a.npz": lambda path, variables: np.savez(path, **variables),
}


@pytest.fixture(params=SAVERS)
def saved(request, tmp_path):
    def save(**variables):
        SAVERS[request.param](tmp_path / request.param, variables)
        return tmp_path / request.param

    return save


@pytest.mark.parametrize(
    "variables",
    [
        {"points": POINTS, "labels": LABELS, "M": 8, "note": "eight points", "unused": np.zeros((0, 0))},
        {"X": PAIRS, "L": BITS},
        {"shaped": PAIRS.T, "order": BITS.T},
        {"I": POINTS.real, "Q": POINTS.imag, "bits": np.array(STRINGS)},
        {"table": np.c_[PAIRS, LABELS]},
    ],
)
def test_a_constellation_among_variables(saved, variables):
    assert mc.Constellation.from_file(saved(**variables)) == mc.Constellation(POINTS, LABELS)


@pytest.mark.parametrize(
    "array",
    [
        np.c_[PAIRS, LABELS],
        np.c_[PAIRS, BITS],
        np.c_[PAIRS, BITS].T,
        np.c_[POINTS, LABELS],
        np.c_[POINTS, BITS],
    ],
)
def test_a_constellation_in_one_array(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert mc.Constellation.from_file(tmp_path / "a.npy") == mc.Constellation(POINTS, LABELS)


def test_labels_may_be_given_as_a_matrix_of_bits(tmp_path):
    np.save(tmp_path / "a.npy", POINTS)
    assert mc.Constellation.from_file(tmp_path / "a.npy") == mc.Constellation(POINTS)
    assert mc.Constellation.from_file(tmp_path / "a.npy", BITS).labels.tolist() == LABELS.tolist()


def test_several_candidates_are_told_apart_by_name(saved):
    path = saved(first=POINTS, second=-POINTS, one=LABELS, other=LABELS[::-1])
    with pytest.raises(mc.InputError, match="holds the arrays first, second"):
        mc.Constellation.from_file(path)
    with pytest.raises(mc.InputError, match="one, other could each be the labels"):
        mc.Constellation.from_file(path, variable="second")
    link = mc.Link({"kind": "custom", "file": path, "variable": "second", "labels": "one"})
    assert link.modulation == mc.Constellation(-POINTS, LABELS)


def test_labels_that_cannot_be_used_are_not_passed_over(saved):
    for unusable in ({"labels": LABELS // 2}, {"labels": LABELS[:7]}, {"bits": BITS.ravel()}):
        with pytest.raises(mc.InputError, match="does not give each of the 8 points"):
            mc.Constellation.from_file(saved(points=POINTS, **unusable))
    with pytest.raises(mc.InputError, match="8 is no label; they count from 0 to 7"):
        mc.Constellation.from_file(saved(points=POINTS, labels=LABELS + 1))


def test_other_arrays_of_a_workspace_are_not_guessed_at(saved):
    path = saved(X=POINTS, data=LABELS, bits=np.ones(100))
    with pytest.raises(mc.InputError, match="data may hold the labels"):
        mc.Constellation.from_file(path)
    assert mc.Constellation.from_file(path, range(8)) == mc.Constellation(POINTS)
    with pytest.raises(mc.InputError, match="holds the arrays X, Y"):
        mc.Constellation.from_file(saved(X=POINTS.real, Y=POINTS.imag))
    with pytest.raises(mc.InputError, match="name one as the variable"):
        mc.CustomPulse.from_file(saved(rrc=[1, 2, 1], H=[4, 2, 0]), 2)


def test_taps_and_matrices(saved):
    assert mc.CustomPulse.from_file(saved(t=[0, 1, 2], h=[1, 3, 2], sps=2), 2) == mc.CustomPulse([1, 3, 2], 2)
    assert mc.LinearCode.from_file(saved(checks=H, n=6)) == mc.LinearCode(parity_check=H)
    assert mc.LinearCode.from_file(saved(G=H)) == mc.LinearCode(generator=H)
    with pytest.raises(mc.InputError, match="row 1, column 1: 2 is not 0 or 1"):
        mc.LinearCode.from_file(saved(H=2 * H))


def test_sparse_matrices(tmp_path):
    savemat(tmp_path / "h.mat", {"H": sparse.csc_array(H.astype(float))})
    sparse.save_npz(tmp_path / "h.npz", sparse.csr_array(H))
    for name in ("h.mat", "h.npz"):
        assert mc.LinearCode.from_file(tmp_path / name) == mc.LinearCode(parity_check=H)


def test_strings_and_empty_arrays_are_no_signals(saved):
    others = {"title": "a recording", "nothing": np.zeros((0, 0))}
    assert mc.source.read_recording(saved(y=[0.5, -1, 0.25], **others)).samples.tolist() == [0.5, -1, 0.25]
    with pytest.raises(mc.InputError, match="no array of numbers, only title"):
        mc.source.read_recording(saved(**others))


def element(kind, content):
    """A data element of a version 5 file."""
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def matrix(array_class, *parts):
    return element(14, element(6, struct.pack("<II", array_class, 0)) + b"".join(parts))


NAMELESS_BYTES = matrix(9, element(5, struct.pack("<ii", 1, 968)), element(1, b""), element(2, bytes(968)))
"""What MATLAB adds to a file with a function handle or an object. SciPy calls it __function_workspace__."""
STRING_OBJECT = matrix(17, element(1, b"text"), element(1, b"MCOS"), element(1, b"string"), NAMELESS_BYTES)


@pytest.mark.parametrize(
    "appended", [NAMELESS_BYTES, STRING_OBJECT + NAMELESS_BYTES], ids=["function", "string"]
)
def test_matlabs_own_variables_are_no_signals(tmp_path, appended):
    path = tmp_path / "a.mat"
    savemat(path, {"y": [0.5, -1, 0.25]})
    path.write_bytes(path.read_bytes() + appended)
    assert mc.source.read_recording(path).samples.tolist() == [0.5, -1, 0.25]
    path.write_bytes(path.read_bytes()[:128] + appended)
    with pytest.raises(mc.InputError, match="no array of numbers"):
        mc.source.read_recording(path)
