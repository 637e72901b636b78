"""What every test, and every process that a test starts, runs under."""

import os

import pytest

# Each import of NumPy or SciPy would start a pool of threads that spin, on cores that are in use.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

FIRST = ("test_install.py", "test_ray.py")


@pytest.fixture
def clock(monkeypatch):
    """For a test with a budget of time."""
    from tests.clock import simulate_clock  # It imports NumPy, which must see the setting above.

    simulate_clock(monkeypatch)


def pytest_collection_modifyitems(items):
    """The longest single tests go first, so that no worker ends on one while the other idles."""
    items.sort(key=lambda item: item.path.name not in FIRST)
