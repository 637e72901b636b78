"""A clock that moves only with a search's work, so that a budget of time always ends alike."""

from pt_slap.backends.exact import Chains
from pt_slap.search.budget import iteration_seconds
from pt_slap.search.loop import Search
from pt_slap.search.population import Population

READERS = ("search.loop", "run.runner", "devices.timing")
HOST_SECONDS, PROPOSAL_SECONDS = 1e-3, 1e-5


def simulate_clock(monkeypatch):
    """A round takes the time that the search itself expects of one thread."""
    now, advance, polish = 0.0, Population.advance, Search._polish

    def timed_round(population, work, stop):
        nonlocal now
        if isinstance(population._backend, Chains):
            each = PROPOSAL_SECONDS * int(work.iteration["turns"].sum())
        else:
            each = work.iterations * iteration_seconds(population._encoding)
        now += HOST_SECONDS + work.replicas * each
        return advance(population, work, stop)

    def timed_polish(search, stop):
        nonlocal now
        now += HOST_SECONDS
        polish(search, stop)

    monkeypatch.setattr(Population, "advance", timed_round)
    monkeypatch.setattr(Search, "_polish", timed_polish)
    for module in READERS:
        monkeypatch.setattr(f"pt_slap.{module}.perf_counter", lambda: now)
