"""A summary, as text for a terminal."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

from pt_slap.model.assumed_times import times_notice
from pt_slap.readers.notes import counted
from pt_slap.run.findings import PARTS
from pt_slap.run.outputs import SUMMARY

_KIND_CHANGES = 4
"""As many as fit two lines."""

_ADVISED = (
    "Those {move_rows:,} steps save {saving:.1%}. The report has their figures, and those above "
    "are of the whole list. For a plan that ends sooner, give --hours."
)


def describe(summary: Mapping[str, Any]) -> str:
    hours, saving = summary["hours"], summary["saving"]
    digits = 1 if hours["before"]["total"] >= 100 else 3
    lines = [f"{'Hours':8}{'Before':>14}{'After':>14}{'Change':>10}"]
    restocking = summary.get("restocking")
    for part in (part for part in PARTS if restocking or part != "restock"):
        before, after = hours["before"][part], hours["after"][part]
        change = f"{after / before - 1:+z.1%}" if before else "-"
        lines += [f"{part.capitalize():8}{before:14,.{digits}f}{after:14,.{digits}f}{change:>10}"]
    moved, rows = summary["moves"], summary["move_rows"]
    sentences = [
        f"The plan {'adds' if saving < 0 else 'saves'} {abs(saving):.1%} against "
        f"{summary['compared_with']}, measured on {summary['saving_measured_on']}.",
        summary["expected_saving_note"] if summary["expected_saving"] is None else None,
        f"SKUs that move: {moved:,}. Steps in the list of moves: {rows:,}."
        + " Their savings along the way are estimates; the total is not."
        * (summary.get("move_savings") == "estimated"),
        *(_of_restocking(restocking) if restocking else ()),
        *_of_rules(summary),
        summary["payback"]["verdict"],
        summary.get("advised") and _ADVISED.format_map(summary["advised"]),
        times_notice(summary),
        f"Searched for {summary['search_seconds']:,.2f} s: {summary['steps']:,} steps, "
        f"{counted(summary['replicas'], 'replica')}, seed {summary['seed']}."
        + " The search has not finished."
        * (not summary["finished"]),
    ]
    if warning := summary.get("warning"):
        sentences.append(f"Warning: {warning}")
    lead = [] if summary["expected_saving"] is None else [_expected(summary), ""]
    paragraphs = [*lead, *lines, "", *filter(None, sentences)]
    return "\n".join(fill(text, 100, break_on_hyphens=False) for text in paragraphs)


def _expected(summary: Mapping[str, Any]) -> str:
    low, high = summary["expected_saving_interval"]
    assumed = ", by the assumed times" * (summary["times"] == "assumed")
    return (
        f"Expected saving on the coming orders{assumed}: {summary['expected_saving']:z.1%} (95% "
        f"interval: {low:z.1%} to {high:z.1%}). {summary['expected_saving_note']}"
    )


def _of_rules(summary: Mapping[str, Any]) -> list[str]:
    sentences = []
    if (budget := summary.get("budget_hours")) is not None:
        used = summary["payback"]["work_hours"]
        sentences.append(f"The list takes {used:,.2f} of the budget's {budget:g} hours.")
    if left := summary.get("rules_left"):
        sentences.append(
            f"The budget ends before the repairs do, and {counted(left, 'SKU')} will still break "
            f"a rule. {SUMMARY} lists each breach, such as: {summary['breaches_left'][0]}."
        )
    if (share := summary.get("busiest_aisle_share")) and share["before"] < 1:
        sentences.append(
            f"The most picked aisle has {share['before']:.1%} of the order lines before, and "
            f"{share['after']:.1%} after."
        )
    if split := summary.get("split_families"):
        sentences.append(
            "Families in several aisles: {before:,} before, {after:,} after.".format_map(split)
        )
    if costs := summary.get("rule_cost_seconds"):
        total = summary["before_seconds"] or 1
        each = ", ".join(f"{name} {seconds / total:.1%}" for name, seconds in costs.items())
        sentences.append(
            f"What each rule costs, as a share of today's time, by short searches: {each}."
        )
    return sentences


def _of_restocking(facts: Mapping[str, Any]) -> list[str]:
    weekly, changes = facts["refills_per_week"], facts["kind_changes"]
    before, after = ((weekly or facts["refills"])[when] for when in ("before", "after"))
    digits, period = int(before < 100), " a week" * bool(weekly)
    shown = [
        f"{len(each['skus']):,} from {each['from']} to {each['to']}, such as {each['skus'][0]}"
        for each in changes[:_KIND_CHANGES]
    ]
    shown += [f"and others, which {SUMMARY} lists"] * (len(changes) > _KIND_CHANGES)
    return [
        f"Refills{period}: {before:,.{digits}f} before, {after:,.{digits}f} after.",
        f"SKUs that change their kind of slot: {'; '.join(shown) or 'none'}.",
    ]
