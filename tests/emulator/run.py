"""Runs test code on the emulated device. It takes a new process, as CuPy is patched on import.

Keyword arguments are those of `Settings`: gpus=2, sanitizer="thread", fault="no-nvrtc" and so on.
"""

import inspect
import pickle
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path

from .settings import ROOT, Settings

TIMEOUT_SECONDS = 900

_CALL = """
import importlib, pathlib, pickle, sys
module, name, file = sys.argv[1], sys.argv[2], pathlib.Path(sys.argv[3])
function = getattr(importlib.import_module(module), name)
file.write_bytes(pickle.dumps(function(*pickle.loads(file.read_bytes()))))
"""


class EmulatedRunError(Exception):
    """The process failed. The message has its traceback, or a sanitizer's report."""


def run_python(arguments: Sequence[object], **settings) -> subprocess.CompletedProcess[str]:
    """Runs `python ARGUMENTS` in the repository's root, and captures its output."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=Settings(**settings).environment(),
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_SECONDS,
    )


def run_code(code: str, **settings) -> str:
    """What `code` prints."""
    return _checked(run_python(["-c", textwrap.dedent(code)], **settings))


def call(function: Callable, *arguments, **settings):
    """What a top-level function of a module in the repository returns. Values travel by pickle."""
    module = ".".join(Path(inspect.getfile(function)).relative_to(ROOT).with_suffix("").parts)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "values")
        file.write_bytes(pickle.dumps(arguments))
        _checked(run_python(["-c", _CALL, module, function.__name__, file], **settings))
        return pickle.loads(file.read_bytes())


def _checked(result: subprocess.CompletedProcess[str]) -> str:
    if result.returncode:
        raise EmulatedRunError(f"exit status {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout
