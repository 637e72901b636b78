"""What a run tells whoever started it."""

from pt_slap.backends.protocol import Device


class Watcher:
    """Hears how a run goes. This one ignores it."""

    def notice(self, text: str) -> None:
        """A sentence that the user should see."""

    def warning(self, text: str) -> None:
        """Something is not as it should be, and the run goes on."""

    def device(self, device: Device) -> None:
        """Before a search."""

    def progress(self, share: float, steps: int, best_seconds: float, weighted: bool) -> None:
        """After each round. If the orders are `weighted`, the cost is not that of the history."""
