"""The CUDA back end. CuPy is slow to import, so that waits until `cards.cupy` is called."""
