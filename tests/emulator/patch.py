"""Puts the stand-ins into CuPy, as sitecustomize sees its modules being imported.

CuPy links the CUDA runtime statically, so no library can take its place. But CuPy's other modules
reach the runtime and the driver through the tables of C functions that Cython exports, and read
those when they are imported. That is no public interface, so the tests pin CuPy's version.
"""

import ctypes
import re
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from . import build, native
from .card import SETTINGS
from .errors import Status

NEED_NO_DEVICE = re.compile(
    r"check_status|runtimeGetVersion|_getCUDAMajorVersion|get_build_version"
)
C_TYPES = {
    "int": ctypes.c_int,
    "unsigned int": ctypes.c_uint,
    "intptr_t": ctypes.c_ssize_t,
    "size_t": ctypes.c_size_t,
}

_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_set_capsule = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_void_p)(
    ("PyCapsule_SetPointer", ctypes.pythonapi)
)


def patch_runtime(runtime: ModuleType) -> None:
    from . import runtime_api

    _replace_functions(runtime, runtime_api)
    if SETTINGS.fault == "no-nvrtc":
        _hide_nvrtc()
    elif SETTINGS.fault == "no-headers":
        _hide_headers()
    elif SETTINGS.sanitizer != "none":
        _load_nvrtc_builtins()


def patch_driver(driver: ModuleType) -> None:
    from . import driver_api

    _replace_functions(driver, driver_api)


def patch_cupy(cupy: ModuleType) -> None:
    _record_sources(cupy.cuda.compiler)
    _disable_pools(cupy)


def _replace_functions(module: ModuleType, stand_ins: ModuleType) -> None:
    for name, capsule in module.__pyx_capi__.items():
        signature = ctypes.string_at(_capsule_name(capsule)).decode()
        parts = re.fullmatch(r"(.*?) ?\((.*)\)", signature)
        if not parts or NEED_NO_DEVICE.fullmatch(name) or parts[1].startswith("cuda"):
            continue  # A variable, or a function that needs no device or that returns a struct.
        function = getattr(stand_ins, name, None) or _missing(name)
        _set_capsule(capsule, _as_c_function(function, parts[1], parts[2]))
        setattr(module, name, function)


def _missing(name: str) -> Callable:
    def refuse(*_arguments, **_options):
        raise NotImplementedError(f"The emulated GPU has no {name}.")

    return refuse


def _as_c_function(function: Callable, result: str, parameters: str) -> int:
    # Cython adds parameters of its own at the end.
    types = re.split(r"(?:, )?(?:int __pyx_skip_dispatch|void$)", parameters)[0].split(", ")
    readers = [_reader(name) for name in types if name]
    is_finalizing = sys.is_finalizing

    def call(*words):
        if is_finalizing():  # CuPy still frees things when the emulator's modules are gone.
            return 0
        return function(*(read(word) for read, word in zip(readers, words, strict=False)))

    returns = "O" if result.endswith("*") else {"int": "i", "float": "f"}.get(result, "p")
    return native.bridge(call, returns.encode())


def _reader(c_type: str) -> Callable[[int], object]:
    if c_type == "PyObject *":
        return lambda word: ctypes.cast(word, ctypes.py_object).value
    return lambda word: C_TYPES.get(c_type, ctypes.c_int)(word).value


def _record_sources(compiler: ModuleType) -> None:
    from .driver_api import attach_source

    compile_and_load = compiler._compile_with_cache_cuda

    def compile_and_record(source, options, *arguments, **keywords):
        with build.lock(source, options, SETTINGS.capability):
            module = compile_and_load(source, options, *arguments, **keywords)
        attach_source(module.ptr, source, options, module.mapping or {})
        return module

    compiler._compile_with_cache_cuda = compile_and_record


def _disable_pools(cupy: ModuleType) -> None:
    """Gives each array an allocation of its exact size, so that an overrun meets a guard."""

    class MemoryPool(cupy.cuda.MemoryPool):
        def malloc(self, size):
            try:
                return cupy.cuda.MemoryPointer(cupy.cuda.Memory(size), 0)
            except cupy.cuda.runtime.CUDARuntimeError as error:
                if error.status != Status.OUT_OF_MEMORY:
                    raise
                free, total = cupy.cuda.runtime.memGetInfo()
                raise cupy.cuda.memory.OutOfMemoryError(size, total - free) from None

    cupy.cuda.MemoryPool = MemoryPool
    cupy._default_memory_pool = MemoryPool()
    cupy.cuda.set_allocator(cupy._default_memory_pool.malloc)


def _hide_nvrtc() -> None:
    from cuda import pathfinder

    load = pathfinder.load_nvidia_dynamic_lib

    def load_all_but_nvrtc(name):
        if name == "nvrtc":
            raise pathfinder.DynamicLibNotFoundError('Failure finding "libnvrtc.so": No such file')
        return load(name)

    pathfinder.load_nvidia_dynamic_lib = load_all_but_nvrtc


def _hide_headers() -> None:
    from cuda import pathfinder

    pathfinder.find_nvidia_header_directory = lambda _name: None


def _load_nvrtc_builtins() -> None:
    """NVRTC looks for them in its own folder, which it cannot do through a sanitizer's dlopen."""
    from cuda import pathfinder

    folder = Path(pathfinder.load_nvidia_dynamic_lib("nvrtc").abs_path).parent
    for library in folder.glob("libnvrtc-builtins.so.*"):
        ctypes.CDLL(str(library))
