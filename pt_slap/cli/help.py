"""Lists a command's options in groups. Typer's own panels need Rich, which is slow to load."""

from collections import defaultdict
from dataclasses import fields
from typing import Any

from typer.core import TyperCommand, TyperGroup

from pt_slap.cli.inputs import Inputs

_MOST_UNGROUPED = 12
"""A list of up to this many options is taken in at a glance, and needs no headings."""
_CASE = "warehouse skus place_new since until where site aisles"
_GROUPS = {
    "Output": "out xlsx overwrite checkpoint_every as_json",
    "The warehouse and its orders": _CASE,
    "Periods": "splits horizon roll",
    "Moves and payback": "hours max_moves move_cost minutes_per_move half_life weeks",
    "Search": "time steps seed device threads schedule replicas",
    "Reading the files": " ".join(f.name for f in fields(Inputs) if f.name not in _CASE.split()),
    "Help": "help",
}
"""By the names of the parameters. Any other is the command's own, and comes first."""
_GROUP_OF = {name: title for title, names in _GROUPS.items() for name in names.split()}


class Root(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        """Typer loads pydantic for any value that is not a plain bool, and its default is None."""
        if option := super().get_help_option(ctx):
            option.default = False
        return option


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        many = sum(each.param_type_name == "option" for each in parameters) > _MOST_UNGROUPED
        rows = defaultdict(list)
        for each in parameters:
            if row := each.get_help_record(ctx):
                group = _GROUP_OF.get(each.name or "", "Options") if many else "Options"
                rows["Arguments" if each.param_type_name == "argument" else group].append(row)
        for title in filter(rows.get, ("Arguments", "Options", *_GROUPS)):
            with formatter.section(title):
                formatter.write_dl(rows[title])
