"""A run destroys nothing that it was not asked to."""

import errno
import os

import pytest

import pt_slap
from pt_slap import InputError
from pt_slap.run.lock import locked
from tests.cases import write_case
from tests.running import names_in, ruled_problem, snapshot, summary_in

FILES = [
    "checkpoint.h5",
    "checkpoint.previous.h5",
    "moves.csv",
    "plan.csv",
    "report.html",
    "summary.json",
]


def solve(out, problem=None, **options):
    return pt_slap.solve(problem or ruled_problem(), out=out, **{"steps": 2000, **options})


def test_a_run_is_overwritten_only_when_asked_and_other_files_stay(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    solve(tmp_path, xlsx=True)
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match=r"already holds a run.*resume.*--overwrite"):
        solve(tmp_path, seed=1)
    assert snapshot(tmp_path) == before
    solve(tmp_path, seed=1, overwrite=True)
    assert names_in(tmp_path) == sorted([*FILES, "notes.txt"])
    assert summary_in(tmp_path)["seed"] == 1


@pytest.mark.parametrize("name", FILES)
def test_any_one_file_of_a_run_marks_the_folder_as_taken(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="already holds"):
        solve(tmp_path)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_input_is_never_replaced(tmp_path, name):
    orders, _, _ = write_case(ruled_problem(), tmp_path)
    solve(tmp_path, xlsx=True)
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match=f"{name} is an input"):
        solve(tmp_path, pt_slap.load(orders, tmp_path / name), overwrite=True)
    assert snapshot(tmp_path) == before


def test_a_search_that_cannot_begin_leaves_no_folder_and_destroys_nothing(tmp_path):
    broken = ruled_problem()
    broken.skus.weight[:] = 1e6
    with pytest.raises(InputError):
        solve(tmp_path / "new/run", broken)
    assert not names_in(tmp_path)
    solve(tmp_path)
    before = snapshot(tmp_path)
    with pytest.raises(InputError):
        solve(tmp_path, broken, overwrite=True)
    assert snapshot(tmp_path) == before


def test_a_path_that_cannot_be_a_run_folder_is_refused(tmp_path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "plan.csv").mkdir()
    for out in (tmp_path / "file", tmp_path / "file/run", tmp_path / ("x" * 300), tmp_path):
        with pytest.raises(InputError, match="folder"):
            solve(out, overwrite=True)
    for folder in (tmp_path / "file", tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="not a run folder"):
            pt_slap.resume(folder)
    assert names_in(tmp_path) == ["file", "plan.csv"]


def test_one_writer_at_a_time(tmp_path):
    solve(tmp_path)
    with locked(tmp_path):
        before = snapshot(tmp_path)
        with pytest.raises(InputError, match="in use"):
            solve(tmp_path, overwrite=True)
        with pytest.raises(InputError, match="in use"):
            pt_slap.resume(tmp_path, steps=100)
        assert snapshot(tmp_path) == before
    assert pt_slap.resume(tmp_path, steps=100).summary["steps"] == 2100


def test_a_lock_that_fails_is_neither_held_nor_taken(tmp_path, monkeypatch):
    def failing(_):
        raise OSError(errno.EIO, os.strerror(errno.EIO))

    monkeypatch.setattr("pt_slap.run.lock._acquire", failing)
    with pytest.raises(pt_slap.PtSlapError, match=r"cannot lock .*: Input/output error"):
        solve(tmp_path)
    assert not {*FILES} & {*names_in(tmp_path)}
