import os
import sys

# Before NumPy loads: the tests run side by side, and idle BLAS threads would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"

import pytest
from click.testing import CliRunner
from hypothesis import settings

from mcber.cli.main import main

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def mcber(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, exit_code=0):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == exit_code, result.output
        return result

    return run


@pytest.fixture
def install(monkeypatch):
    """Puts a stand-in in CuPy's place."""
    from support import fake_cupy

    def install(**options):
        monkeypatch.setitem(sys.modules, "cupy", fake_cupy.make(**options))
        return sys.modules["cupy"]

    return install
