"""Iterations that a GPU must do exactly as the CPU does, before it is trusted."""

import hashlib
import os
import sys
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from pt_slap.backends.cpu import Cpu
from pt_slap.backends.cuda.cards import Card, failure, versions
from pt_slap.backends.cuda.device import Gpus
from pt_slap.backends.cuda.launch import kernels, upload
from pt_slap.backends.cuda.sizing import Tuning
from pt_slap.backends.cuda.source import WARP, Variant, source
from pt_slap.backends.encoding import Encoding, encode
from pt_slap.devices.probe import Probe
from pt_slap.model.labour import Labour
from pt_slap.model.specimen import specimen, under_rules
from pt_slap.model.warehouse import Moves, Warehouse

USUAL = Variant(Warehouse().routing)
_PROBES = (
    (Probe(replicas=2), Tuning()),
    # With so few threads and workspaces, every loop over them takes several trips.
    (
        Probe(replicas=2, max_moves=40, scan=1),
        Tuning(
            swap_threads=2 * WARP,
            most_blocks=2,
            most_warp_lines=WARP,
            most_workspaces=1,
            use_shared_memory=False,
        ),
    ),
)
_agreed: WeakKeyDictionary[Encoding, set[Card]] = WeakKeyDictionary()


@cache
def vet(card: Card, variant: Variant) -> None:
    """Load the kernels on a card, and test it unless it has passed with them before."""
    kernels(card, *variant)
    with suppress(OSError):
        if _record(card, variant).is_file():
            return
    self_test(card, variant)


def vet_search(card: Card, encoding: Encoding) -> None:
    """The same for the kernels of a search. Then compare its first iterations with the CPU's."""
    if card not in _agreed.setdefault(encoding, set()):
        vet(card, Variant.of(encoding))
        if not _agrees(card, encoding, Probe(), Tuning()):
            raise failure(card, "its first iterations of this search differ from the CPU's")
        _agreed[encoding].add(card)


def self_test(card: Card, variant: Variant) -> None:
    """Raises `GpuError` unless the card agrees with the CPU. A pass is recorded, if it can be."""
    record = _record(card, variant)
    with suppress(OSError):
        record.unlink()
    compare(card, variant)
    with suppress(OSError):
        record.parent.mkdir(parents=True, exist_ok=True)
        record.touch()


def widened(encoding: Encoding) -> Encoding:
    """For the wide kernels, which only a large problem would need. Nothing is rounded, unless the
    floor's distances must fit their 16 bits, or there is restocking."""
    precision = replace(encoding.precision, wide="it is a test")
    rounded, refill = precision.rounded, precision.rounded.refill.astype(np.int64)
    if encoding.floor.stops or precision.exact.refill.any():
        offset, pick = rounded.offset.astype(np.int64), rounded.pick.astype(np.int64)
        rounded = replace(rounded, offset=offset, pick=pick)
    else:
        precision, rounded = replace(precision, rounding=1), precision.exact
    precision = replace(precision, rounded=replace(rounded, refill=refill))
    tables = replace(encoding.tables, rounded=precision.rounded)
    return replace(encoding, precision=precision, tables=tables)


def specimen_for(variant: Variant) -> Encoding:
    problem = specimen(variant.routing, fine=variant.wide)
    if variant.ledger:
        encoding = encode(under_rules(problem), labour=Labour(Moves()))
    else:
        encoding = encode(problem)
    return widened(encoding) if variant.wide else encoding


def compare(card: Card, variant: Variant) -> None:
    """The test itself."""
    sent = np.random.default_rng(0).integers(256, size=4096, dtype=np.uint8)
    if not np.array_equal(upload(card, sent).read(np.uint8), sent):
        raise failure(card, "its memory gives back other bytes in the self-test")
    encoding = specimen_for(variant)
    if not all(_agrees(card, encoding, probe, tuning) for probe, tuning in _PROBES):
        raise failure(card, "its plan differs from the CPU's in the self-test")


def _agrees(card: Card, encoding: Encoding, probe: Probe, tuning: Tuning) -> bool:
    return probe.outcome(encoding, Gpus((card,), tuning=tuning)) == probe.outcome(encoding, Cpu(1))


def _record(card: Card, variant: Variant) -> Path:
    facts = card.pci_address, card.uuid, card.name, card.capability, versions()
    digest = hashlib.sha256(repr((facts, source(*variant))).encode()).hexdigest()
    name = f"passed-{digest[:32]}"
    named = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    # Unlike Path.home, this does not fail for a user who has none.
    return Path(named or os.path.expanduser("~/.cache")) / "pt-slap" / name  # noqa: PTH111
