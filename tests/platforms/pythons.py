"""The Pythons that scripts/try-platforms.sh sets up, each with its wheel of pt-slap."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field

from tests.cases import ROOT

HOME = ROOT / "build/platforms"
PATIENCE = 1800
"""In seconds. qemu is slow, and only a test that fails waits so long."""

_RUN_ALL = """
import json, sys
from pt_slap.cli import main
for arguments in json.loads(sys.argv[1]):
    assert main(arguments) == 0, arguments
"""


@dataclass(frozen=True)
class Python:
    command: tuple
    variables: dict = field(default_factory=dict)
    encoding: str = "utf-8"

    @contextmanager
    def started(self, *arguments, cwd, **variables):
        """In the background. It is killed if it outlives the block."""
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
        with subprocess.Popen(
            [*map(str, self.command), *map(str, arguments)],
            cwd=cwd,
            env=inherited | self.variables | variables,
            encoding=self.encoding,
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def attempt(self, *arguments, cwd, **variables):
        """The exit status, and all that it printed."""
        with self.started(*arguments, cwd=cwd, **variables) as process:
            said = "".join(process.communicate(timeout=PATIENCE))
        return process.returncode, said

    def run(self, *arguments, cwd, **variables):
        status, said = self.attempt(*arguments, cwd=cwd, **variables)
        assert status == 0, said
        return said

    def run_all(self, commands, cwd, **variables):
        """Several commands of pt-slap in one process, since an emulated one is slow to start."""
        return self.run("-c", _RUN_ALL, json.dumps(commands), cwd=cwd, **variables)


def arm(processor):
    qemu = ("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-cpu", processor)
    return Python((*qemu, HOME / "arm/bin/python3.11"), {"PYTHONPATH": str(HOME / "arm-packages")})


OWN = Python((sys.executable,))
LINUX = Python((sys.executable, "-S"), {"PYTHONPATH": str(HOME / "linux-packages")})
WINDOWS = Python(
    ("wine", HOME / "windows/python.exe"),
    {
        "PYTHONPATH": f"Z:{HOME / 'windows-packages'}",
        "WINEPREFIX": str(HOME / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b",  # Wine's own lacks functions that NumPy calls.
        "LC_ALL": "C.UTF-8",  # Wine reads names of files by it.
    },
    "cp1252",
)
