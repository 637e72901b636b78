"""How the input was understood. Rows read are rows used plus rows left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class TableAudit:
    """How one table was read."""

    role: str
    """`orders`, `slots`, `skus`, `paths` or `nodes`."""
    source: str
    columns: Mapping[str, str]
    """Our name for a column, and its header in the table."""
    rows_read: int
    """All rows but the header."""
    rows_used: int
    left_out: Mapping[str, int]
    """The number of rows left out, by reason."""
    ignored: tuple[str, ...] = ()
    """The headers of the columns that were not read."""

    def describe(self) -> str:
        """One line, with the counts."""
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in self.left_out.items())
        line = f"{self.role.upper()} {self.source}: {self.rows_used:,} of {self.rows_read:,} rows"
        return f"{line} used" + (f" (left out: {reasons})" if reasons else "")


@dataclass(frozen=True)
class Audit:
    """Everything that the readers decided, in plain values that JSON can hold."""

    tables: tuple[TableAudit, ...] = ()
    notices: tuple[str, ...] = ()
    unslotted: Mapping[str, int] = field(default_factory=dict)
    """Ordered SKUs that were left out for want of a slot, and their numbers of lines."""
    reshaped: bool = False
    """SLOTS was read with settings that would misread a plan, so a plan must say that it is one."""
    given_times: tuple[str, ...] = ()
    """The keys that the warehouse file has under [seconds]."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The settings that the tables were read with, as [input] would have them."""
