"""The list of moves: how its saving builds up, and what a limit on moves or on hours gives."""

from typing import Any

import pt_slap
from benchmarks.bench import Bench, header, row, solved

_STEPS, _MAX_MOVES = 3_000_000, 200
_SHARES = (0.25, 0.5, 0.75)


def with_each_limit(bench: Bench) -> None:
    """The budget of hours is the work that the limit on moves took."""
    header(
        *("Case", "SKUs moved", "Rows", "Groups", "Saving"),
        f"Share of it after {', '.join(f'{share:.0%}' for share in _SHARES)} of the rows",
    )
    for name in bench.cases or [*["retail"] * bool(bench.retail), "plant"]:
        problem = bench.case(name)
        _show(name.capitalize(), problem)
        limited = _show(f"`--max-moves {_MAX_MOVES}`", problem, max_moves=_MAX_MOVES)
        hours = limited.summary["payback"]["work_hours"]
        _show(f"`--hours {hours:.1f}`", problem, hours=hours)


def _show(label: str, problem: pt_slap.Problem, **limit: Any) -> pt_slap.Result:
    result = solved(problem, steps=_STEPS, **limit)
    saved = _running_savings(result)
    row(
        *(label, *(f"{count:,}" for count in (result.summary["moves"], len(result.moves)))),
        *(f"{result.moves[-1].group:,}", f"{result.summary['saving']:.1%}"),
        ", ".join(f"{saved[int(share * len(result.moves))] / saved[-1]:.0%}" for share in _SHARES),
    )
    return result


def _running_savings(result: pt_slap.Result) -> list[float]:
    """By the number of rows done: the seconds that their whole groups save."""
    saved = [0.0]
    for move in result.moves:
        saved.append(saved[-1] if move.saved_seconds is None else move.saved_seconds)
    return saved
