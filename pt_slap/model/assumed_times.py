"""Which times of the cost model are the site's own, and which are only the paper's."""

from collections.abc import Mapping
from typing import Any

from pt_slap.model.geometry import lift_levels
from pt_slap.model.problem import Problem
from pt_slap.model.warehouse import Seconds

WALKED = ("bay", "cross")
"""The keys of [seconds] that [walk] and [floor] replace."""

HOW_TO_GIVE = (
    "Give your own with --warehouse FILE: `pt-slap init` writes one to fill in, and "
    "`pt-slap calibrate` fits it to scan timestamps."
)
_IN_WORDS = {
    "lift": "a lift of {lift} s",
    "aisle": "{aisle} s to enter an aisle",
    "bay": "{bay} s a bay",
    "cross": "no walk between aisles",
    "pick": "picks of {pick[0]} to {pick[3]} s",
}


def given_times(problem: Problem) -> set[str]:
    """The keys of [seconds] that the user has set. Some problems, such as those of the first
    release's checkpoints, have no record of that, so any value that is not the paper's counts."""
    warehouse, paper = problem.warehouse, vars(Seconds())
    changed = {key for key, time in vars(warehouse.seconds).items() if time != paper[key]}
    walked = WALKED if warehouse.walk or warehouse.graph else ()
    return {*problem.audit.given_times, *changed, *walked}


def time_facts(problem: Problem) -> dict[str, Any]:
    """`times`, as every JSON output has it, and the paper's times that bear on this floor."""
    given, today = given_times(problem), problem.today
    idle = {"lift": not lift_levels(today, problem.warehouse), "cross": len(today.aisle_names) < 2}
    return {
        "times": "given" if given else "assumed",
        "assumed_times": [key for key in _IN_WORDS if key not in given and not idle.get(key)],
    }


def times_notice(facts: Mapping[str, Any]) -> str | None:
    """What a user must know of `time_facts`, if anything."""
    keys = facts["assumed_times"]
    listed = ", ".join(_IN_WORDS[key].format_map(vars(Seconds())) for key in keys)
    if facts["times"] == "assumed":
        return (
            f"The times are assumed. They are the paper's ({listed}), so these figures may be "
            f"far from yours. {HOW_TO_GIVE}"
        )
    if keys:
        return f"[seconds] does not set {', '.join(keys)}, so the paper's value is used: {listed}."
    return None
