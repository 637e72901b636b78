"""Installs from source where there is no compiler. scripts/try-platforms.sh runs these."""

import os
import resource
import shutil
import sys
import time
from contextlib import contextmanager

import pytest

from pt_slap.host.library import supported_paths
from tests.platforms.pythons import HOME, Python
from tests.test_install import checkout, run  # noqa: F401 - a fixture

FASTEST = f"CPU, {supported_paths()[-1]},"


@pytest.fixture
def only_git(tmp_path):
    """An environment whose PATH has no compiler and no linker."""
    (tmp_path / "bin").mkdir()
    for name in ("git", "sh", "git-upload-pack"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    return {"PATH": str(tmp_path / "bin"), "CXX": "", "UV_NO_CACHE": "1", "PIP_NO_CACHE_DIR": "1"}


@contextmanager
def reported(what, capsys):
    def clocks():
        return time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = clocks()
    yield
    wall, cpu = (now - then for now, then in zip(clocks(), before, strict=True))
    with capsys.disabled():
        print(f"\n{what} took {wall:.0f} s, and {cpu:.0f} s of CPU time")


def test_uvx_runs_the_demo_from_a_git_url(checkout, only_git, capsys):  # noqa: F811
    python = os.environ.get("PYTHON", sys.executable)
    uvx = Python((HOME / "tools/bin/uvx", "--python", python), only_git)
    with reported("uvx, with the demo,", capsys):
        said = uvx.run("--from", f"git+{checkout.as_uri()}", "pt-slap", "demo", cwd=checkout)
    assert FASTEST in said
    assert (checkout / "pt-slap-demo/report.html").exists()
    assert run("git", "status", "--porcelain", cwd=checkout) == ""


def test_pip_installs_a_source_archive(checkout, only_git, tmp_path, capsys):  # noqa: F811
    run(sys.executable, "-m", "hatchling", "build", "--target", "sdist", cwd=checkout)
    (archive,) = checkout.glob("dist/*.tar.gz")
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    python = Python((tmp_path / "venv/bin/python",), only_git)
    with reported("pip", capsys):
        python.run("-m", "pip", "install", archive, cwd=tmp_path)
    assert FASTEST in python.run("-m", "pt_slap", "demo", cwd=tmp_path)
