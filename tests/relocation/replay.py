"""A worker who follows a list of moves from the top, knowing only the names in it."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from pt_slap.batching.pricing import score
from pt_slap.model.slotting import EMPTY
from tests.sites import suits


class Worker:
    def __init__(self, outcome):
        self.problem = problem = outcome.problem
        today = self.today = problem.today
        self.number = {name: k for k, name in enumerate(problem.skus.name)}
        self.row = {name: row for row, name in enumerate(today.name)}
        self.example = {words: row for row, words in enumerate(today.container)}
        self.like = dict(self.row)
        """A row of today that has the same container."""
        self.room = Counter(today.name[~problem.pinned])
        self.at = self.where(today)
        self.load = Counter(today.name[~problem.pinned & (today.sku != EMPTY)])
        self.loose_containers = Counter()
        self.pinned_skus = set(today.sku[problem.pinned & ~today.reserve])
        self.assumed = outcome.reference.slot_of(len(problem.skus))

    def where(self, slotting):
        slots = slotting.slot_of(len(self.number))
        return [slotting.name[slot] if slot != EMPTY else "" for slot in slots]

    def move(self, move):
        sku, skus = self.number[move.sku], self.problem.skus
        assert sku not in self.pinned_skus
        assert self.at[sku] == move.source != move.target
        if re.fullmatch(r"STAGE-\d+", move.target) and move.target not in self.row:
            assert self.load[move.target] == 0
        else:
            row = self.row[move.target]
            assert self.load[move.target] < self.room[move.target]
            today, like = self.today, self.like[move.target]
            litres = None if today.litres is None else today.litres[like]
            assert suits(self.problem, sku, today.size[like], today.zone[row], litres)
            assert skus.weight[sku] <= self.today.max_weight[row]
        self.load[move.source] -= 1
        self.load[move.target] += 1
        self.at[sku] = move.target

    def refit(self, move):
        going, coming = (re.findall(r"(\S+) \((.+?)\)", s) for s in (move.source, move.target))
        self.loose_containers.update(size for _, size in going)
        self.loose_containers.subtract(size for _, size in coming)
        shelf = self.today.shelf
        row = min((self.row[name] for name, _ in going), key=self.today.max_weight.__getitem__)
        assert {n for n, _ in going} == {n for n, r in self.row.items() if shelf[r] == shelf[row]}
        assert not self.problem.pinned[shelf == shelf[row]].any()
        for name in {name for name, _ in going}:
            assert self.load[name] == 0
            del self.row[name], self.room[name]
        for name, size in coming:
            assert name not in self.like
            self.row[name], self.like[name], self.room[name] = row, self.example[size], 1

    def seconds(self):
        rows = [self.row[at] if at else self.assumed[sku] for sku, at in enumerate(self.at)]
        like = [self.like[at] if at else self.assumed[sku] for sku, at in enumerate(self.at)]
        today, each = self.today, np.arange(len(self.today))
        slots = today.take(np.append(each, rows)).with_containers(today, np.append(each, like))
        sku = np.append(np.full(len(each), EMPTY), np.arange(len(rows)))
        return score(self.problem, replace(slots, sku=sku, reserve=sku < EMPTY)).total_seconds


def replay(outcome):
    """Check occupancy, rules, running totals and the final plan. Returns the rows of each group."""
    worker, sizes = Worker(outcome), []
    for number, group in groupby(outcome.moves, lambda move: move.group):
        *others, last = moves = list(group)
        for move in moves:
            {"move": worker.move, "refit": worker.refit}[move.action](move)
        sizes.append(len(moves))
        assert number == len(sizes)
        assert all(at == "" or at in worker.row for at in worker.at)
        assert all(move.saved_seconds is None for move in others)
        assert not any(worker.loose_containers.values())
        saved = outcome.before.total_seconds - worker.seconds()
        assert last.saved_seconds == pytest.approx(saved, abs=1e-6)

    plan = outcome.plan
    assert worker.at == worker.where(plan)
    shelves = {name: worker.today.shelf[row] for name, row in worker.row.items()}
    assert shelves == dict(zip(plan.name, plan.shelf, strict=True))
    assert [worker.today.container[worker.like[n]] for n in plan.name] == list(plan.container)
    assert worker.seconds() == pytest.approx(outcome.after.total_seconds, abs=1e-6)
    return sizes
