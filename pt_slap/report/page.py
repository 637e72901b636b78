"""Gathers the figures and fills the templates, which escape every value."""

import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pt_slap.evaluation.outcome import Outcome
from pt_slap.evaluation.restocking import restocking_facts
from pt_slap.evaluation.similarity import neighbour_similarity
from pt_slap.model.assumed_times import time_facts, times_notice
from pt_slap.model.floor_facts import walking_rates
from pt_slap.model.problem import Problem
from pt_slap.model.slotting import Slotting
from pt_slap.report import wording
from pt_slap.report.aisles import aisle_charts, tour_workload
from pt_slap.report.diagnostics import search_charts
from pt_slap.report.floor.drawing import draw
from pt_slap.report.maps import map_data
from pt_slap.report.move_sheet import HEADINGS, page_rows
from pt_slap.report.order_times import order_times
from pt_slap.report.progress import progress
from pt_slap.report.refits import refits
from pt_slap.search.history import History

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""Characters that no escape lets into an SVG file."""


def render(
    outcome: Outcome,
    history: History,
    summary: Mapping[str, Any],
    name: str = "",
    made: str | None = None,
) -> str:
    """The whole page, to be written as UTF-8.

    `summary` is the content of `summary.json`. `name` is the run's, and `made` its ISO time.
    """
    whole, outcome = outcome, outcome.advised or outcome
    problem, slottings = outcome.problem, (outcome.reference, outcome.plan)
    similarity = [neighbour_similarity(problem, slotting) for slotting in slottings]
    workloads = [tour_workload(problem, slotting) for slotting in slottings]
    rows = page_rows(whole)
    page = _TEMPLATES.get_template("page.html").render(
        run_name=name,
        made=made,
        outcome=outcome,
        whole=whole,
        problem=problem,
        times_notice=times_notice(facts := time_facts(problem)),
        assumed=facts["times"] == "assumed",
        restocking=restocking_facts(outcome),
        history=history,
        summary=summary,
        audit=summary["input"],
        unit=wording.unit_for(outcome.before.total_seconds),
        saved=outcome.before.total_seconds - outcome.after.total_seconds,
        drawing=draw(problem, {"Before": outcome.reference, "After": outcome.plan}),
        walking_rates=walking_rates(problem.warehouse),
        similarity=similarity,
        map_data=map_data(outcome, whole.moves, *similarity),
        times=order_times(outcome),
        progress=progress(whole),
        workloads=workloads,
        aisle_charts=aisle_charts(outcome.plan.aisle_names, *workloads),
        refits=refits(outcome),
        all_refits=refits(whole),
        sheet_headings=HEADINGS,
        sheet_rows=rows,
        sheet_kinds={kind for row in rows for kind in row.kinds},
        search_charts=search_charts(history),
    )
    # A file name may hold bytes that are not text.
    return page.encode(errors="replace").decode()


def render_floor(problem: Problem, slotting: Slotting | None, title: str, suffix: str) -> str:
    """The floor alone, as `.svg` or `.html`. Without a slotting it has no picks and no tour."""
    drawing = draw(problem, {title: slotting})
    page = _TEMPLATES.get_template(f"floor_alone{suffix}").render(drawing=drawing)
    return _NOT_XML.sub("?", page)


def _static(name: str) -> str:
    return (files("pt_slap.report") / "static" / name).read_text(encoding="utf-8")


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pt_slap.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # Folding constants takes longer than one rendering gains from it.
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals.update(
        static=_static,
        number=wording.number,
        exact=wording.exact,
        percent=wording.percent,
        change=wording.change,
        count=wording.count,
        capacities=wording.capacities,
        duration=wording.duration,
        moment=wording.moment,
    )
    return environment


_TEMPLATES = _environment()
