"""No state of the folder of compiled kernels may stop a run, or change it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from ofmp_core import jit


def double(x):
    return 2 * x


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "first"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "second"))
    monkeypatch.setattr(jit, "cache_folder", jit.cache_folder.__wrapped__)
    return tmp_path


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_file_that_was_cut_short_is_replaced(root, suffix, kept):
    jit.kernel(double)(1)
    (file,) = root.rglob(f"*.{suffix}")
    whole = file.read_bytes()
    file.write_bytes(whole[: int(kept * len(whole))])
    mending, later = jit.kernel(double), jit.kernel(double)
    assert (mending(2), later(3)) == (4, 6)
    assert later.stats.cache_hits and not mending.stats.cache_hits


def test_a_full_disk_stops_nothing(root, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert jit.kernel(double)(2) == 4
    assert not list(root.rglob("*.nbi"))


def test_a_folder_that_cannot_be_made_is_passed_over(root):
    (root / "first").touch()
    assert jit.cache_folder().is_relative_to(root / "second")


def test_a_folder_that_windows_denies_is_tried_once(root, monkeypatch):
    attempts, real = [], os.open

    def denying(path, *arguments, **options):
        if Path(path).is_relative_to(root / "first"):
            attempts.append(path)
            raise PermissionError(path)
        return real(path, *arguments, **options)

    monkeypatch.setattr(os, "open", denying)
    monkeypatch.delattr(tempfile, "TemporaryFile")
    assert jit.cache_folder().is_relative_to(root / "second")
    assert len(attempts) == 1


def test_vectors_of_another_width_have_another_folder(root, monkeypatch):
    own = jit.cache_folder()
    monkeypatch.setattr(jit, "LANES", 24 - jit.LANES)
    assert jit.cache_folder() != own


def test_code_for_a_generic_processor_has_the_same_width_on_every_machine():
    code = f"import runpy; print(runpy.run_path({jit.__file__!r})['LANES'])"
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    assert subprocess.check_output([sys.executable, "-c", code], env=generic, text=True) == "8\n"
