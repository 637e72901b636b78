"""Starts or joins a Ray cluster, or says quickly why it cannot."""

import logging
import os
import secrets
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from ipaddress import IPv4Address, IPv6Address, ip_address
from unittest.mock import patch
from urllib.parse import urlsplit

from pt_slap.errors import InputError, PtSlapError
from pt_slap.host.machine import usable_cores

_DEFAULT_PORT, _CONNECT_SECONDS = 6379, 4.0
"""Ray's own default port, and a wait short enough that a wrong address fails quickly."""
_HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0"
_ON_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
"""On any system, this makes Ray take 127.0.0.1 for its address. Otherwise it asks for the route to
a public name server, and listens on every interface."""
_SENDING_NOTHING = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
"""Under `uv run`, Ray would upload the working directory to the cluster, order files included."""
TRIED_RAY = ("2.61.0",)
"""The releases in which `private_settings` is known to work. `pyproject.toml` allows no others."""


@contextmanager
def joined(address: str) -> Iterator[None]:
    """Ray is ready within the block. It reads its settings on import, so import it only there."""
    if find_spec("ray") is None:
        raise InputError('--cluster needs Ray; install it with: pip install "pt-slap[ray]"')
    with _started() if address == "local" else _attached(address):
        import ray

        try:
            yield
        finally:
            ray.shutdown()


@contextmanager
def private_settings() -> Iterator[None]:
    """A cluster that starts within this block contacts no other host, and none can reach it."""
    token = os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32)
    settings = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": token}
    # With the dashboard and the statistics off, Ray still starts the dashboard's process, which
    # then asks the metadata services of three clouds where it runs. No setting prevents that.
    with (
        patch.dict(os.environ, settings | _SENDING_NOTHING | _ON_LOOPBACK),
        patch.object(_node_class(), "start_api_server", lambda *_, **__: None),
    ):
        yield


def _node_class() -> object:
    """Ray's private class, if replacing its method still keeps the dashboard from starting."""
    installed = version("ray")
    with suppress(ImportError, AttributeError):
        if installed in TRIED_RAY:
            node = import_module("ray._private.node").Node
            called = node.start_head_processes.__code__.co_names
            if callable(node.start_api_server) and "start_api_server" in called:
                return node
    raise PtSlapError(
        f"--cluster local cannot keep this Ray ({installed}) from contacting other hosts, so it "
        f"was not started; install Ray {TRIED_RAY[-1]} afresh, or leave out --cluster"
    )


@contextmanager
def _started() -> Iterator[None]:
    with private_settings():
        # If Ray found a TPU, it would ask Google's metadata service for its type.
        _init("local", num_cpus=usable_cores(), resources={"TPU": 0}, include_dashboard=False)
        yield


@contextmanager
def _attached(address: str) -> Iterator[None]:
    host, port = _split(address)
    peer = _reach(address, host, port)
    settings = _SENDING_NOTHING | (_ON_LOOPBACK if peer.is_loopback else {})
    with patch.dict(os.environ, settings):
        try:
            _init(f"[{host}]:{port}" if ":" in host else f"{host}:{port}")
        except Exception as error:
            raise InputError(f"cannot join the Ray cluster at {address}: {_why(error)}") from None
        yield


def _init(address: str, **settings: object) -> None:
    import ray

    try:
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **settings)
    except SystemExit as ending:  # From here on, that is how Ray answers SIGTERM.
        if ending.code == signal.SIGTERM:
            raise KeyboardInterrupt from None
        raise


def _split(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{address}")
        if parts.hostname and not parts.path and address != "auto":
            return parts.hostname, parts.port or _DEFAULT_PORT
    except ValueError:
        pass
    raise InputError(f"--cluster takes `local` or the head node's HOST:PORT, not {address!r}")


def _reach(address: str, host: str, port: int) -> IPv4Address | IPv6Address:
    """Ray itself would try for minutes. A head node speaks HTTP/2, and answers a greeting."""
    try:
        with socket.create_connection((host, port), _CONNECT_SECONDS) as connection:
            peer = ip_address(connection.getpeername()[0])
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
                return peer
            connection.sendall(_HTTP2_GREETING)
            if connection.recv(9)[3:4] == b"\4":
                return peer
        reason = "something else answers there"
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or str(error)
    raise InputError(
        f"there is no Ray cluster at {address} ({reason}); start one with `ray start --head`, "
        "or use --cluster local"
    )


def _why(error: Exception) -> str:
    cause = error.__cause__ or error
    if "Authentication" in type(cause).__name__:
        return (
            "it refused the token; set RAY_AUTH_MODE as on the head node, and put its token in "
            "~/.ray/auth_token or RAY_AUTH_TOKEN"
        )
    gist = " ".join(str(cause).split())[:300]
    return f"{gist}; this machine must be one of its nodes, with the same Python and Ray"
