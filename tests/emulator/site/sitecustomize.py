"""Python runs this at start-up in each process under the emulator: its folder is on PYTHONPATH.

It only arranges for CuPy and ctypes to be patched on import, so other programs start as usual.
"""

import importlib
import importlib.machinery
import importlib.util
import os
import sys

SITE = os.path.dirname(__file__)  # noqa: PTH120 (pathlib is slow to import)
PACKAGE = "_emulated_gpu"  # The command may have a `tests` or an `emulator` of its own.
PATCHES = {
    "cupy_backends.cuda.api.runtime": "patch_runtime",
    "cupy_backends.cuda.api.driver": "patch_driver",
    "cupy": "patch_cupy",
}


def emulator_module(name):
    if PACKAGE not in sys.modules:
        spec = importlib.machinery.ModuleSpec(PACKAGE, None, is_package=True)
        spec.submodule_search_locations = [SITE + "/.."]
        sys.modules[PACKAGE] = importlib.util.module_from_spec(spec)
    return importlib.import_module(f"{PACKAGE}.{name}")


def show_driver(ctypes):
    """Programs look for a driver by loading its library. They get one with no CUDA functions."""
    load = ctypes.CDLL.__init__

    def load_or_pretend(self, name, *arguments, **keywords):
        if name == "libcuda.so.1" and os.environ.get("EMULATED_GPU_FAULT") == "no-driver":
            raise OSError(f"{name}: cannot open shared object file")
        load(self, None if name == "libcuda.so.1" else name, *arguments, **keywords)

    ctypes.CDLL.__init__ = load_or_pretend


class PatchAfterImport:
    @staticmethod
    def find_spec(name, path=None, target=None):
        spec = (name in PATCHES or name == "ctypes") and importlib.machinery.PathFinder.find_spec(
            name, path
        )
        if not spec or not spec.loader:
            return None
        execute = spec.loader.exec_module

        def execute_and_patch(module):
            execute(module)
            if name == "ctypes":
                show_driver(module)
            else:
                getattr(emulator_module("patch"), PATCHES[name])(module)

        spec.loader.exec_module = execute_and_patch
        return spec


def run_hidden_sitecustomize():
    others = [path for path in sys.path if path != SITE]
    if spec := importlib.machinery.PathFinder.find_spec("sitecustomize", others):
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


if "ctypes" in sys.modules:
    show_driver(sys.modules["ctypes"])
sys.meta_path.insert(0, PatchAfterImport)
if os.environ.get("EMULATED_GPU_SANITIZER", "none") != "none":
    emulator_module("sanitizers").restart_under(os.environ["EMULATED_GPU_SANITIZER"])
run_hidden_sitecustomize()
