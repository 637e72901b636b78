"""What the search asks of a device."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from pt_slap.backends.abi import Records, Rows
from pt_slap.backends.encoding import Encoding
from pt_slap.model.arrays import Ints


@dataclass(frozen=True, eq=False)
class Round:
    """The fields of `Round` in `kernels/tables.h`, but for the replicas themselves."""

    arrays: dict[str, NDArray[Any]]
    numbers: dict[str, int]

    @property
    def replicas(self) -> int:
        return len(self.arrays["key"])


class Backend(Protocol):
    """Holds rows of replicas. The search keeps its best plan in one more row, at the end."""

    def advance(self, work: Round, stop: Callable[[], bool]) -> Records | None:
        """Do a round, and return an `ACCOUNT` of the change for each replica and group.

        `stop` is asked several times a second. If it says yes before the round is done, the
        replicas are put back as they were, and the result is None.
        """

    def price(self, rows: int) -> Records:
        """Price the first rows afresh: an `ACCOUNT` for each row and each of some parts of it."""

    def copy(self, sources: Ints, targets: Ints) -> None:
        """Overwrite rows with others. No row is both."""

    def fetch(self, rows: slice) -> Rows:
        """A copy on the host."""


class Device(Protocol):
    """Hardware that can be given replicas."""

    @property
    def name(self) -> str:
        """`cpu` or `cuda`."""

    @property
    def description(self) -> str:
        """For people: what it is, and why it was chosen."""

    @property
    def threads(self) -> int:
        """The number of CPU threads in use."""

    def capacity(self, encoding: Encoding, group_aisles: int) -> int:
        """How many units of work it does at once, with groups of so many aisles."""

    def open(self, encoding: Encoding, rows: Rows, group_aisles: int) -> Backend:
        """Take over `rows`. No group will have more aisles than `group_aisles`."""
