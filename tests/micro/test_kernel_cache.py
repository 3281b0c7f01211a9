"""A kernel whose cache is damaged or out of date is compiled again."""

import importlib
import sys
from pathlib import Path

import numba
import pytest

from cohortdb.udf.lifecourse import compiling

KERNEL = """
from cohortdb.udf.lifecourse.compiling import kernel
from tiny_factor import FACTOR

@kernel
def scaled(x):
    return FACTOR * x
"""
DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "overwritten": lambda content: b"\xff" * len(content),
    "one bit": lambda content: content[:-20] + bytes([content[-20] ^ 1]) + content[-19:],
}


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Import the kernel anew, and return what it gives for 7 and whether it had to be compiled."""
    (tmp_path / "tiny_kernel.py").write_text(KERNEL)
    (tmp_path / "tiny_factor.py").write_text("FACTOR = 2")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def call():
        try:
            with numba.core.event.install_recorder("numba:compile") as compilations:
                return importlib.import_module("tiny_kernel").scaled(7), bool(compilations.buffer)
        finally:
            del sys.modules["tiny_kernel"], sys.modules["tiny_factor"]

    return call


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc", "digest"])
def test_a_damaged_file_is_compiled_again_and_then_kept(call, tmp_path, suffix, damage):
    assert call() == (14, True)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [call(), call()] == [(14, True), (14, False)]


def test_a_change_in_another_module_is_noticed(call, tmp_path):
    assert [call(), call()] == [(14, True), (14, False)]
    (tmp_path / "tiny_factor.py").write_text("FACTOR = 30")
    assert call() == (210, True)


def test_a_kernel_runs_when_the_disk_is_full(call, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.replace", refuse)
    assert call() == (14, True)
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_this_numba_has_the_private_options_that_make_kernels_fast():
    assert compiling._INNER == compiling._PRIVATE


def test_a_kernel_runs_without_the_private_options(call, monkeypatch):
    monkeypatch.setattr(compiling, "_INNER", {})
    assert call() == (14, True)


def test_nothing_else_uses_the_cache_unguarded():
    modules = Path(compiling.__file__).parents[1].rglob("*.py")
    assert [path.name for path in modules if "cache=True" in path.read_text()] == ["caching.py"]
