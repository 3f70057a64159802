import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]
# The smallest kernel there could be, filed under a real module's name.
KERNEL = """
from ossp_engine.kernels.jit import inlined, kernel

@inlined
def add(first: int, second: int) -> int:
    return first + second

@kernel
def plus_three(number: int) -> int:
    return add(add(number, 1), 2)

print(plus_three(4), len(add.signatures))
"""


def start(folder, cache):
    """The kernel's answer, and how many times its callee was compiled."""
    folder.mkdir(exist_ok=True)
    (folder / "sequences.py").write_text(KERNEL, encoding="utf-8")
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "OSSP_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, folder / "sequences.py"], env=environment, text=True).split()


def test_a_kernel_is_compiled_once_and_again_only_if_its_cache_is_damaged(tmp_path):
    cache = tmp_path / "cache"
    assert start(tmp_path / "here", cache) == ["7", "1"]
    (code,) = cache.rglob("*.nbc")
    os.truncate(code, 100)
    assert start(tmp_path / "here", cache) == ["7", "1"]
    assert start(tmp_path / "moved", cache) == ["7", "0"]


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "cache").touch()  # Unlike a read-only folder, this stops root too.
    assert start(tmp_path, tmp_path / "cache") == ["7", "1"]
