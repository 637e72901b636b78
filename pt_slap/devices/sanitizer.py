"""Runs the self-test under NVIDIA's `compute-sanitizer`, if that is installed."""

import json
import os
import shutil
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from pt_slap.backends.cuda.cards import Card
from pt_slap.backends.cuda.source import Variant

TOOLS = ("memcheck", "racecheck", "synccheck")
NOT_FOUND = "not run: compute-sanitizer was not found. It comes with the CUDA toolkit"
_SECONDS = 90
"""For each tool, so that a hang cannot hold up the rest."""
_LINES_KEPT = 60
"""Of its output. The first faults say the most."""
_SELF_TEST = """
import json, sys
from pt_slap.backends.cuda.cards import all_cards
from pt_slap.backends.cuda.source import Variant
from pt_slap.devices.self_test import compare
for variant in json.loads(sys.argv[2]):
    compare(all_cards()[int(sys.argv[1])], Variant(*variant))
"""


def find_sanitizer() -> str | None:
    """On the PATH, in a CUDA toolkit, or in NVIDIA's Python package."""
    toolkits = filter(None, [os.environ.get("CUDA_PATH"), "/usr/local/cuda"])
    packages = metadata.distributions(name="nvidia-cuda-sanitizer-api")
    folders = [
        os.environ.get("PATH", ""),
        *(Path(toolkit) / "bin" for toolkit in toolkits),
        *(Path(file.locate()).parent for each in packages for file in each.files or []),
    ]
    return shutil.which("compute-sanitizer", path=os.pathsep.join(map(str, folders)))


def sanitize(
    program: str, tool: str, card: Card, variants: list[Variant]
) -> tuple[bool | None, list[str]]:
    """Whether the run was clean, or None if it did not end; and the first lines that it printed."""
    test = [sys.executable, "-c", _SELF_TEST, str(card.index), json.dumps(variants)]
    with subprocess.Popen(
        [program, "--tool", tool, "--error-exitcode", "1", *test],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            output = process.communicate(timeout=_SECONDS)[0]
        except subprocess.TimeoutExpired:
            return None, [f"it was stopped after {_SECONDS} s"]
        finally:
            if process.poll() is None:
                _end(process)
    return process.returncode == 0, output.splitlines()[:_LINES_KEPT]


def _end(process: subprocess.Popen[str]) -> None:
    """With the self-test, which is its child."""
    if sys.platform == "win32":
        process.kill()
    else:
        os.killpg(process.pid, signal.SIGKILL)
