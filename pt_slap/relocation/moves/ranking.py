"""Ranks the jobs that could come next: by need, or by gain per row as single moves estimate it."""

import numpy as np

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.arrays import Bools, Floats, Ints
from pt_slap.model.rules import NONE
from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.state import SlotState

_CLOSING_ROWS = 3
"""The rows charged for parking an SKU in the slot of its evictor, the SKU that displaces it. That
closes a cycle, which takes one more row, and its gain is only right for a chain of one."""


class Snapshot:
    """The state as arrays, at the start of a round."""

    def __init__(self, state: SlotState) -> None:
        self.state, self.fit, self.weight = state, state.fit, state.problem.skus.weight
        self.slot, self.goal, self.occupant = map(
            np.array, (state.slot, state.goal, state.occupant)
        )
        self.row, self.kind, self.location = map(np.array, (state.row, state.kind, state.location))
        today = state.problem.today
        self.place, self.limit = today.shelf[self.row], today.max_weight[self.row]
        self.pending = np.flatnonzero(self.slot != self.goal)

    def fits(self, skus: Ints, slots: Ints) -> Bools:
        suits = self.fit.allows(skus, self.kind[slots]) & (self.kind[slots] >= 0) & (slots != EMPTY)
        fits: Bools = suits & (self.weight[skus] <= self.limit[slots])
        return fits

    def gains(self, evaluator: DeltaEvaluator, skus: Ints, slots: Ints) -> Floats:
        """In ticks, of each move alone."""
        return -evaluator.trial(np.arange(len(skus) + 1), skus, self.location[slots]).astype(float)

    def misplaced(self) -> Ints:
        """The pending SKUs whose present slots do not suit them."""
        stocked: Ints = self.pending[self.slot[self.pending] != EMPTY]
        return stocked[~self.fits(stocked, self.slot[stocked])]

    def needed(self) -> Ints:
        """The SKUs that must move, worst first: see "Repairs" in `docs/rules.md`."""
        problem, breaches, skus = self.state.problem, self.state.breaches, self.pending
        rules, slot, today = breaches.rules, self.slot[skus], problem.today
        now, then = self.row[slot], self.row[self.goal[skus]]
        overload = np.maximum(self.weight[skus] - self.limit[slot], 0)
        unsuited = ~self.fit.allows(skus, self.kind[slot])
        wrong_zone = unsuited & (today.zone[now] != today.zone[then])
        needs = [slot == EMPTY, overload, wrong_zone, unsuited]
        if breaches.active:
            aisle, rank = np.array(breaches.aisle), np.array(breaches.rank)
            excess = np.maximum(np.array(breaches.load) - rules.cap, 0)[aisle[now]]
            needs.append(np.array([len(breaches.lookalikes(k)) for k in skus.tolist()], np.int64))
            needs.append(np.minimum(excess, rules.lines[skus]) * (aisle[now] != aisle[then]))
            needs.append(self._out_of_sequence(rank)[skus])
        needs[1:] = [each * (slot != EMPTY) for each in needs[1:]]
        worst_first = np.lexsort([-problem.lines[skus], *(-1.0 * each for each in needs[::-1])])
        count = np.count_nonzero(np.any(needs, axis=0))
        if self.state.labour.budget is not None and needs[0].any():  # No repair takes their time.
            count = np.count_nonzero(needs[0])
        return skus[worst_first[:count]]

    def _out_of_sequence(self, rank: Ints) -> Ints:
        """By SKU: if it is in a wrong pair, its layer, and then how far it is from that layer's
        stretch. Once the higher layers are in place, no move of a lower puts it after them."""
        layer = self.state.breaches.rules.layer

        def bounds(slots: Ints) -> tuple[Ints, Ints]:
            """The last rank of any lower layer, and the first of any higher."""
            last, first = np.zeros(layer.max() + 3, np.int64), np.full(layer.max() + 3, rank.max())
            counted = (layer != NONE) & (slots != EMPTY)
            np.maximum.at(last, layer[counted] + 1, rank[self.row[slots[counted]]])
            np.minimum.at(first, layer[counted], rank[self.row[slots[counted]]])
            last, first = np.maximum.accumulate(last), np.minimum.accumulate(first[::-1])[::-1]
            return last[layer], first[layer + 1]

        at = rank[self.row[self.slot]]
        low, high = bounds(self.slot)
        wrong = (layer != NONE) & ((at < low) | (at > high))
        distance = np.abs(at - np.clip(at, *bounds(self.goal)))
        need: Ints = wrong * (1 + (distance > 0) * (layer * (rank.max() + 1) + distance))
        return need

    def parking(self, evaluator: DeltaEvaluator, row_price: float) -> tuple[Floats, Bools]:
        """By SKU: what it gains in the best of the empty slots next to its own and to its goal, and
        whether there is one. Its evictor's slot is priced too."""
        skus, empty = self.pending, self.state.empty
        evictor = np.array(self.state.target_sku)[self.slot[skus]]
        options = [np.where(evictor == EMPTY, EMPTY, self.slot[evictor])]
        for slots in (self.slot, self.goal) if len(empty) else ():
            index = self.state.nearest_empty(skus, self.place[slots[skus]])
            options += [empty[index % len(empty)], empty[index - 1]]
        # By option and SKU. An SKU's options are priced in turn, while its tours are in the cache.
        option = np.array(options)
        fits, gain = self.fits(skus, option), np.full(option.shape, -np.inf)
        sku, k = np.nonzero(fits.T)
        gain[k, sku] = self.gains(evaluator, skus[sku], option[k, sku])
        gain[0] -= _CLOSING_ROWS * row_price
        best, found = np.full(len(self.slot), -row_price), np.zeros(len(self.slot), bool)
        best[skus] = np.where(fits.any(axis=0), gain.max(axis=0), -row_price)
        found[skus] = fits[1:].any(axis=0)
        return best, found

    def chains(
        self, starts: Ints, arrival: Floats, parking: Floats, can_park: Bools, most_rows: int
    ) -> tuple[Ints, Floats]:
        """The length and the gain per row of the best chain from each of some SKUs.

        An SKU gains `arrival` at its goal, and `parking` in a temporary slot.
        """
        can_go, displaced = (
            np.array(self.state.installed, bool)[self.goal],
            self.occupant[self.goal],
        )
        lengths, rates = np.ones(len(starts), np.int64), np.full(len(starts), -np.inf)
        chain = np.flatnonzero(can_go[starts])
        last, total = starts[chain], arrival[starts[chain]]
        for length in range(1, most_rows + 1):
            last = displaced[last]
            parks = (last != EMPTY) & (last != starts[chain])
            closes = (last != EMPTY) & ~(parks & can_park[last])
            rows = length + parks + closes
            rate = (total + parks * parking[last]) / rows
            better = (rate >= rates[chain]) & (rows <= most_rows)
            stuck = np.flatnonzero(better & parks & closes)
            better[stuck] = self.fits(last[stuck], self.slot[starts[chain[stuck]]])
            rates[chain[better]], lengths[chain[better]] = rate[better], length
            if not (goes_on := parks & can_go[last]).any():
                break
            chain, last = chain[goes_on], last[goes_on]
            total = total[goes_on] + arrival[last]
        return lengths, rates

    def refits(self, places: Ints, arrival: Floats, parking: Floats) -> Floats:
        """The gain per row of emptying, refitting and stocking each of some places."""
        target_sku = np.array(self.state.target_sku)
        held, stocked = self.occupant != EMPTY, target_sku != EMPTY
        gain = np.bincount(
            self.place, held * parking[self.occupant] + stocked * arrival[target_sku]
        )
        rates: Floats = gain / (
            1 + np.bincount(self.place, held) + np.bincount(self.place, stocked)
        )
        return rates[places]
