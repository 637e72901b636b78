"""scripts/emulated-gpu, as a user runs it."""

import signal
import subprocess

import pytest

from tests.emulator.settings import ROOT

pytestmark = pytest.mark.slow

COUNT = "python -c 'import cupy; print(cupy.cuda.runtime.getDeviceCount())'"


def emulated_gpu(*arguments, **options):
    command = [ROOT / "scripts" / "emulated-gpu", *arguments]
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_folder_arguments_input_and_status_are_kept(tmp_path):
    script = 'pwd -P; command -v python; echo "$1|$2"; cat; exit 7'
    result = emulated_gpu("sh", "-c", script, "sh", "a b", "--gpus", cwd=tmp_path, input="in")
    assert result.stdout == f"{tmp_path.resolve()}\n{ROOT}/.venv/bin/python\na b|--gpus\nin"
    assert result.returncode == 7


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGPIPE])
def test_signals_are_kept(number):
    assert emulated_gpu("sh", "-c", f"kill -{number.value} $$").returncode == -number


@pytest.mark.parametrize("sanitizer", ["none", "thread"])
def test_child_processes_see_the_device(sanitizer, tmp_path):
    parent = f"import subprocess; subprocess.run({COUNT!r}, shell=True)"
    result = emulated_gpu(
        "--gpus=3", "--sanitizer", sanitizer, "python", "-c", parent, cwd=tmp_path
    )
    assert (result.stdout, result.stderr) == ("3\n", "")


def test_nothing_is_loaded_until_cupy_is():
    code = "import sys; print([m for m in sys.modules if 'cupy' in m or 'emulated' in m])"
    assert emulated_gpu("python", "-c", code).stdout == "[]\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "give a command"),
        (["--gpus=-1", "true"], 2, "gpus must be a whole number"),
        (["no-such-command"], 127, "no-such-command: No such file"),
    ],
)
def test_mistakes_get_a_message(arguments, status, message):
    result = emulated_gpu(*arguments)
    assert result.returncode == status
    assert message in result.stderr.splitlines()[-1]
