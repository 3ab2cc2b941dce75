"""What is past a reader's limit is refused before its numbers are parsed."""

import numpy as np
import pytest
from scipy.io import savemat

import mcber as mc

READERS = {
    "4096 points": mc.Constellation.from_file,
    "65537 taps": lambda path: mc.CustomPulse.from_file(path, 1024),
    "100000 rows": mc.read_measured,
}


@pytest.fixture
def no_parsing(monkeypatch):
    for place in ("mcber.files.headers._Layout", "scipy.io.loadmat", "numpy.lib.format.read_array"):
        monkeypatch.setattr(place, None)


@pytest.mark.parametrize("limit", READERS)
@pytest.mark.parametrize("rows", [100_001, 3_000_000])
def test_too_many_rows(file, no_parsing, limit, rows):
    with pytest.raises(mc.InputError, match=f"limit .*{limit}"):
        READERS[limit](file("0.5,0.25\n" * rows))


@pytest.mark.parametrize("limit", ["4096 points", "65537 taps"])
def test_too_long_an_array(tmp_path, no_parsing, limit):
    np.save(tmp_path / "a.npy", np.zeros(70_000))
    savemat(tmp_path / "a.mat", {"x": np.zeros(70_000)}, do_compression=True)
    for name in ("a.npy", "a.mat"):
        with pytest.raises(mc.InputError, match=f"has 70000 .*the limit is {limit}"):
            READERS[limit](tmp_path / name)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (READERS["4096 points"], "0.5," * 100_000, "line 1 is longer than the limit"),
        (READERS["65537 taps"], "0.5," * 300_000, "limit is 65537 taps"),
        (READERS["65537 taps"], "float h[] = {" + "0.5f," * 70_000 + "};", "limit is 65537 taps"),
        (mc.LinearCode.from_file, "1 0\n" * 100_000, "limit is 4096 rows"),
        (mc.run_study, "#" * 17_000_000, "limit of 16 MB"),
    ],
    ids=["wide points", "wide taps", "C array", "matrix", "study"],
)
def test_other_limits(file, no_parsing, read, text, message):
    with pytest.raises(mc.InputError, match=message):
        read(file(text))


def test_what_is_at_a_limit_is_read(file):
    qam = mc.QAM(4096)
    rows = [f"{point.real:.18e} {point.imag:.18e}\n\n" for point in qam.points]
    assert mc.Constellation.from_file(file("".join(["title\nI Q\n", *rows]))).points == pytest.approx(
        qam.points
    )
    assert READERS["65537 taps"](file("taps\n" + "0.5\n" * 65537)).taps.size == 65537
