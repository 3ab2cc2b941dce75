import os
import subprocess
import sys
from pathlib import Path

CHECK = """
from mcber.engine.cpu import backend, simd
from support.contract import LINKS, assert_meets_contract

assert simd.REGISTER == 8
for name in ("16-qam", "2048-qam", "32-apsk", "hamming", "golay on 8-psk"):
    assert_meets_contract(backend.count_blocks, LINKS[name])
"""


def test_the_kernels_meet_the_contract_without_any_vector_extension():
    """Processors without AVX-512 have narrower vectors, and those without AVX2 no permute instruction."""
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "PYTHONPATH": str(Path(__file__).parents[1])}
    assert subprocess.run([sys.executable, "-c", CHECK], env=environment).returncode == 0
