"""Picks gathered into visits to aisles, and visits into passes: what a routing looks at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pt_slap.model.arrays import Ints, run_starts


@dataclass(frozen=True, eq=False)
class Visits:
    """A visit is the picks of one pass in one aisle. All is sorted by pass, aisle and bay."""

    bay: Ints
    """By pick."""
    first_pick: Ints
    """By visit."""
    aisle: Ints
    """By visit."""
    first_visit: Ints
    """By pass."""
    key: Ints
    """By pass: the number that `gather` was given for it."""

    @classmethod
    def gather(cls, key: Ints, aisle: Ints, bay: Ints) -> "Visits":
        """Sort picks, of which those with one `key` are made on one pass."""
        aisle_bits, bay_bits = int(aisle.max()).bit_length(), int(bay.max()).bit_length()
        picks = np.sort((key.astype(np.int64) << aisle_bits | aisle) << bay_bits | bay)
        first_pick = run_starts(picks >> bay_bits)
        visits = picks[first_pick] >> bay_bits
        first_visit = run_starts(visits >> aisle_bits)
        return cls(
            bay=picks & (1 << bay_bits) - 1,
            first_pick=first_pick,
            aisle=visits & (1 << aisle_bits) - 1,
            first_visit=first_visit,
            key=visits[first_visit] >> aisle_bits,
        )

    @cached_property
    def count(self) -> Ints:
        """The number of aisles that each pass visits."""
        return np.diff(self.first_visit, append=len(self.aisle))

    @property
    def last_visit(self) -> Ints:
        """By pass."""
        return self.first_visit + self.count - 1

    @property
    def nearest(self) -> Ints:
        """The first picked bay of each visit."""
        return self.bay[self.first_pick]

    @cached_property
    def deepest(self) -> Ints:
        """The last picked bay of each visit."""
        return np.maximum.reduceat(self.bay, self.first_pick)

    def largest_gap(self, through: int) -> Ints:
        """The longest stretch with no pick in each visit, those at the two ends included."""
        gaps = np.diff(self.bay, prepend=0)
        gaps[self.first_pick] = self.nearest
        return np.maximum(np.maximum.reduceat(gaps, self.first_pick), through - self.deepest)

    def per_pass(self, values: Ints) -> Ints:
        """Add up a value of each visit."""
        return np.add.reduceat(values, self.first_visit)
