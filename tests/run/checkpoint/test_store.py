"""Whatever happens to a run or to its disk, a checkpoint stays that it can go on from."""

import errno
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

import pt_slap
from pt_slap.cli import main
from pt_slap.run.checkpoint.store import LATEST, PREVIOUS
from tests.running import (
    PATIENCE,
    finished_command,
    input_arguments,
    interrupted,
    names_in,
    ruled_problem,
    saved_steps,
    snapshot,
    summary_in,
)

OPTIONS = {"steps": 20_000, "replicas": 2}


@pytest.fixture(scope="module")
def unbroken():
    return pt_slap.solve(ruled_problem(), **OPTIONS).plan


@pytest.fixture
def folder(tmp_path):
    return interrupted(ruled_problem(), tmp_path / "run", **OPTIONS)


def spoil(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 4
    path.write_bytes(content)
    return bytes(content)


def test_a_damaged_checkpoint_falls_back_and_is_kept(folder, unbroken):
    damaged = spoil(folder / LATEST)
    with pytest.warns(UserWarning, match="checksum.*previous checkpoint|keeps that plan") as heard:
        assert pt_slap.resume(folder).plan == unbroken
    assert len(heard) == 2
    assert (folder / "checkpoint.damaged-1.h5").read_bytes() == damaged


@pytest.mark.parametrize("fault", [ValueError, TypeError, AttributeError, KeyError, OSError])
@pytest.mark.parametrize(
    "function",
    [
        "tree._attributes",
        "migration._rename",
        "schema.read_warehouse",
        "content.amount",
        "checks.shelving",
        "checks.check_plan",
    ],
)
def test_a_fault_in_pt_slap_is_not_taken_for_damage(folder, monkeypatch, function, fault):
    def faulty(*_, **__):
        raise fault("a bug")

    shutil.copy(Path(__file__).with_name("version-1") / "extended.h5", folder / LATEST)
    before = snapshot(folder)
    monkeypatch.setattr(f"pt_slap.run.checkpoint.{function}", faulty)
    hdf5_failed = function.startswith("tree") and fault is OSError
    with pytest.raises(pt_slap.InputError if hdf5_failed else fault, match="a bug"):
        pt_slap.resume(folder)
    assert snapshot(folder) == before


def test_a_fault_in_reading_is_reported_as_ours(folder, monkeypatch, capsys):
    monkeypatch.setattr("pt_slap.run.checkpoint.checks.shelving", lambda problem: None)
    assert main(["resume", str(folder)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "a fault in pt-slap (AttributeError" in line


def test_a_missing_checkpoint_falls_back(folder, capsys):
    (folder / LATEST).unlink()
    assert main(["resume", str(folder)]) == 0
    assert "is missing. Falling back" in capsys.readouterr().err


@pytest.mark.parametrize("verb", ["resume", "report"])
@pytest.mark.parametrize("fault", ["both damaged", "no previous", "newer"])
def test_a_refused_folder_is_left_untouched(folder, capsys, verb, fault):
    if fault == "newer":
        with h5py.File(folder / LATEST, "r+") as file:
            file.attrs["format_version"] = 3
    else:
        spoil(folder / LATEST)
        spoil(folder / PREVIOUS) if fault == "both damaged" else (folder / PREVIOUS).unlink()
    before = snapshot(folder)
    assert main([verb, str(folder)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert ("newer" if fault == "newer" else "checksum") in line
    assert snapshot(folder) == before


def test_a_reader_neither_blocks_the_run_nor_is_disturbed(folder, unbroken):
    with h5py.File(folder / LATEST) as file:
        steps = file["run/state"].attrs["steps"]
        assert pt_slap.resume(folder, checkpoint_every=0.01).plan == unbroken
        assert file["run/state/history/steps"][-1] == steps < OPTIONS["steps"]


def test_a_disk_without_links_or_locks_will_do(folder, unbroken, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr("os.link", unsupported)
    monkeypatch.setattr("fcntl.flock", unsupported)
    with pytest.warns(UserWarning, match="cannot be locked"):
        assert pt_slap.resume(folder).plan == unbroken
    assert (folder / PREVIOUS).exists()


def test_a_full_disk_leaves_the_last_checkpoint(folder, unbroken, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = snapshot(folder)
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        assert main(["resume", str(folder)]) == 1
        with pytest.raises(pt_slap.PtSlapError, match="No space left"):
            pt_slap.solve(ruled_problem(2), steps=100, out=folder, overwrite=True)
    assert "No space left on device; the last checkpoint is intact" in capsys.readouterr().err
    assert snapshot(folder) == before
    assert pt_slap.resume(folder).plan == unbroken


@pytest.mark.slow
def test_a_write_that_the_system_cuts_off_changes_no_file(folder):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    before = snapshot(folder)
    status, _, err = finished_command("resume", folder, preexec_fn=limit)
    assert (status, len(err.splitlines())) == (1, 1)
    assert "the last checkpoint is intact" in err
    assert snapshot(folder) == before


@pytest.mark.slow
def test_a_kill_before_any_change_to_the_folder_leaves_a_whole_checkpoint(
    folder, tmp_path, monkeypatch
):
    """The folder is copied as a kill would leave it, at each call that changes it."""
    copies = []

    def copying(function):
        def call(*arguments, **keywords):
            copies.append(shutil.copytree(folder, tmp_path / str(len(copies))))
            return function(*arguments, **keywords)

        return call

    with monkeypatch.context() as patch:
        for name in ("link", "replace", "unlink"):
            patch.setattr(os, name, copying(getattr(os, name)))
        pt_slap.resume(folder)
    assert len(copies) > 12
    for copy in copies:
        pt_slap.resume(copy)
        assert names_in(copy) == names_in(folder)
        for name in ("plan.csv", "moves.csv"):
            assert (copy / name).read_bytes() == (folder / name).read_bytes()
        assert summary_in(copy)["finished"]


KILLED = """
import itertools, signal, sys
from pt_slap.cli import main
from pt_slap.run.checkpoint.store import Store

saves, events, save = itertools.count(1), itertools.count(), Store.save

def count_down(*_):
    if next(events) == int(sys.argv[1]):
        signal.raise_signal(signal.SIGKILL)

def counted_save(*arguments, **keywords):
    save(*arguments, **keywords)
    if next(saves) == 2:
        sys.setprofile(count_down)

Store.save = counted_save
main(sys.argv[2:])
"""
"""Kills itself at the Nth call or return after its first round is saved."""
EVENTS = 60_000
"""Those of a few rounds with their checkpoints."""


@pytest.mark.slow
def test_a_run_killed_at_random_moments_ends_with_the_unbroken_plan(tmp_path):
    """With a checkpoint after every round, most of the time goes to writing them."""
    rng, out = random.Random(1), tmp_path / "run"
    solve = ["solve", *input_arguments(ruled_problem(), tmp_path), "--steps", "1e6", "--out"]
    for arguments in [[*solve, out], *[["resume", out, "--threads", 1 + k % 2] for k in range(5)]]:
        steps = saved_steps(out)
        line = [sys.executable, "-c", KILLED, rng.randrange(EVENTS), *arguments]
        line = [*map(str, line), "--checkpoint-every", "1e-6"]
        done = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == -signal.SIGKILL, done.stderr
        assert saved_steps(out) > steps
    assert saved_steps(out) < 1e6
    pt_slap.resume(out, checkpoint_every=60)
    assert main([*map(str, solve), str(tmp_path / "unbroken")]) == 0
    assert (out / "plan.csv").read_bytes() == (tmp_path / "unbroken/plan.csv").read_bytes()
