"""Where the SKUs are, and the changes that could return them, found for all SKUs at once."""

from dataclasses import dataclass

import numpy as np

from pt_slap.model.arrays import Ints, offsets, run_starts
from pt_slap.model.slotting import EMPTY

ANY = -1
"""In place of the group that a slot's occupant came from: it has no orders, or there is none."""
NO_GROUP = -2
"""The same, for an SKU that has orders and no slot to return to."""


@dataclass(frozen=True, eq=False)
class Positions:
    """Where the SKUs are, and where they were. Slots are the plan's rows.

    A group is the slots of one kind and one cost class. Within its weight limits,
    SKUs can be rearranged in a group at no cost.
    """

    slot: Ints
    """By SKU."""
    origin: Ints
    """By SKU: its original slot, or `EMPTY` if it cannot return there."""
    origin_group: Ints
    """By SKU: a group, `ANY` or `NO_GROUP`. An extra last entry, `ANY`, serves for `EMPTY`."""
    occupant: Ints
    """By slot."""
    group: Ints
    """By slot. It is negative for a slot that must keep what it holds."""
    location: Ints
    """By slot."""

    def away(self) -> Ints:
        """The SKUs that have an original slot, and are not in it."""
        return np.flatnonzero((self.origin != EMPTY) & (self.origin != self.slot))

    def chains(self) -> tuple[Ints, Ints]:
        """The cycles of moves, and the paths that end at an empty slot, as offsets and SKUs.

        Each SKU points to the one in its original slot. Pointer jumping finds the components.
        """
        away, each = self.away(), np.arange(len(self.slot))
        blocker = np.full(len(each), EMPTY)
        blocker[away] = self.occupant[self.origin[away]]
        jump, label = np.where(blocker == EMPTY, each, blocker), each
        for _ in range(len(away).bit_length()):
            label, jump = np.minimum(label, label[jump]), jump[jump]
        skus = away[np.isin(jump[away], away)]
        skus = skus[np.argsort(label[jump[skus]], kind="stable")]
        return np.append(run_starts(label[jump[skus]]), len(skus)), skus

    def swaps(self) -> tuple[Ints, Ints]:
        """Each SKU that is away, and the occupant of its original slot, which may be `EMPTY`."""
        away = self.away()
        return away, self.occupant[self.origin[away]]

    def indirect_swaps(self) -> tuple[Ints, Ints]:
        """SKUs that are away, and a third SKU or `EMPTY` that each could in effect swap with.

        The occupant of the original slot steps aside within its group. The third makes room for it,
        and has no orders or came from the group to which it now goes.
        """
        each = np.arange(len(self.occupant))
        in_origin = (self.occupant != EMPTY) & (self.origin[self.occupant] == each)
        loose = np.flatnonzero((self.group >= 0) & ~in_origin)
        keys = self._key(loose, self.origin_group[self.occupant[loose]])
        by_key = np.argsort(keys, kind="stable")
        loose, keys = np.append(loose[by_key], [EMPTY] * 2), np.append(keys[by_key], [-1] * 2)

        away, other = self.swaps()
        away = away[other != EMPTY]
        came_from = np.append(np.full(len(away), ANY), self.group[self.slot[away]])
        away = np.tile(away, 2)
        wanted = self._key(self.origin[away], came_from)
        at = np.searchsorted(keys[:-2], wanted)
        at += loose[at] == self.origin[away]
        found = keys[at] == wanted
        return away[found], self.occupant[loose[at[found]]]

    def changes(self, skus: Ints, partners: Ints) -> tuple[Ints, Ints, Ints]:
        """For `Trials`: each SKU returns to its original slot, and its partner takes its place."""
        movers = np.stack([skus, partners], axis=1)
        locations = self.location[np.stack([self.origin[skus], self.slot[skus]], axis=1)]
        exist = movers != EMPTY
        return offsets(1 + exist[:, 1]), movers[exist], locations[exist]

    def _key(self, slots: Ints, came_from: Ints) -> Ints:
        return self.group[slots] << 32 | came_from - NO_GROUP
