"""What Windows does to a writer, on a mocked file system."""

import builtins
import errno
import io
import os
import tempfile
from pathlib import Path

import pytest
from support.statistics import counts_in

import mcber as mc

SWEEP = {"ebn0_db": [2, 4, 6], "errors": 200}


@pytest.fixture
def hold_open(tmp_path, monkeypatch):
    """A reader keeps the files of this folder open through so many attempts to replace one."""
    replace = os.replace
    monkeypatch.setattr("mcber.sweep.runner._SAVE_EVERY_SECONDS", 0)
    monkeypatch.setattr("mcber.files.output.PATIENCE_SECONDS", 0.5)

    def hold(attempts, error_number=errno.EACCES):
        refused = []

        def replace_unless_held(source, target):
            if Path(target).parent == tmp_path and len(refused) < attempts:
                refused.append(target)
                raise OSError(error_number, os.strerror(error_number))
            replace(source, target)

        monkeypatch.setattr(os, "replace", replace_unless_held)
        return refused

    return hold


def names_in(folder):
    return sorted(entry.name for entry in folder.iterdir())


def test_a_run_outlasts_a_reader(tmp_path, hold_open, capsys):
    refused = hold_open(attempts=3)
    curve = mc.simulate("bpsk", **SWEEP, output=tmp_path / "out.h5")
    assert len(refused) == 3 and capsys.readouterr().err.count("Another program has") == 1
    assert counts_in(mc.load(tmp_path / "out.h5")) == counts_in([curve])
    assert names_in(tmp_path) == ["out.h5"]


def test_a_reader_that_never_lets_go_costs_no_counts(tmp_path, hold_open):
    first = mc.simulate("bpsk", ebn0_db=2, errors=200, output=tmp_path / "out.h5")
    (tmp_path / "out-1.h5").write_text("mine")
    hold_open(attempts=10**9)
    with pytest.raises(OSError, match=r"another program has it open\. The results are in .*out-2\.h5"):
        mc.simulate("bpsk", **SWEEP, output=tmp_path / "out.h5")
    assert counts_in(mc.load(tmp_path / "out.h5")) == counts_in([first])
    assert counts_in(mc.load(tmp_path / "out-2.h5")) == counts_in([mc.simulate("bpsk", **SWEEP)])
    assert names_in(tmp_path) == ["out-1.h5", "out-2.h5", "out.h5"]
    assert (tmp_path / "out-1.h5").read_text() == "mine"


def test_a_refusal_that_waiting_cannot_cure_ends_the_run_at_once(tmp_path, hold_open):
    refused = hold_open(attempts=10**9, error_number=errno.EPERM)
    with pytest.raises(OSError, match="not permitted"):
        mc.simulate("bpsk", **SWEEP, output=tmp_path / "out.h5")
    assert len(refused) == 1


def test_a_figure_waits_for_a_short_reader_and_names_a_long_one(mcber, tmp_path, hold_open):
    Path("lab.csv").write_text("ebn0,ber\n0,0.08\n4,0.01\n")
    hold_open(attempts=2)
    mcber("plot", "lab.csv", "-o", "f.svg")
    hold_open(attempts=10**9)
    assert "f.svg: another program has it open" in mcber("plot", "lab.csv", "-o", "f.svg", exit_code=3).stderr
    assert names_in(tmp_path) == ["f.svg", "lab.csv"]


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    """There os.access calls every folder writable, and so tempfile takes a refusal for a name in use."""
    attempts = []

    def refusing(opener):
        def refuse(file, *arguments, **keywords):
            if str(file).startswith(str(tmp_path)):
                attempts.append(file)
                assert len(attempts) < 100, "it would go on 2^31 times"
                raise PermissionError(errno.EACCES, "Permission denied")
            return opener(file, *arguments, **keywords)

        return refuse

    class Windows:
        name = "nt"

        def __getattr__(self, attribute):
            return getattr(os, attribute)

    monkeypatch.setattr(tempfile, "_os", Windows())
    monkeypatch.setattr(tempfile, "TemporaryFile", tempfile.NamedTemporaryFile)
    for module in (os, io, builtins):
        monkeypatch.setattr(module, "open", refusing(module.open))
    with pytest.raises(mc.InputError, match=r"cannot write .*Permission denied"):
        mc.simulate("bpsk", **SWEEP, output=tmp_path / "out.h5")
    assert len(attempts) == 1
