"""What a backtest found, as data and as text."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from textwrap import fill
from typing import Any

import numpy as np

from pt_slap.evaluation.backtest.interval import estimate, share_saved
from pt_slap.evaluation.backtest.net import describe_net
from pt_slap.evaluation.backtest.splits import Split
from pt_slap.model.arrays import Ints, codes
from pt_slap.model.assumed_times import times_notice

_NAMES = {
    "today": "Today's slotting",
    "random": "Random",
    "frequency": "By frequency",
    "spreadsheet": "By spreadsheet",
    "recent_frequency": "By recent frequency",
    "plan": "The plan",
}
_BASES = {
    "today": "today's slotting",
    "frequency": "slotting by frequency",
    "spreadsheet": "a spreadsheet's slotting",
}


@dataclass(frozen=True)
class Backtest:
    """What a backtest found. `print` it for the tables."""

    summary: Mapping[str, Any]
    """What `pt-slap backtest --json` prints."""

    def __str__(self) -> str:
        told = filter(None, [*self.summary["notes"], times_notice(self.summary)])
        notes = "\n".join(fill(f"Note: {note}", 100, break_on_hyphens=False) for note in told)
        if self.summary["roll"]:
            *tables, closing = describe_net(self.summary)
            return "\n\n".join([*tables, notes, closing])
        return "\n\n".join([_by_split(self.summary), _overall(self.summary), notes]).rstrip()


def summarise(splits: Sequence[Split], notes: Sequence[str], roll: bool) -> dict[str, Any]:
    names = list(splits[0].slottings)
    sample, unit = _samples(splits)
    by_order = {name: np.concatenate([s.later_seconds[name] for s in splits]) for name in names}
    later = {name: np.bincount(sample, by_order[name]).astype(float) for name in names}
    earlier = {name: sum(split.earlier_seconds[name] for split in splits) for name in names}
    savings = {name: estimate(later[name], later["plan"]) for name in names if name != "plan"}
    return {
        "later_seconds": {name: float(later[name].sum()) for name in names},
        "later_saving": {name: asdict(saving) for name, saving in savings.items()},
        "interval": f"95%, Student's t over {len(later['plan']):,} {unit}",
        "in_sample_saving": _savings(earlier),
        "compared_with": next(
            name for name in ("today", "spreadsheet", "frequency") if name in names
        ),
        "splits": [_of_split(split) for split in splits],
        "notes": [*notes, *_notes(splits, unit, roll)],
    }


def _samples(splits: Sequence[Split]) -> tuple[Ints, str]:
    """The largest units of which there are several: by later order, its unit; and their name."""
    orders = [len(split.later_day) for split in splits]
    if np.count_nonzero(orders) > 1:
        return codes(np.repeat(np.arange(len(splits)), orders)), "splits"
    day = codes(np.concatenate([split.later_day for split in splits]))
    return (day, "days") if day.any() else (np.arange(len(day)), "orders")


def _savings(seconds: Mapping[str, float]) -> dict[str, float]:
    return {name: share_saved(s, seconds["plan"]) for name, s in seconds.items() if name != "plan"}


def _of_split(split: Split) -> dict[str, Any]:
    later = {name: float(seconds.sum()) for name, seconds in split.later_seconds.items()}
    return {
        "first_day": str(split.period.first_day),
        "last_day": str(split.period.last_day),
        "earlier_orders": int(split.period.earlier.sum()),
        "later_orders": len(split.later_day),
        "later_seconds": later,
        "later_saving": _savings(later),
        "in_sample_saving": _savings(split.earlier_seconds),
        "lines_left_out": split.lines_left_out,
        "half_life_days": split.half_life,
        "half_life_note": split.half_life_note,
        "moves": split.moves,
        "work_hours": split.work_hours,
        "rules_left": split.rules_left,
        "steps": split.steps,
    }


def _notes(splits: Sequence[Split], unit: str, roll: bool) -> list[str]:
    notes = []
    if "today" in splits[0].slottings:
        notes.append(
            "Today's slotting may itself have been made with the later orders in view, which "
            "favours it. The "
            f"{'plans' if roll else 'other slottings'} are made from earlier orders."
        )
    if any(split.hasty for split in splits):
        notes.append(
            "The searches were too short to show what a plan can save; give more --time or --steps."
        )
    if roll and (new := sum(split.put_aways for split in splits)):
        notes.append(
            f"The work includes the put-aways of new SKUs ({new:,}), though today's slotting needs "
            "them too, so the net is on the low side."
        )
    if not roll and (left := max(split.rules_left for split in splits)):
        notes.append(
            f"The hours were too few for all repairs: SKUs (up to {left:,}) still break a rule."
        )
    if unit != "splits" and not roll:
        notes.append("With one split, the interval misses the change from one period to the next.")
    if lines := sum(split.lines_left_out for split in splits):
        notes.append(
            f"Later lines of SKUs with no slot and no earlier order ({lines:,}) are left out, for "
            "every slotting alike."
        )
    return notes


def _by_split(summary: Mapping[str, Any]) -> str:
    base = summary["compared_with"]
    listed = all(split["work_hours"] is not None for split in summary["splits"])
    rows = [
        f"The plan's saving against {_BASES[base]}, split by split",
        "Later orders                Count  Half-life   Moves   Later  In-sample"
        + "  Work, h" * listed,
    ]
    for split in summary["splits"]:
        half_life = f"{split['half_life_days']:g} d" if split["half_life_days"] else "none"
        rows.append(
            f"{split['first_day']} to {split['last_day']}{split['later_orders']:>9,}"
            f"{half_life:>11}{split['moves']:>8,}{split['later_saving'][base]:>8.1%}"
            f"{split['in_sample_saving'][base]:>11.1%}"
            + (f"{split['work_hours']:>9,.1f}" if listed else "")
        )
    return "\n".join(rows)


def _overall(summary: Mapping[str, Any]) -> str:
    rows = ["All later orders           Hours  Plan saves           Interval  In-sample"]
    for name, seconds in summary["later_seconds"].items():
        row = f"{_NAMES[name]:20}{seconds / 3600:>12,.2f}"
        if later := summary["later_saving"].get(name):
            span = "none" if later["low"] is None else f"{later['low']:.1%} to {later['high']:.1%}"
            row += f"{later['saving']:>12.1%}{span:>19}{summary['in_sample_saving'][name]:>11.1%}"
        rows.append(row)
    return "\n".join(
        [
            *rows,
            "",
            fill(_verdict(summary), 100),
            f"Interval: {summary['interval']}.",
            "In-sample: measured on the search's own orders, so it is no forecast.",
        ]
    )


def _verdict(summary: Mapping[str, Any]) -> str:
    base = summary["compared_with"]
    later, name = summary["later_saving"][base], _BASES[base]
    assumed = " and by the assumed times" * (summary["times"] == "assumed")
    found = f"On orders that the search had not seen{assumed}, the plan"
    if later["saving"] < 0:
        return f"{found} took {-later['saving']:.1%} longer than {name}."
    if later["saving"] == 0:
        return f"{found} saved nothing against {name}."
    found += f" saved {later['saving']:.1%}"
    sure = later["low"] is not None and later["low"] > 0
    return f"{found} against {name}{'' if sure else ', which may be chance'}."
