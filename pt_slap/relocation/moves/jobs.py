"""Builds a job: which SKUs go to their goals, and where those in their way are parked."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, islice

from pt_slap.backends.delta import DeltaEvaluator
from pt_slap.model.slotting import EMPTY
from pt_slap.relocation.moves.state import Slots, SlotState

_SLOTS_PRICED = 6
"""To park an SKU, up to N slots of each sort are priced: those that the job empties, empty ones
near the SKU's slot, and empty ones near its goal. More would only slow the commonest step."""
_ROWS_BEFORE_REFIT = 6
"""The rows charged for parking on a shelf that awaits a refit, which may force a third move."""
_ROWS_IN_A_GOAL = 0.5
"""The rows charged for parking in another SKU's goal, which matters only if that SKU is first."""
_SHORT_JOB_MOVES = 30
"""A job with fewer moves sends an SKU that was parked before to its goal, and does not park it
again. That leaves ten of a group's rows for the chain that follows."""
_SCANNED = 32
"""The most donor shelves, or slots of misplaced SKUs, that one choice looks at. It keeps the time
for a job independent of the warehouse's size."""
_REPAIRS_AT_ONCE = 0.05
"""A job of N moves adds 1 + _REPAIRS_AT_ONCE * N repairs between two checks of the site's rules.
A check takes time in proportion to N."""


class TooLongError(Exception):
    """A job has grown past `RoundContext.most_moves`, or past the one move that it may be."""


class RoundContext:
    """What the jobs of one round know besides the state."""

    def __init__(
        self,
        state: SlotState,
        evaluator: DeltaEvaluator,
        row_price: float,
        places: Iterable[int],
        misplaced: Iterable[int],
        most_moves: float,
    ) -> None:
        """`places` await a refit, best first. `row_price` is in ticks."""
        self.state, self.evaluator, self.row_price = state, evaluator, float(row_price)
        self.most_moves = most_moves
        self.shelves: dict[int, dict[int, None]] = defaultdict(dict)
        """By shelf type: the places that have it, and await a refit."""
        self.trades = set()
        """The shelf type that a place had when the round began, with the one that it is to get."""
        for place in places:
            has = state.shelf_type(state.fitted[place])
            self.shelves[has][place] = None
            self.trades.add((has, state.planned_shelf[place].type))
        self.misplaced: dict[int, dict[int, None]] = defaultdict(dict)
        """By compatibility class: the slots that hold an SKU which they do not suit."""
        for sku in misplaced:
            slot = state.slot[sku]
            self.misplaced[state.fit.kind_class.item(state.kind[slot])][slot] = None

    def forget(self, job: "Job") -> None:
        """Update the indexes for a job, just before it is applied to the state."""
        state = self.state
        for place in job.refits:
            self.shelves[state.shelf_type(state.fitted[place])].pop(place, None)
            self.shelves[state.shelf_type(job.refits[place])][place] = None
            if job.refits[place] == state.planned[place]:
                del self.shelves[state.shelf_type(job.refits[place])][place]
        for slot in (state.slot[sku] for sku in job.moves) if self.misplaced else ():
            self.misplaced[state.fit.kind_class.item(state.kind[slot])].pop(slot, None)

    @cached_property
    def aisle_slots(self) -> dict[int, list[int]]:
        slots = defaultdict(list)
        for slot, row in enumerate(self.state.row):
            slots[self.state.breaches.aisle[row]].append(slot)
        return slots


class Job:
    """A change from one valid slotting to another. Building it leaves the state as it is."""

    def __init__(self, context: RoundContext) -> None:
        self._context, self._state = context, context.state
        self.moves: dict[int, int] = {}
        """The slot that each SKU ends in."""
        self.refits: dict[int, Slots] = {}
        """The slots that each place ends with."""
        self._taken: dict[int, int] = {}
        """The inverse of `moves`."""
        self._installed: dict[int, bool] = {}
        """The slots that the job installs, and those that it takes out."""
        self._opened: list[int] = []
        """Slots that the job has emptied or installed."""
        self._displaced: list[int] = []
        """SKUs that have lost their slots, and have no other yet."""

    def chain(self, sku: int, length: int) -> "Job":
        """An ejection chain: an SKU goes to its goal, the one there to its own, and so on."""
        self._send(sku)
        while self._displaced and len(self.moves) < length:
            self._send(self._displaced.pop())
        return self._finish()

    def put_away(self, sku: int) -> "Job":
        """A new SKU goes to an empty slot for now: near its goal, or any that breaks no rule."""
        state = self._state
        anywhere = state.suitable(sku, state.empty.tolist())
        for slot in self._free(chain(state.empty_near(sku, state.goal[sku]), anywhere)):
            if not any(state.breaches.worsened({sku: state.row[slot]})):
                self._put(sku, slot)
                return self
        raise TooLongError

    def refit(self, place: int, rows: int) -> "Job":
        """Give a place the plan's containers. With `rows` to spare, its SKUs come too."""
        self._trade(place, rows)
        for slot in [slot for slots in self.refits.values() for slot in slots] if rows else ():
            if self._state.target_sku[slot] != EMPTY:
                self._send(self._state.target_sku[slot])
        return self._finish()

    def _trade(self, place: int, rows: int) -> None:
        """A place gets its containers from a second, that one from a third, and so on for about
        `rows`. The last gets those of the first, for a while if the plan has others for it."""
        state, spare = self._state, self._slots_at(place)
        while state.shelf_type(state.planned[place]) != state.shelf_type(spare):
            self._fit(place, state.planned[place])
            rows -= self._rows_at(place)
            place = self._donor(place, state.shelf_type(spare))
            if rows < 2 * self._rows_at(place):
                break
        done = state.shelf_type(state.planned[place]) == state.shelf_type(spare)
        self._fit(place, state.planned[place] if done else state.interim_slots(place, spare))

    def _rows_at(self, place: int) -> int:
        """The rows to empty, refit and stock a place."""
        state = self._state
        held = sum(state.occupant[slot] != EMPTY for slot in state.fitted[place])
        return 1 + held + sum(state.target_sku[slot] != EMPTY for slot in state.planned[place])

    def _donor(self, place: int, spare: int) -> int:
        """A shelf with the containers that a place needs. Its SKUs may have to follow them, so it
        should have the same zone and no higher limit; and it should soon end the chain."""
        state, context, planned = self._state, self._context, self._state.planned
        wanted, zone, limit = state.planned_shelf[place]
        skus = (state.target_sku[slot] for slot in planned[place])
        homes = (state.slot[sku] for sku in skus if sku != EMPTY)
        sources = [state.place[home] for home in homes if home != EMPTY]

        def merit(other: int) -> tuple[int, ...]:
            gets, its_zone, its_limit = state.planned_shelf[other]
            ends_soon = gets == spare, (gets, spare) in context.trades
            return its_zone == zone, its_limit == limit, *ends_soon, sources.count(other)

        def gives(other: int) -> bool:
            now = self.refits.get(other)
            if now is None:
                return other in donors
            return now != planned[other] and state.shelf_type(now) == wanted

        donors = context.shelves[wanted]
        listed = islice(filter(gives, donors), _SCANNED)
        return max([*filter(gives, [*sources, *self.refits]), *listed], key=merit)

    def _finish(self) -> "Job":
        """Park the displaced SKUs, and send on those that cannot be or that break a rule."""
        state = self._state
        while True:
            while self._displaced:
                self._displaced.sort(key=state.weight.__getitem__)
                sku = self._displaced.pop()
                if sku in self.moves:
                    continue
                again = (
                    state.times_moved[sku]
                    and len(self.moves) < _SHORT_JOB_MOVES
                    and self._will_be_installed(state.goal[sku])
                )
                if again or [*self._free([state.goal[sku]])] or not self._park(sku):
                    self._send(sku)
            if not state.breaches.active or not (repairs := self._repairs()):
                return self
            for sku in repairs[: 1 + int(_REPAIRS_AT_ONCE * len(self.moves))]:
                self._send(sku)

    def _repairs(self) -> list[int]:
        """SKUs whose moves to their goals may mend the breaches that the job adds. The plan has
        none, so there always are some."""
        state, breaches = self._state, self._state.breaches
        involved, overloads = breaches.worsened(state.rows_of(self.moves))

        def aisle(slot: int) -> int:
            return breaches.aisle[state.row[slot]] if slot != EMPTY else EMPTY

        def at(sku: int) -> int:
            return self.moves.get(sku, state.slot[sku])

        def best_to_leave(crowded: int, excess: int) -> list[int]:
            """The least busy SKU whose lines cover the excess, or else the busiest."""
            today = (state.occupant[slot] for slot in self._context.aisle_slots[crowded])
            held = (k for k in chain(today, self.moves) if k != EMPTY and aisle(at(k)) == crowded)
            leaving = [k for k in held if aisle(state.goal[k]) != crowded]
            lines = breaches.lines
            return sorted(leaving, key=lambda k: (lines[k] < excess, abs(lines[k] - excess)))[:1]

        repairs = [sku for sku in dict.fromkeys(involved) if at(sku) != state.goal[sku]]
        repairs.sort(key=lambda sku: sku not in self.moves)  # A parked SKU is the likely cause.
        for crowded, excess in overloads.items():
            repairs += best_to_leave(crowded, excess)
        return repairs

    def _send(self, sku: int) -> None:
        """Move an SKU to its goal, whose shelf is refitted first if need be."""
        goal = self._state.goal[sku]
        if len(self.moves) > self._context.most_moves:
            raise TooLongError
        if not self._will_be_installed(goal):
            self._trade(self._state.place[goal], 0)
        self._put(sku, goal)

    def _put(self, sku: int, slot: int) -> None:
        left = self.moves.pop(sku, self._state.slot[sku])
        if self._taken.get(left) == sku:
            del self._taken[left]
        if left != EMPTY:
            self._opened.append(left)
        self.moves[sku] = slot
        self._clear(slot)
        self._taken[slot] = sku

    def _fit(self, place: int, slots: Slots) -> None:
        for slot in self._slots_at(place):
            self._clear(slot)
            self._installed[slot] = False
        for slot in slots:
            self._installed[slot] = True
        self.refits[place] = slots
        self._opened += slots

    def _clear(self, slot: int) -> None:
        sku = self._state.occupant[slot]
        if slot in self._taken:
            sku = self._taken.pop(slot)
            del self.moves[sku]
        if sku != EMPTY and sku not in self.moves:
            self._displaced.append(sku)

    def _slots_at(self, place: int) -> Slots:
        return self.refits.get(place) or self._state.fitted[place]

    def _will_be_installed(self, slot: int) -> bool:
        return bool(self._installed.get(slot, self._state.installed[slot]))

    def _free(self, slots: Iterable[int]) -> Iterator[int]:
        """Those that are there and empty once the job so far is done."""
        taken, moves, occupant = self._taken, self.moves, self._state.occupant
        return (
            slot
            for slot in slots
            if slot not in taken
            and (occupant[slot] == EMPTY or occupant[slot] in moves)
            and self._will_be_installed(slot)
        )

    def _park(self, sku: int) -> bool:
        """Put an SKU in the best of a few free slots, or else in that of a misplaced SKU."""
        state, context = self._state, self._context
        self._opened = [*self._free(self._opened)]
        options = [*islice(state.suitable(sku, self._opened), _SLOTS_PRICED)]
        for near in state.slot[sku], state.goal[sku]:
            options += islice(self._free(state.empty_near(sku, near)), _SLOTS_PRICED)
        if not options and context.misplaced:
            slots = islice(context.misplaced[state.fit.sku_class.item(sku)], _SCANNED)
            untaken = (k for k in slots if k not in self._taken and self._will_be_installed(k))
            options = [*islice(state.suitable(sku, untaken), 1)]
        if options:
            self._put(sku, self._cheapest(sku, options) if len(options) > 1 else options[0])
        return bool(options)

    def _cheapest(self, sku: int, slots: list[int]) -> int:
        """To park in: by the change in cost, and an estimate of the rows that it adds."""
        state, context = self._state, self._context
        locations = [*{state.location[slot] for slot in slots}]
        count = len(locations)
        changes = context.evaluator.trial(range(count + 1), [sku] * count, locations)
        change = dict(zip(locations, changes.tolist(), strict=True))
        least, cheapest = math.inf, EMPTY
        for slot in slots:
            closes_a_cycle = state.occupant[slot] != EMPTY or not state.installed[slot]
            planned = state.planned.get(state.place[slot])
            rows = closes_a_cycle + _ROWS_IN_A_GOAL * (state.target_sku[slot] != EMPTY)
            if planned and slot not in planned:
                rows += _ROWS_BEFORE_REFIT
            if (cost := change[state.location[slot]] + context.row_price * rows) < least:
                least, cheapest = cost, slot
        return cheapest
