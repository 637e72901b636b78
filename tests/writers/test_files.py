"""Windows' refusal to replace an open file. tests/platforms/ has the real thing, under Wine."""

import errno
from pathlib import Path

import pytest

from pt_slap.backends.cpu import Cpu
from pt_slap.errors import PtSlapError
from pt_slap.run import driver
from pt_slap.run.request import request_of
from pt_slap.writers import files
from tests.running import Recorder, names_in, ruled_problem, summary_in


@pytest.fixture
def refusals(monkeypatch):
    """By the name of a file: how many more times it cannot be replaced."""
    left, replace = {}, Path.replace

    def refusing(source, target):
        if left.get(target.name):
            left[target.name] -= 1
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 5
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files, "_PAUSES", (1e-6,) * 3)
    return left


def test_a_short_refusal_is_waited_out_and_a_long_one_loses_nothing(tmp_path, refusals):
    refusals["a"] = 3
    files.write_file(tmp_path / "a", b"old")
    refusals["a"] = 4
    with pytest.raises(files.OpenElsewhere, match="open in another program"):
        files.write_file(tmp_path / "a", b"new")
    assert ((tmp_path / "a").read_bytes(), names_in(tmp_path)) == (b"old", ["a"])


def test_a_run_outlasts_an_open_checkpoint_and_names_an_open_plan(tmp_path, refusals):
    driver.start(ruled_problem(), request_of(steps=300), Cpu(1), Recorder(), tmp_path)
    refusals["checkpoint.h5"], watcher = 1000, Recorder()
    driver.resume(tmp_path, watcher, steps=5000, device="cpu")
    (warning,) = watcher.warnings
    assert "checkpoint.h5 is open in another program" in warning
    assert summary_in(tmp_path)["steps"] == 5300

    refusals.update({"checkpoint.h5": 0, "plan.csv": 1000})
    with pytest.raises(PtSlapError, match=r"plan\.csv is open in .* pt-slap resume"):
        driver.resume(tmp_path, Recorder(), steps=100, device="cpu")
