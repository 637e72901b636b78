"""Finds and loads the compiled CPU kernels, and chooses their vector instructions."""

import ctypes
import os
from ctypes import c_char_p, c_int64, c_uint64, c_void_p
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pt_slap
from pt_slap.errors import InputError, PtSlapError

_TYPES = {"p": c_void_p, "i": c_int64, "u": c_uint64, "s": c_char_p, "-": None}
_HOST = {"pt_vector_paths": "s", "pt_distances": "ippipip", "pt_shortest_tours": "ipppipp"}
_KERNELS = {
    "pt_kernels": "ps",
    "pt_sizes": "-ppp",
    "pt_open_engine": "pppi",
    "pt_close_engine": "-p",
    "pt_iterate": "ipipppiiiiipp",
    "pt_end_scan": "-pi",
    "pt_polish": "ipppppp",
    "pt_descend": "ipppppiip",
    "pt_revert": "ippppipip",
    "pt_table": "ippppip",
    "pt_open_delta": "ppppi",
    "pt_close_delta": "-p",
    "pt_shift": "ippippip",
    "pt_chain": "ippppiiup",
    "pt_batch": "ipppii",
}
"""For each function, a letter for its result, then one for each argument."""


@cache
def native_folder() -> Path:
    """Where the build put its files. In a checkout, that is not beside the Python source."""
    folders = [Path(folder) for folder in pt_slap.__path__]
    folders += [
        Path(str(installed.locate_file("pt_slap")))
        for installed in metadata.distributions(name="pt-slap")
        if not (folders[0] / "_native").is_dir()
    ]
    for folder in folders:
        if (folder / "_native").is_dir():
            return folder / "_native"
    raise PtSlapError("the kernels are not built; run `pip install .` in the checkout")


@cache
def library(name: str) -> ctypes.CDLL:
    """`host`, `wide`, or a vector path."""
    file = next(native_folder().glob(f"kernels-{name}.*"), None)
    if file is None:
        raise PtSlapError(f"the {name} kernels are missing; install pt-slap again")
    loaded = ctypes.CDLL(str(file))
    for function, letters in (_HOST if name == "host" else _KERNELS).items():
        types: list[Any] = [_TYPES[letter] for letter in letters]
        getattr(loaded, function).restype = types[0]
        getattr(loaded, function).argtypes = types[1:]
    return loaded


def supported_paths() -> tuple[str, ...]:
    """The vector paths that this processor can run, slowest first. All give the same plans."""
    return tuple(library("host").pt_vector_paths().decode().split())


def vector_path() -> str:
    """The fastest path, or the one that PT_SLAP_VECTOR names."""
    supported = supported_paths()
    wanted = os.environ.get("PT_SLAP_VECTOR") or supported[-1]
    if wanted not in supported:
        raise InputError(
            f"PT_SLAP_VECTOR is {wanted!r}, but this processor runs only {', '.join(supported)}"
        )
    return wanted


def enough_memory(result: int | None) -> int:
    """The result of a native function, which is null or -1 if it ran out of memory."""
    if result is None or result < 0:
        raise MemoryError("for the search; try fewer --threads")
    return result
