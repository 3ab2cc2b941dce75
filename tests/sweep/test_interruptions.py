"""Real processes, and real signals."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from support.statistics import counts_in

import mcber as mc

BUDGET = {"ebn0_db": 9, "errors": 10**9}


def symbols_in(path):
    return mc.load(path)[0].symbols[0] if path.exists() else 0


def test_a_run_survives_each_signal_and_ends_as_an_unbroken_one(tmp_path):
    path, saved = tmp_path / "out.h5", 0
    mc.simulate("bpsk", ebn0_db=0, backend="cpu")  # so that the processes load the kernel from disk
    command = [
        sys.executable,
        "-m",
        "mcber",
        "run",
        "bpsk",
        "--ebn0",
        "9",
        "--errors",
        "1e9",
        "--max-symbols",
        "1e15",
        "--threads",
        "1",
        "--backend",
        "cpu",
        "-o",
        path,
    ]
    for number, exit_code in [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]:
        process = subprocess.Popen(
            command,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        try:
            deadline = time.monotonic() + 120
            while symbols_in(path) <= saved:  # which also reads the file during a run
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
            with pytest.raises(mc.InputError, match="another run"):
                mc.simulate("bpsk", **BUDGET, output=path)
            process.send_signal(number)
            assert b"Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
        assert process.returncode == exit_code
        assert mc.load(path)[0].stopped_by[0] == "unfinished"
        saved = symbols_in(path)
    finish = {**BUDGET, "max_symbols": saved + 10**6, "backend": "cpu"}
    assert counts_in([mc.simulate("bpsk", **finish, output=path)]) == counts_in(
        [mc.simulate("bpsk", **finish)]
    )


def test_python_keeps_the_partial_curves():
    calls = threading.Semaphore(5)

    def model(point, rng):
        if point.ebn0_db == 1 and not calls.acquire(blocking=False):
            os.kill(os.getpid(), signal.SIGTERM)
            calls.release(10**6)
        return [[0, 1]], [[0, 1 if point.ebn0_db else 0]]

    with pytest.raises(KeyboardInterrupt) as caught:
        mc.simulate(model, ebn0_db=[0, 1, 2], errors=3)
    assert isinstance(caught.value, mc.Interrupted)
    (curve,) = caught.value.curves
    assert curve.stopped_by.tolist() == ["errors", "unfinished", "unfinished"]
    assert curve.frame_errors[0] == 3
