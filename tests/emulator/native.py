"""The functions of native/, through ctypes."""

import ctypes
from ctypes import POINTER, c_bool, c_char, c_char_p, c_size_t, c_uint, c_uint64, c_void_p

from .build import native_library


class Entry(ctypes.Structure):
    _fields_ = (
        ("run", c_void_p),
        ("parameter_count", c_size_t),
        ("sizes", POINTER(c_size_t)),
        ("is_pointer", POINTER(c_bool)),
    )


class Launch(ctypes.Structure):
    _fields_ = (
        ("entry", POINTER(Entry)),
        ("arguments", c_void_p),
        ("grid_size", c_uint * 3),
        ("block_size", c_uint * 3),
        ("shared_bytes", c_size_t),
        ("seed", c_uint64),
        ("watch_blocks", c_bool),
    )


_library = ctypes.CDLL(str(native_library()), ctypes.RTLD_GLOBAL)  # Kernels link to it.

allocate = ctypes.PYFUNCTYPE(c_void_p, c_size_t)(("emulator_allocate", _library))
free = ctypes.PYFUNCTYPE(None, c_void_p)(("emulator_free", _library))
was_overrun = ctypes.PYFUNCTYPE(c_bool, c_void_p, c_size_t)(("emulator_was_overrun", _library))
bridge = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char)(("emulator_bridge", _library))
# Other Python threads run during a launch.
launch = ctypes.CFUNCTYPE(c_char_p, POINTER(Launch))(("emulator_launch", _library))
