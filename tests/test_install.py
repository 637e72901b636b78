"""Installs pt-slap as a user does. These tests need git, and pip's package index."""

import json
import os
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest

from tests.cases import ROOT

pytestmark = pytest.mark.slow

PIP = (sys.executable, "-m", "pip")


def attempt(*command, cwd, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHON"))}
    return subprocess.run(
        command, cwd=cwd, env=inherited | variables, capture_output=True, text=True, timeout=900
    )


def run(*command, cwd):
    done = attempt(*command, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    """A repository with the working tree as its one commit, so that edits are tested too."""
    copy = tmp_path / "checkout"
    for folder in ("pt_slap", "kernels", "tests", "scripts", "docs"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    settings = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), ("commit", "--no-verify", "-m", "All")):
        run("git", *settings, *arguments, cwd=copy)
    return copy


def files_under(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def check_content(wheel, checkout):
    with ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if not name.endswith("/")}
    package = {f"pt_slap/{name}" for name in files_under(checkout / "pt_slap")}
    native = {name for name in names if name.startswith("pt_slap/_native/")}
    assert {name for name in names if ".dist-info/" not in name} == package | native
    assert "pt_slap/report/templates/page.html" in names
    assert any(name.endswith("/LICENSE") for name in names)

    for_gpus = {name for name in files_under(checkout / "kernels") if not name.startswith("cpu/")}
    for_gpus = for_gpus - {"hatch_build.py"} | {"routings.h"}
    sources = {name for name in native if "/kernels-" not in name}
    assert sources == {f"pt_slap/_native/source/{name}" for name in for_gpus}


def test_a_wheel_from_a_git_url_runs_in_a_fresh_environment(tmp_path, checkout, monkeypatch):
    """It is one test because workers would not share a build. That is neither optimised nor
    inlined, to save minutes: all other tests run on what the same hook builds with its flags."""
    monkeypatch.setenv("CXX", """sh -c 'exec g++ "$@" -O0 -Dalways_inline=unused' sh""")
    run(*PIP, "wheel", "--no-deps", "--no-cache-dir", f"git+{checkout.as_uri()}", cwd=tmp_path)
    (wheel,) = tmp_path.glob("pt_slap-*.whl")
    check_content(wheel, checkout)

    python, pt_slap = tmp_path / "venv/bin/python", tmp_path / "venv/bin/pt-slap"
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    run(*PIP, "--python", python, "install", "--no-compile", wheel, cwd=tmp_path)
    assert "slotting by frequency" in run(pt_slap, "demo", "--time", "1", cwd=tmp_path)
    demo = tmp_path / "pt-slap-demo"
    summary = json.loads((demo / "summary.json").read_text())
    assert summary["finished"]
    assert summary["after_seconds"] <= summary["before_seconds"]
    assert (demo / "report.html").exists()

    # In the checkout, Python imports the source there, which has no kernels beside it.
    code = "import pt_slap; print(pt_slap.__file__); pt_slap.resume('../pt-slap-demo', steps=1000)"
    assert run(python, "-c", code, cwd=checkout).startswith(str(checkout.resolve()))
    assert json.loads((demo / "summary.json").read_text())["steps"] == summary["steps"] + 1000
