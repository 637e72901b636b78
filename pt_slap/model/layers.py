"""Under `bottom_first`, gives each layer a stretch of the pick sequence that has room for it.

A *layer* is the SKUs with one number. Neighbouring stretches share the rank at which they meet.
"""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Ints, codes, fixed_draws, offsets
from pt_slap.model.fit import fit_of
from pt_slap.model.problem import Problem
from pt_slap.model.rules import NONE, SkuRules

_NEARLY_SORTED = 0.75
"""If this share of the SKUs is in sequence, they stay. With fewer, the stretches that keep most in
place are an accident, and give all spare slots to one layer."""
_RANDOM_TARGETS, _FEW_SLOTS = 12, 500
"""Up to 500 slots, random boundaries are tried too: one bay more or less can decide there, and a
try is quick."""
_MOST_NEEDS = 256
"""The kinds of need that room is counted for: the commonest. More take long and seldom bind."""


def boundaries(problem: Problem, rules: SkuRules, rank: Ints, slot_of: Ints) -> Iterator[Ints]:
    """Some choices of the last rank of each layer, those that move fewest SKUs first.

    `rank` is by slot. Raises `InputError` if the layers cannot be in sequence.
    """
    layered = np.flatnonzero(rules.layer != NONE)
    layer, at = rules.layer[layered], rank[slot_of[layered]]
    capacity = _Capacity(problem, layered, layer, rank, problem.pinned[slot_of[layered]], at)
    count, kept = np.bincount(layer), _longest_sorted(layer, at)
    targets = [np.sort(at)[np.cumsum(count) - 1]]
    if len(kept) >= _NEARLY_SORTED * len(layered):
        last = np.zeros(len(count), np.int64)
        np.maximum.at(last, layer[kept], at[kept])
        targets.insert(0, np.maximum.accumulate(last))
    # Under a cap, a busy layer needs more aisles than its SKUs would fill.
    lines = np.bincount(layer, rules.lines[layered])
    share = np.cumsum(np.maximum(count / count.sum(), lines / max(lines.sum(), 1)))
    targets.append(np.sort(rank)[(share / share[-1] * (len(rank) - 1)).astype(np.int64)])
    draws = fixed_draws(_RANDOM_TARGETS * (len(rank) <= _FEW_SLOTS), len(count))
    targets += list(np.sort(np.sort(rank)[draws % len(rank)]))
    return (capacity.nearest(target) for target in targets)


def _longest_sorted(layer: Ints, rank: Ints) -> list[int]:
    """The most SKUs that are in sequence among themselves, by patience sorting."""
    tails: list[int] = []
    ends: list[int] = []
    before, layers = {}, layer.tolist()
    for sku in np.lexsort([layer, rank]).tolist():
        length = bisect_right(tails, layers[sku])
        before[sku] = ends[length - 1] if length else NONE
        tails[length : length + 1], ends[length : length + 1] = [layers[sku]], [sku]
    kept = [ends[-1]]
    while before[kept[-1]] != NONE:
        kept.append(before[kept[-1]])
    return kept


class _Capacity:
    """Hall's condition along the sequence. A *need* is a set of slots that some SKU may take, and
    it is asked for by every SKU whose own set is within it."""

    def __init__(
        self, problem: Problem, skus: Ints, layer: Ints, rank: Ints, pinned: Bools, at: Ints
    ) -> None:
        today, fit, layers = problem.today, fit_of(problem), int(layer.max()) + 1
        self._end, self._rule = int(rank.max()), problem.warehouse.rules
        self._first, self._last = np.full(layers, self._end), np.zeros(layers, np.int64)
        np.minimum.at(self._first, layer[pinned], at[pinned])
        np.maximum.at(self._last, layer[pinned], at[pinned])
        skus, layer = skus[~pinned], layer[~pinned]

        limits = np.unique(today.max_weight)
        profile, grade = fit.profile[skus], np.searchsorted(limits, problem.skus.weight[skus])
        _, one, count = np.unique(codes(profile, grade), return_index=True, return_counts=True)
        slots = np.flatnonzero(~problem.pinned)
        slots = slots[np.argsort(rank[slots], kind="stable")]
        needs = one[np.argsort(-count, kind="stable")[:_MOST_NEEDS]].tolist()
        self._asked = np.zeros((layers, len(needs)), np.int64)
        ranks = [slots[:0]]
        for k, sku in enumerate(needs):
            kinds = fit.allowed[profile[sku]]
            suits = kinds[fit.kind[slots]] & (today.max_weight[slots] >= limits[grade[sku]])
            within = (fit.allowed[:, ~kinds].sum(axis=1) == 0)[profile] & (grade >= grade[sku])
            self._asked[:, k] = np.bincount(layer[within], minlength=layers)
            ranks.append(rank[slots[suits]])
        self._ranks = ranks[1:]
        mirrored = [self._end - each[::-1] for each in self._ranks]
        least = self._end - self._first[::-1]
        self._latest = self._end - self._sweep(mirrored, self._asked[::-1], least)[::-1]
        """The last rank at which each layer can begin."""

    def nearest(self, target: Ints) -> Ints:
        """The last rank of each layer: its target, shifted until every layer has room."""
        target = np.minimum(target, np.append(self._latest[1:], self._end))
        last = self._sweep(self._ranks, self._asked, np.maximum(target, self._last))
        if (last[:-1] > self._first[1:]).any():
            raise self._refusal()
        last[-1] = self._end
        return last

    def _sweep(self, ranks: list[Ints], asked: Ints, least: Ints) -> Ints:
        """The earliest end of each layer, but not before `least`."""
        base = np.arange(len(ranks)) * (self._end + 1)
        keys = np.concatenate(
            [base[:0], *(low + each for low, each in zip(base, ranks, strict=True))]
        )
        edges = offsets(np.array([len(each) for each in ranks], np.int64))
        used, ends, end = edges[:-1], [], 0
        for wanted, low in zip(asked, least.tolist(), strict=True):
            used = np.maximum(used, np.searchsorted(keys, base + end)) + wanted
            if (used > edges[1:]).any():
                raise self._refusal()
            some = wanted > 0
            end = max(end, low, int((keys[used[some] - 1] - base[some]).max(initial=0)))
            ends.append(end)
        return np.array(ends)

    def _refusal(self) -> InputError:
        assert self._rule
        return InputError(
            f"the rule bottom_first = {self._rule.bottom_first!r} cannot hold: in that sequence, "
            "the SKUs do not find slots of their sizes, zones and weights beside the locked ones"
        )
