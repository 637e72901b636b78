"""A clock that moves only with a search's work, so that a budget of time always ends alike."""

from pt_slap.backends.exact import Chains
from pt_slap.search.budget import iteration_seconds
from pt_slap.search.loop import Search
from pt_slap.search.population import Population

READERS = ("search.loop", "run.runner", "devices.timing")
HOST_SECONDS, PROPOSAL_SECONDS = 1e-3, 1e-5


def simulate_clock(monkeypatch):
    """A round takes the time that the search itself expects of one thread."""
    now, run_round, advance = 0.0, Population.advance, Search.advance

    def timed_round(population, work, stop):
        nonlocal now
        if isinstance(population._backend, Chains):
            now += work.replicas * PROPOSAL_SECONDS * int(work.iteration["turns"].sum())
        else:
            now += work.replicas * work.iterations * iteration_seconds(population._encoding)
        return run_round(population, work, stop)

    def timed_advance(search, *stop):
        nonlocal now
        advance(search, *stop)
        now += HOST_SECONDS

    monkeypatch.setattr(Population, "advance", timed_round)
    monkeypatch.setattr(Search, "advance", timed_advance)
    for module in READERS:
        monkeypatch.setattr(f"pt_slap.{module}.perf_counter", lambda: now)
