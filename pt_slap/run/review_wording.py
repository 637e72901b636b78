"""A review, for the terminal."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

from pt_slap.model.assumed_times import times_notice
from pt_slap.readers.notes import counted

_FEWEST_ORDERS, _MOST_LEFT_OUT = 30, 0.25
"""With fewer orders, or a larger share of the lines left out, those priced speak for too little."""


def describe_review(whole: Mapping[str, Any]) -> str:
    """Of the advised steps, if the advice was to stop early, unless the site went further."""
    found, part = whole, ""
    if (advised := whole["advised"]) and _astray(advised) <= _astray(whole):
        found = advised
        part = (
            f"The plan here is its first {counted(advised['steps'], 'step')}, as advised. All "
            f"{whole['steps']:,} were promised {whole['promised_saving']:z.1%}, and would save "
            f"{whole['plan_saving']:z.1%}."
        )
    rows = [(f"Promised, on {found['promised_on']}", "promised_saving")]
    if found["carried_out"]:
        rows += [("The plan, on these orders", "plan_saving")]
        rows += [("What was moved, on these orders", "actual_saving")]
    else:
        rows += [("The plan, on these orders", "actual_saving")]
    table = [f"{'':40}{'Saving':>7}   95% interval"]
    for label, key in rows:
        interval = "{:z.1%} to {:z.1%}".format(*it) if (it := found[f"{key}_interval"]) else ""
        table.append(f"{label:40}{found[key]:z7.1%}   {interval}".rstrip())
    dates = ", from {} to {},".format(*found["dates"]) if found["dates"] else ""
    sentences = [
        _verdict(found),
        part,
        f"The same {counted(found['lines'], 'line')} of {counted(found['orders'], 'order')}{dates} "
        f"take {found['before_seconds'] / 3600:,.2f} h before, and "
        f"{found['after_seconds'] / 3600:,.2f} h after, by the run's cost model.",
        _of_left_out(found),
        _of_work(found["carried_out"]),
        times_notice(found),
    ]
    return "\n".join(
        [*table, "", *(fill(it, 100, break_on_hyphens=False) for it in sentences if it)]
    )


def _astray(found: Mapping[str, Any]) -> int:
    """The SKUs that are not where this plan has them."""
    work = found["carried_out"]
    return int(work["listed"] - work["done"] + work["moved_unlisted"]) if work else 0


def _verdict(found: Mapping[str, Any]) -> str:
    if found["times"] == "assumed":
        return "There is no verdict, as the run's times are assumed."
    left_out = found["new_sku_lines"] + found["unpriced_lines"]
    if (share := left_out / (left_out + found["lines"])) > _MOST_LEFT_OUT:
        return f"There is no verdict, as {share:.0%} of the lines are left out."
    if found["orders"] < _FEWEST_ORDERS:
        return f"There is no verdict on fewer than {_FEWEST_ORDERS} orders."
    short = found["promised_saving"] - found["plan_saving"]
    high = (found["plan_saving_interval"] or [0, found["plan_saving"]])[1]
    if round(short, 3) <= 0:
        told = "The plan's promise came true."
    elif found["promised_saving"] <= high:
        told = f"The plan is {100 * short:.1f} points short of its promise, which may be chance."
    else:
        told = f"The plan falls {100 * short:.1f} points short of its promise."
        told += " --half-life auto promises for later orders." * (
            not found["promised_saving_interval"]
        )
    if round(lost := found["plan_saving"] - found["actual_saving"], 3) > 0:
        told += f" What was moved saves {100 * lost:.1f} points less than the plan would."
    return told


def _of_left_out(found: Mapping[str, Any]) -> str:
    kinds = [
        f"{counted(found[skus], 'SKU')} {why} ({counted(found[lines], 'line')})"
        for skus, lines, why in (
            ("new_skus", "new_sku_lines", "that the run did not have"),
            ("unpriced_skus", "unpriced_lines", "with no slot that fits, before or after"),
        )
        if found[skus]
    ]
    return f"Left out on both sides: {', and '.join(kinds)}." * bool(kinds)


def _of_work(work: Mapping[str, Any] | None) -> str:
    if work is None:
        return "This takes the list as done. Give today's SLOTS to price what was moved."
    return (
        "Carried out: {share:.0%} of the list. Of its {listed:,} SKUs, {done:,} are in their "
        "planned slots, {not_moved:,} have not moved, {elsewhere:,} are elsewhere, and {gone:,} "
        "are gone. Other SKUs that have moved: {moved_unlisted:,}."
    ).format_map(work)
