"""An export may cover several sites, whose bins have the same codes."""

from pt_slap.errors import InputError
from pt_slap.readers.formats.cells import loose
from pt_slap.readers.formats.table import Table
from pt_slap.readers.notes import quoted, some


def keep_one_site(table: Table, site: str | None) -> None:
    """Leave out the rows of other sites. A row with no site is kept."""
    sites = {loose(name): name for name in table["site"].values if name}
    if site is None and len(sites) > 1:
        raise InputError(
            f"{table.source} has several sites under {quoted(table.heading('site'))}: "
            f"{some(sites.values(), 6)}; choose one with --site, or ignore the column with "
            f"--column {table.role}.site="
        )
    if site is not None and sites:
        if loose(site) not in sites:
            raise InputError(
                f"{table.source} has no site {quoted(site)}, only {some(sites.values(), 6)}"
            )
        others = table["site"].where(lambda name: name and loose(name) != loose(site))
        table.leave_out(others, "other site")
