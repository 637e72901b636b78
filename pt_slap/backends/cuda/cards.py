"""Finds the GPUs, and says why there are none."""

import atexit
import ctypes
import importlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pt_slap.errors import PtSlapError

OLDEST_CAPABILITY = 75
"""Turing, the oldest that NVRTC 13 compiles for."""
_INSUFFICIENT_DRIVER, _NO_DEVICE, _OUT_OF_MEMORY, _UNAVAILABLE = 35, 100, 2, 46
"""Values of `cudaError_t`."""
_UUID_BYTES = 16
_CUDA_13_PACKAGES = ("cupy-cuda13x", "cupy-cuda12x", "nvidia-cuda-nvrtc", "nvidia-cuda-runtime")
"""Both builds of CuPy own the same files, so removing one breaks the other."""
_INSTALL = 'install "pt-slap[cuda13]", or "pt-slap[cuda12]" if the driver is older than 580'
_NO_DRIVER = "there is no NVIDIA driver; to use an NVIDIA GPU, install its driver"


class GpuError(PtSlapError):
    """A GPU cannot be used. The message has the cause and the fix."""


class GpuFaultError(GpuError):
    """A GPU ran the kernels, and failed or gave wrong results."""


@dataclass(frozen=True)
class Card:
    index: int
    name: str
    uuid: str
    """Only as far as its first zero byte, which is all that CuPy gives. It is no key."""
    pci_address: str
    capability: int
    multiprocessors: int
    memory: int
    shared_memory: int
    """The most that a block may have, in bytes."""
    cycles_per_second: int

    def __str__(self) -> str:
        return f"GPU {self.index} ({self.name})"


def has_driver() -> bool:
    """This takes no time, unlike asking CuPy."""
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def check_installed() -> None:
    """As much as can be told without importing CuPy."""
    if not has_driver():
        raise GpuError(_NO_DRIVER)
    if not find_spec("cupy"):
        raise GpuError(f"CuPy is not installed; {_INSTALL}")


@cache
def cupy() -> Any:
    check_installed()
    _give_cupy_a_cache()
    try:
        return importlib.import_module("cupy")
    except (ImportError, OSError, RuntimeError) as error:
        raise GpuError(f"CuPy does not load ({_gist(error)}); {_INSTALL}") from error


def _give_cupy_a_cache() -> None:
    """CuPy fails if it cannot write its compiled kernels, as in a read-only home."""
    try:
        folder = Path(os.environ.get("CUPY_CACHE_DIR") or Path.home() / ".cupy/kernel_cache")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        os.environ["CUPY_CACHE_DIR"] = tempfile.mkdtemp(prefix="pt-slap-")
        atexit.register(shutil.rmtree, os.environ["CUPY_CACHE_DIR"], ignore_errors=True)


def versions() -> dict[str, str]:
    """Of CuPy, and of CUDA in the driver, the runtime and NVRTC."""
    cuda = cupy().cuda
    try:
        nvrtc = "{}.{}".format(*cuda.nvrtc.getVersion())
    except (OSError, RuntimeError) as error:
        raise GpuError(f"NVRTC, the CUDA compiler, is missing; {_INSTALL}") from error
    return {
        "cupy": cupy().__version__,
        "driver": _dotted(cuda.runtime.driverGetVersion()),
        "runtime": _dotted(cuda.runtime.runtimeGetVersion()),
        "nvrtc": nvrtc,
    }


def all_cards() -> list[Card]:
    """Those that CUDA_VISIBLE_DEVICES leaves. There is at least one."""
    runtime = cupy().cuda.runtime
    try:
        return [_card(runtime, index) for index in range(runtime.getDeviceCount())]
    except RuntimeError as error:
        raise GpuError(_why_no_cards(runtime, error)) from error


def usable_cards() -> list[Card]:
    """Those that are new enough. This makes no context on any."""
    cards = all_cards()
    usable = [card for card in cards if card.capability >= OLDEST_CAPABILITY]
    if not usable:
        raise GpuError(
            f"{cards[0]} is too old, with compute capability {cards[0].capability / 10}; "
            f"it takes a card of {OLDEST_CAPABILITY / 10} or more (GeForce RTX 20, T4, or later)"
        )
    found = versions()
    driver, nvrtc = (int(found[part].split(".")[0]) for part in ("driver", "nvrtc"))
    if nvrtc > driver:  # The newest NVRTC that is installed is the one that loads.
        raise GpuError(
            f"NVRTC {found['nvrtc']} makes code that the driver, of CUDA {found['driver']}, "
            f"cannot load; update the driver, or {_switch_to_cuda_12()}"
        )
    return usable


@contextmanager
def on(card: Card) -> Iterator[Any]:
    """Makes a card current, gives CuPy's `runtime`, and puts CuPy's errors in plain words."""
    cuda = cupy().cuda
    try:
        # To make a card current makes a context on it. So unlike `cuda.Device`, this does not go
        # back to a card that was current only by default.
        former = cuda.runtime.getDevice() if cuda.driver.ctxGetCurrent() else card.index
        try:
            cuda.runtime.setDevice(card.index)
            with cuda.Stream.null:  # Copies wait for this stream only.
                yield cuda.runtime
        finally:
            if former != card.index:
                cuda.runtime.setDevice(former)
    except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
        advice = "close other programs that use it, or use --device cpu"
        if error.status == _OUT_OF_MEMORY:
            raise GpuError(f"{card} ran out of memory; {advice}") from error
        if error.status == _UNAVAILABLE:
            raise GpuError(f"{card} is held by another program; {advice}") from error
        raise failure(card, _gist(error)) from error


@contextmanager
def compiling(card: Card) -> Iterator[None]:
    """Inside `on`. Where CuPy finds no CUDA headers, it raises a plain `RuntimeError`."""
    cuda = cupy().cuda
    try:
        yield
    except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError):
        raise
    except (cuda.compiler.CompileException, RuntimeError, OSError) as error:
        raise GpuError(
            f"NVRTC cannot compile the kernels for {card} ({_gist(error)}); {_INSTALL}"
        ) from error


def failure(card: Card, cause: str) -> GpuFaultError:
    return GpuFaultError(
        f"{card} failed ({cause}); use --device cpu, or hide the card with CUDA_VISIBLE_DEVICES, "
        "and report this with the output of `pt-slap doctor`"
    )


def _card(runtime: Any, index: int) -> Card:
    facts = runtime.getDeviceProperties(index)
    return Card(
        index=index,
        name=facts["name"].decode(errors="replace"),
        uuid=bytes(facts.get("uuid", b""))[:_UUID_BYTES].hex(),
        pci_address="{pciDomainID:04x}:{pciBusID:02x}:{pciDeviceID:02x}".format_map(facts),
        capability=10 * facts["major"] + facts["minor"],
        multiprocessors=facts["multiProcessorCount"],
        memory=facts["totalGlobalMem"],
        shared_memory=runtime.deviceGetAttribute(
            runtime.cudaDevAttrMaxSharedMemoryPerBlockOptin, index
        ),
        cycles_per_second=1000 * runtime.deviceGetAttribute(runtime.cudaDevAttrClockRate, index),
    )


def _why_no_cards(runtime: Any, error: Exception) -> str:
    status = getattr(error, "status", None)
    if status == _NO_DEVICE:
        visible = os.environ.get("CUDA_VISIBLE_DEVICES")
        if visible is not None:
            return f"CUDA_VISIBLE_DEVICES is {visible!r}, which leaves no GPU; change or unset it"
        return "the NVIDIA driver finds no GPU; see what `nvidia-smi` says"
    if status != _INSUFFICIENT_DRIVER:
        return f"the NVIDIA driver does not start ({_gist(error)}); see what `nvidia-smi` says"
    if not (driver := int(runtime.driverGetVersion())):
        return _NO_DRIVER
    return (
        f"the NVIDIA driver is too old: it runs CUDA {_dotted(driver)}, and CuPy needs "
        f"{runtime.runtimeGetVersion() // 1000}; update the driver"
        + f", or {_switch_to_cuda_12()}"
        * (driver // 1000 == 12)
    )


def _switch_to_cuda_12() -> str:
    """To install `[cuda12]` removes nothing of `[cuda13]`."""
    pip = f'"{sys.executable}" -m pip' if " " in sys.executable else f"{sys.executable} -m pip"
    found = [name for name in _CUDA_13_PACKAGES if any(metadata.distributions(name=name))]
    removal = f"`{pip} uninstall -y {' '.join(found)}`, then " * bool(found)
    return f'run {removal}`{pip} install "pt-slap[cuda12]"`'


def _dotted(version: int) -> str:
    return f"{version // 1000}.{version % 1000 // 10}"


def _gist(error: Exception) -> str:
    """The first line that has words."""
    lines = [line.strip() for line in str(error).splitlines() if any(map(str.isalpha, line))]
    return lines[0][:200] if lines else type(error).__name__
