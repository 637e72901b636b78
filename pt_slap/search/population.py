"""The replicas on a device, the best plan so far, and what each costs."""

from collections.abc import Callable

from pt_slap.backends.cpu import price
from pt_slap.backends.encoding import Encoding
from pt_slap.backends.exact import Chains, Descent, descend, polish
from pt_slap.backends.protocol import Backend
from pt_slap.backends.shelving import Arrangements
from pt_slap.backends.tables import ACCOUNT, UNBEATABLE, Records, Round, Rows, records
from pt_slap.model.arrays import Ints


class Population:
    """Costs are in the exact unit. *Energy* is the objective: the cost, and the move cost for each
    moved SKU.

    The back end may search a surrogate objective. The best plan is always judged by the true one.
    """

    def __init__(self, encoding: Encoding, backend: Backend, best: Rows, surrogate: bool) -> None:
        self._encoding, self._backend, self._surrogate = encoding, backend, surrogate
        self._best, self.best_account = best, price(encoding, best)
        self.accounts = records(ACCOUNT, 0)
        """By replica, as of the end of the last round."""
        self.cheapest = self.best_energy
        """As of the same: the true energy of the replica that the back end finds cheapest. Pricing
        all of them under a surrogate would keep a GPU waiting."""

    @property
    def best_energy(self) -> int:
        return int(self.energy(self.best_account)[0])

    def energy(self, accounts: Records, dual_price: int = 0) -> Ints:
        each_move = self._encoding.move_cost + dual_price
        energy: Ints = accounts["cost"] + each_move * accounts["moved"]
        return energy

    def replicas(self) -> Arrangements:
        return self._encoding.shelving.arrangements(self._backend.fetch())

    def best(self) -> Arrangements:
        return self._encoding.shelving.arrangements(self._best)

    def advance(self, round_: Round, stop: Callable[[], bool]) -> Records | None:
        """Do a round and return its log, unless it is stopped."""
        done = self._backend.advance(
            round_, UNBEATABLE if self._surrogate else self.best_account, stop
        )
        if done is None:
            return None
        self.accounts = done.now
        if self._surrogate:
            row = self._backend.fetch()[self.energy(done.now).argmin()][None]
            account = price(self._encoding, row)
            self.cheapest = int(self.energy(account)[0])
            if self.cheapest < self.best_energy:
                self._best, self.best_account = row, account
        else:
            self.cheapest = int(self.energy(done.now).min())
            replica = int(self.energy(done.best).argmin())
            if self.energy(done.best)[replica] < self.best_energy:
                self._best = self._backend.fetch_best(replica)
                self.best_account = done.best[replica : replica + 1]
        return done.log

    def finish(
        self,
        chains: list[Round],
        rounds: list[Round],
        descents: list[Descent],
        most_work: int,
        stop: Callable[[], bool],
    ) -> bool:
        """Polish the best plan, and descend from it. If that is stopped, the plan is as it was."""
        before = self._best, self.best_account
        polished = not rounds or self._polish(chains, rounds, stop)
        if not (done := polished and self._descend(descents, most_work, stop)):
            self._best, self.best_account = before
        return done

    def _polish(self, chains: list[Round], rounds: list[Round], stop: Callable[[], bool]) -> bool:
        """Improve the best plan by exact chains, and then by exact swaps that the table proposes,
        unless that is stopped."""
        row = self._best.copy()
        if chains:
            backend = Chains(self._encoding, row.repeat(chains[0].replicas, axis=0))
            annealed = Population(self._encoding, backend, row, surrogate=False)
            for round_ in chains:
                annealed.advance(round_, stop)
            row = annealed._best
        account = polish(self._encoding, row, rounds, stop)
        if account is not None:
            self._best, self.best_account = row, account
        return account is not None

    def _descend(self, descents: list[Descent], most_work: int, stop: Callable[[], bool]) -> bool:
        """Keep the best plan that some descents end in, unless they are stopped. It must fit in
        `most_work`, or take no more than the last."""
        for each in descents:
            row = (self._best if each.start is None else each.start).copy()
            if (account := descend(self._encoding, row, each, stop)) is None:
                return False
            fits = account["work"][0] <= max(most_work, self.best_account["work"][0])
            if fits and self.energy(account)[0] < self.best_energy:
                self._best, self.best_account = row, account
        return True

    def copy(self, sources: Ints, targets: Ints) -> None:
        self._backend.copy(sources, targets)
        self.accounts[targets] = self.accounts[sources]
