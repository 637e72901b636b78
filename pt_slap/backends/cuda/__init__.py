"""The CUDA back end. CuPy is slow to import, so that waits until `cards.cupy` is called.

Replicas stay on their card, where an iteration is one CUDA graph of the kernels in
`kernels/cuda/entry.cu`. The host sends a round's temperatures and random numbers in one transfer,
and queues its launches. Within the round it waits only to answer Ctrl-C. It reads back a log of the
scans, and the best plan if there is a new one. Between rounds the card is idle.
"""
