"""Seeded problems under a site's rules, and those rules by brute force."""

from dataclasses import replace
from itertools import combinations, groupby

import numpy as np

from pt_slap.model.warehouse import Rules
from tests.cases import texts
from tests.relocation.replay import Worker

EACH = {
    "max_aisle_share": {"max_aisle_share": None},
    "apart": {"apart": "lookalike"},
    "bottom_first": {"bottom_first": "stack"},
    "together": {"together": "family", "together_seconds": 200},
}


def under_rules(problem, *names, seed=0, slack=1.25, layered=0.4):
    """Sets of about three look-alikes, three layers, and families of about five."""
    rng, count = np.random.default_rng(seed), len(problem.skus)
    settings = {key: value for name in names for key, value in EACH[name].items()}
    if "max_aisle_share" in names:
        settings["max_aisle_share"] = round(slack / len(problem.today.aisle_names), 3)
    free = ~np.isin(np.arange(count), problem.today.sku[problem.pinned])

    def values(size, share):
        drawn = rng.integers(1 + int(share * count / size), size=count)
        return texts(f"v{k}" * int(some) for k, some in zip(drawn, chosen(share), strict=True))

    def chosen(share):
        return free & (rng.random(count) < share)

    columns = {
        "apart": values(3, 0.6),
        "bottom_first": np.where(chosen(layered), rng.integers(3, size=count), np.nan),
        "together": values(5, 0.5),
    }
    return replace(
        problem,
        skus=replace(problem.skus, **{name: columns[name] for name in names if name in columns}),
        warehouse=replace(problem.warehouse, rules=Rules(**settings)),
    )


def breaches(problem, row_of):
    """The lines over the cap by aisle, the pairs in one bay, and the pairs in the wrong
    sequence. `row_of` maps each SKU with a slot to one of today's that has the same place."""
    today, skus, rules = problem.today, problem.skus, problem.warehouse.rules
    lines = problem.orders.picks(len(skus))
    load = np.bincount(today.aisle[[*row_of.values()]], lines[[*row_of]], len(today.aisle_names))
    over = np.maximum(load - (rules.max_aisle_share or 1) * lines.sum() - 1e-9, 0)
    bay = {sku: (today.aisle[row], today.bay[row]) for sku, row in row_of.items()}
    alike = [sku for sku in row_of if rules.apart and skus.apart[sku]]
    together = {
        (a, b)
        for a, b in combinations(alike, 2)
        if skus.apart[a] == skus.apart[b] and bay[a] == bay[b]
    }
    inverted = []
    if rules.bottom_first:
        rows, number = [*row_of.values()], skus.bottom_first[[*row_of]]
        aisle = today.aisle[rows]
        by_aisle = 1000 * aisle + np.where(aisle % 2, -1, 1) * today.bay[rows]
        at = by_aisle if today.sequence is None else today.sequence[rows]
        inverted = np.array([*row_of])[
            np.argwhere((at[:, None] < at) & (number[:, None] > number))
        ].tolist()
    return over, together, inverted


def follow(outcome, *, phased=False):
    """Check that no group adds a breach. Returns whether any is left at the end."""
    worker = Worker(outcome)

    def now():
        return breaches(
            outcome.problem, {k: worker.row[at] for k, at in enumerate(worker.at) if at}
        )

    before = now()
    for _, group in groupby(outcome.moves, lambda move: move.group):
        for move in group:
            getattr(worker, move.action)(move)
        after = now()
        assert (after[0] <= before[0]).all()
        assert after[1] <= before[1]
        assert len(after[2]) <= len(before[2])
        assert not phased or {late for _, late in after[2]} <= {late for _, late in before[2]}
        before = after
    return bool(before[0].any() or before[1] or before[2])
