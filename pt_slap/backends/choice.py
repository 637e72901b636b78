"""Turns `--device` and `--threads` into a device."""

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.machine import usable_cores
from pt_slap.backends.protocol import Device
from pt_slap.errors import InputError

DEVICES = ("auto", "cpu")
MOST_THREADS = 1024


def choose_device(device: str = "auto", threads: int | None = None) -> Device:
    if device not in DEVICES:
        raise InputError(f"device must be one of {', '.join(DEVICES)}, not {device!r}")
    if threads is not None and not (type(threads) is int and 1 <= threads <= MOST_THREADS):
        raise InputError(
            f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}"
        )
    return Cpu(threads or usable_cores())
