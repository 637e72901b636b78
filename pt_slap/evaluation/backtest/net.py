"""What a rolling backtest found: the saving net of the work, as data and as text."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any

from pt_slap.readers.notes import counted


def with_net(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The summary of one budget's periods, with the work set against the saving."""
    splits, running = [], 0.0
    for split in summary["splits"]:
        saved = (split["later_seconds"]["today"] - split["later_seconds"]["plan"]) / 3600
        net = saved - split["work_hours"]
        running += net
        splits.append(
            split | {"saved_hours": saved, "net_hours": net, "running_net_hours": running}
        )
    last = splits[-1]
    return {
        **summary,
        "splits": splits,
        "later_saving": {"today": summary["later_saving"]["today"] | {"low": None, "high": None}},
        "interval": "none, as each period builds on the last",
        "work_hours": sum(split["work_hours"] for split in splits),
        "saved_hours": sum(split["saved_hours"] for split in splits),
        "net_hours": running,
        "last_saved_hours_per_week": last["saved_hours"] * 7 / summary["horizon_days"],
        "rules_left": last["rules_left"],
    }


def compared(budgets: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The summary of the budget that nets most, of those that leave the fewest breaches."""
    best = min(budgets, key=lambda it: (it["rules_left"], -it["net_hours"], it["work_hours"]))
    return best | {"budgets": list(budgets)}


def describe_net(summary: Mapping[str, Any]) -> list[str]:
    """The tables, and the closing sentences."""
    several = len(summary["budgets"]) > 1
    parts = [_by_period(summary), *[_by_budget(summary)] * several]
    if summary["times"] == "assumed":
        return [*parts, "There is no verdict, as the times are assumed."]
    return [*parts, fill(f"{_choice(summary) if several else ''}{_verdict(summary)}", 100)]


def _by_period(summary: Mapping[str, Any]) -> str:
    splits, budget = summary["splits"], summary["budget_hours"]
    breaches = any(split["rules_left"] for split in splits)

    def row(name: str, moves: int, of: Mapping[str, Any], share: float, running: str) -> str:
        return (
            f"{name:24}{moves:>8,}{of['work_hours']:>9,.1f}{of['saved_hours']:>9,.1f}{share:>8.1%}"
            f"{of['net_hours']:>9,.1f}{running:>13}" + f"{of['rules_left']:>16,}" * breaches
        ).rstrip()

    limit = "" if budget is None else f", with up to {budget:g} h of work a period"
    rows = [
        f"Hours against today's slotting left unchanged{limit}",
        "Period                     Moves     Work    Saved  Saving      Net  Running net"
        + "  SKUs in breach" * breaches,
    ]
    for split in splits:
        days, share = f"{split['first_day']} to {split['last_day']}", split["later_saving"]["today"]
        rows.append(row(days, split["moves"], split, share, f"{split['running_net_hours']:,.1f}"))
    moves, share = sum(it["moves"] for it in splits), summary["later_saving"]["today"]["saving"]
    return "\n".join([*rows, row("In all", moves, summary, share, "")])


def _by_budget(summary: Mapping[str, Any]) -> str:
    breaches = any(each["rules_left"] for each in summary["budgets"])
    rows = [
        "Hours a period     Work    Saved      Net  Saved a week at the end"
        + "  SKUs in breach" * breaches
    ]
    rows += [
        f"{each['budget_hours']:>14g}{each['work_hours']:>9,.1f}{each['saved_hours']:>9,.1f}"
        f"{each['net_hours']:>9,.1f}{each['last_saved_hours_per_week']:>25,.1f}"
        + f"{each['rules_left']:>16,}"
        * breaches
        for each in summary["budgets"]
    ]
    return "\n".join(rows)


def _choice(summary: Mapping[str, Any]) -> str:
    budgets, best = summary["budgets"], summary["budget_hours"]
    alike = len({each["rules_left"] for each in budgets}) == 1
    among = "these budgets" if alike else "the budgets that left the fewest breaches"
    largest = best == max(each["budget_hours"] for each in budgets) and summary["net_hours"] > 0
    # A budget that was never half used is not what held the saving back.
    binds = max(split["work_hours"] for split in summary["splits"]) > best / 2
    more = "; a larger one may do better" * (largest and binds)
    did = "lost least" if summary["net_hours"] < 0 else "gained most"
    return f"Of {among}, {best:g} h a period {did} within these periods{more}. "


def _verdict(summary: Mapping[str, Any]) -> str:
    net, weekly = summary["net_hours"], summary["last_saved_hours_per_week"]
    periods = counted(len(summary["splits"]), "period")
    text = (
        f"In {periods} of {counted(summary['horizon_days'], 'day')}, "
        f"{summary['work_hours']:,.1f} h of work {_saved(summary['saved_hours'])}: a net "
        f"{'loss' if net < 0 else 'gain'} of {abs(net):,.1f} h. Savings after "
        f"{summary['splits'][-1]['last_day']} are not counted; in the last period the plan "
        f"{_saved(weekly)} a week."
    )
    if net < 0 < weekly:
        text += f" At that rate, with no more work, the loss takes {-net / weekly:,.1f} weeks"
        text += " to make up."
    if left := summary["rules_left"]:
        text += f" At the end, {counted(left, 'SKU')} still broke a rule."
    return text


def _saved(hours: float) -> str:
    return f"{'added' if hours < 0 else 'saved'} {abs(hours):,.1f} h"
