"""The limits that Linux control groups set, as containers, systemd and Slurm use them.

A process is bound by its own group and by every group above it. Other systems have none.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_SELF = Path("/proc/self")


def memory_limits(process: Path = _SELF) -> list[int]:
    """In bytes."""
    files = ("memory.max", "memory.limit_in_bytes")
    groups = _groups("memory", process)
    return [limit for group in groups for file in files for limit in _numbers(group / file)]


def core_limits(process: Path = _SELF) -> list[int]:
    """A quota of processor time for each period, in whole cores."""
    pairs = (
        _numbers(group / "cpu.max")
        or _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for group in _groups("cpu", process)
    )
    return [math.ceil(pair[0] / pair[1]) for pair in pairs if len(pair) == 2]


def _groups(controller: str, process: Path) -> Iterator[Path]:
    """The folders of the process's groups, of versions 1 and 2, as far up as they are mounted."""
    member = {}
    for line in _text(process / "cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            member["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _text(process / "mountinfo").splitlines():
        mount, _, system = (part.split() for part in line.partition(" - "))
        if not system or system[0] not in member:
            continue
        if system[0] == "cgroup2" or controller in system[-1].split(","):
            root, top, own = _unescaped(mount[3]), Path(_unescaped(mount[4])), member[system[0]]
            below = own.relative_to(root).parts if own.is_relative_to(root) else ()
            yield from (top.joinpath(*below[:depth]) for depth in range(len(below) + 1))


def _unescaped(path: str) -> str:
    """`mountinfo` writes a space or a backslash in octal."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _numbers(file: Path) -> list[int]:
    """There are none where it sets no limit, which it writes as `max` or -1."""
    words = _text(file).split()
    return [int(word) for word in words] if all(word.isdecimal() for word in words) else []


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="surrogateescape")
    except OSError:
        return ""
