"""An emulated CUDA device for real CuPy. See docs/emulator.md."""
