"""What a sweep asks of Ray, and makes of its answers. Ray is a mock here, and never starts."""

import importlib
import os
import signal
import sys
import tomllib
from ipaddress import ip_address
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from pt_slap.errors import PtSlapError
from pt_slap.sweep import cluster
from pt_slap.sweep.work import Task
from tests.cases import ROOT


class Node:
    def start_head_processes(self):
        self.start_api_server()

    def start_api_server(self):
        raise AssertionError("The dashboard has started")


class Renamed:
    start_head_processes = Node.start_head_processes


class Bypassed(Node):
    def start_head_processes(self):
        self.start_dashboard()


@pytest.fixture
def ray(monkeypatch):
    ray = MagicMock()
    ray.exceptions.GetTimeoutError = TimeoutError
    ray._private.node.Node = Node
    modules = {"ray": ray, "ray.exceptions": ray.exceptions, "ray._private.node": ray._private.node}
    for name, module in modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(cluster, "find_spec", lambda _: True)
    monkeypatch.setattr(cluster, "version", lambda _: cluster.TRIED_RAY[-1])
    monkeypatch.setattr(cluster, "_reach", lambda *_: ip_address("127.0.0.1"))
    return ray


@pytest.mark.parametrize("address", ["local", "127.0.0.1:1"])
def test_the_working_directory_is_never_uploaded(ray, monkeypatch, address):
    name, seen = "RAY_ENABLE_UV_RUN_RUNTIME_ENV", []
    monkeypatch.setenv(name, "1")
    ray.init.side_effect = lambda *_, **__: seen.append(os.environ[name])
    with cluster.joined(address):
        assert seen == ["0"]
    assert os.environ[name] == "1"


@pytest.mark.parametrize("node", [Renamed, Bypassed, None, Node])
def test_ray_does_not_start_if_the_dashboard_might(ray, monkeypatch, node):
    ray._private.node.Node = node
    if node is Node:
        monkeypatch.setattr(cluster, "version", lambda _: "2.99.0")
    with pytest.raises(PtSlapError, match=r"not started; install Ray 2\."), cluster.joined("local"):
        pass
    ray.init.assert_not_called()


def test_a_local_cluster_looks_for_no_tpu(ray):
    with cluster.joined("local"):
        assert ray.init.call_args.kwargs["resources"] == {"TPU": 0}


def test_only_a_ray_that_was_tried_can_be_installed():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = extras["optional-dependencies"]
    allowed = {each for extra in extras.values() for each in extra if each.startswith("ray")}
    assert allowed == {f"ray=={release}" for release in cluster.TRIED_RAY}


def test_sigterm_while_ray_starts_counts_as_ctrl_c(ray):
    ray.init.side_effect = SystemExit(signal.SIGTERM)
    with pytest.raises(KeyboardInterrupt), cluster.joined("local"):
        pass


@pytest.mark.parametrize(
    ("cores", "labels"), [({}, {}), ({"CPU": 1}, {"ray.io/node-group": "head"})], ids=str
)
def test_a_run_waits_for_an_autoscaler_but_not_for_ever(ray, cores, labels):
    spec = importlib.util.find_spec("pt_slap.sweep.remote")
    spec.loader.exec_module(remote := importlib.util.module_from_spec(spec))
    clock, nodes = SimpleNamespace(now=0), [{"Alive": True, "Resources": cores, "Labels": labels}]
    remote.monotonic, ray.nodes.return_value = lambda: clock.now, nodes
    ray.get.side_effect = TimeoutError
    pool = remote.RayPool()
    assert (pool.cores > 1, pool.threads_each(3, False)) == (True, 1)
    with pool.worker(None, Task(None, "cpu", 2, False), lambda: False) as worker:
        clock.now = 800
        assert worker.receive(0) is None
        nodes.append({"Alive": True, "Resources": {"CPU": 2}, "Labels": {}})
        clock.now = 5000
        assert worker.receive(0) is None
        nodes.pop()
        clock.now = 6000
        with pytest.raises(PtSlapError, match="has 2 cores, and none came in 15 minutes"):
            worker.receive(0)
