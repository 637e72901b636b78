"""Workers on a Ray cluster: an actor for each run. Import this only within `cluster.joined`."""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from time import monotonic
from typing import Any

import ray
from ray.exceptions import GetTimeoutError, RayError

from pt_slap.errors import PtSlapError
from pt_slap.run.checkpoint.content import Run
from pt_slap.sweep.work import Message, Task, WorkerLost, work

_CHECK_SECONDS = 5.0
"""How often a waiting run checks that some node is large enough, as nodes can leave."""
_GROWTH_MINUTES = 15
"""The wait for an autoscaler's node. A cloud machine takes several minutes to boot and install."""
_RUNS_AHEAD = 64
"""An autoscaler adds nodes only for runs that wait, so at least this many are submitted at once.
Each holds a thread and an open file in the driver."""
_NODE_GROUP = "ray.io/node-group"
"""The label of a node that an autoscaler manages."""


class RayPool:
    """A `Pool`. Ray gives out the cores and the GPUs."""

    def __init__(self) -> None:
        # One thread searches, and one hears `stop`.
        self._actors = ray.remote(max_concurrency=2)(_Actor)
        self._nodes = nodes = _nodes()
        self.cores = int(sum(node.get("CPU", 0) for node in nodes))
        self.gpus = int(sum(node.get("GPU", 0) for node in nodes))
        self.description = f"Ray (nodes: {len(nodes)}, cores: {self.cores}, GPUs: {self.gpus})"
        # A head node without cores is of use only if others are to come.
        grows = not self.cores or any(_NODE_GROUP in node["Labels"] for node in ray.nodes())
        self._patience = 60 * _GROWTH_MINUTES * grows
        if grows:
            self.cores = max(self.cores, _RUNS_AHEAD)
            self.description += (
                f", where a run waits up to {_GROWTH_MINUTES} minutes for a new node"
            )

    def threads_each(self, runs: int, gpu: bool) -> int:
        """A run has one node, so these are the most with which all runs find room at once."""
        if gpu:
            shares = (node.get("CPU", 0) // node["GPU"] for node in self._nodes if node.get("GPU"))
            return max(1, int(min(shares)))
        sizes = [int(node.get("CPU", 0)) for node in self._nodes]
        roomy = (n for n in range(1, max(sizes) + 1) if sum(size // n for size in sizes) >= runs)
        return max(roomy, default=1)

    def ship(self, problem: bytes) -> Any:
        """Ray keeps it here, and copies it once to each node that needs it."""
        return ray.put(problem)

    @contextmanager
    def worker(self, shipment: Any, task: Task, stop: Callable[[], bool]) -> Iterator["_Handle"]:
        gpus = int(task.gpu or task.device == "cuda")
        room = _Room({"CPU": task.threads, "GPU": gpus}, self._patience)
        room.check()
        actor = self._actors.options(num_cpus=task.threads, num_gpus=gpus).remote()
        try:
            first = actor.begin.remote(version("pt-slap"), shipment, pickle.dumps(task))
            yield _Handle(actor, first, room)
        finally:
            ray.kill(actor)


def _nodes() -> list[dict[str, float]]:
    return [node["Resources"] for node in ray.nodes() if node["Alive"]]


class _Room:
    """Ray would wait for ever for a node that is large enough."""

    def __init__(self, needs: dict[str, int], patience: float) -> None:
        self._needs, self._patience, self._seen_at = needs, patience, monotonic()

    def check(self) -> None:
        """Raise if the cluster has had no such node for `patience` seconds."""
        needs = self._needs
        if any(all(node.get(name, 0) >= needs[name] for name in needs) for node in _nodes()):
            self._seen_at = monotonic()
        elif monotonic() - self._seen_at >= self._patience:
            wanted = "a GPU" if needs["GPU"] else f"{needs['CPU']} core{'s' * (needs['CPU'] > 1)}"
            waited = f", and none came in {_GROWTH_MINUTES} minutes" * bool(self._patience)
            raise PtSlapError(
                f"no node of the cluster has {wanted}{waited}; add one, or change the scenario"
            )


class _Handle:
    """A `Worker`. The next message is always asked for, so that the search never waits."""

    def __init__(self, actor: Any, coming: Any, room: _Room) -> None:
        self._actor, self._coming, self._room = actor, coming, room
        self._check_at = monotonic() + _CHECK_SECONDS

    def receive(self, seconds: float) -> Message | None:
        try:
            message: Message = pickle.loads(ray.get(self._coming, timeout=seconds))
        except GetTimeoutError:
            if monotonic() > self._check_at:
                self._room.check()
                self._check_at = monotonic() + _CHECK_SECONDS
            return None
        except RayError as error:
            lines = str(error).strip().splitlines()
            missing = [line for line in lines if line.startswith("ModuleNotFoundError")]
            if missing:
                raise PtSlapError(f"install pt-slap on every node ({missing[-1]})") from None
            raise WorkerLost(f"Ray reports {type(error).__name__}") from None
        if isinstance(message, Run):
            self._coming = self._actor.next.remote()
        return message

    def stop(self) -> None:
        self._actor.stop.remote()


class _Actor:
    """Messages are pickled here, since Ray would hand over arrays that cannot be written to."""

    def __init__(self) -> None:
        self._stopping = threading.Event()

    def begin(self, release: str, problem: bytes, task: bytes) -> bytes:
        if release != (ours := version("pt-slap")):
            return pickle.dumps(PtSlapError(f"a node has pt-slap {ours}; install {release} there"))
        self._messages = work(problem, pickle.loads(task), self._stopping.is_set)
        return self.next()

    def next(self) -> bytes:
        return pickle.dumps(next(self._messages))

    def stop(self) -> None:
        self._stopping.set()
