"""What a calibration found: as keys of the warehouse file, as JSON, and in words."""

from dataclasses import asdict, dataclass
from textwrap import fill
from typing import Any

from pt_slap.calibration.design import pick_name
from pt_slap.model.legs import PACE, PATHS
from pt_slap.model.warehouse import Warehouse
from pt_slap.readers import limits
from pt_slap.readers.notes import counted

_UNINFORMATIVE = 600
"""An interval of more seconds than this says nothing about any part of a tour."""
_POOR_FIT = 0.1
"""A model that misses the held-out hours by more than this share gets a warning."""
_LABELS = {PACE: "seconds a metre", PATHS: "factor on the paths"}


@dataclass(frozen=True)
class Estimate:
    """In seconds."""

    name: str
    before: float
    time: float
    low: float
    """With `high`, its 95% interval."""
    high: float
    fitted: bool = True
    """If not, the time is left as it was."""

    @property
    def interval(self) -> list[float] | None:
        return None if self.high - self.low > _UNINFORMATIVE else [self.low, self.high]


@dataclass(frozen=True)
class HeldOut:
    """The newest tours, which the fit did not see. The first three hours are without breaks."""

    tours: int
    clocked_hours: float
    modelled_hours: float
    modelled_hours_before: float
    break_hours: float


@dataclass(frozen=True, eq=False)
class Calibration:
    warehouse: Warehouse
    """As it was given."""
    estimates: list[Estimate]
    held_out: HeldOut
    scans: int
    tours: int
    breaks: int
    notes: tuple[str, ...]

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        """The fitted keys of the warehouse file, by section."""
        times = {each.name: each.time for each in self.estimates if each.fitted}
        given = self.warehouse.seconds
        if "order" in times and not self.warehouse.carts:
            times |= {"tour": 0} if given.tour else {}
        levels = sum(each.name.startswith("pick") for each in self.estimates)
        picks = [*given.pick, *[given.pick[-1]] * (levels - len(given.pick))]
        fitted = [times.get(pick_name(level)) for level in range(1, len(picks) + 1)]
        seconds: dict[str, Any] = {k: round(times[k], 3) for k in vars(given) if k in times}
        if any(time is not None for time in fitted):
            pairs = zip(picks, fitted, strict=True)
            seconds["pick"] = [old if new is None else round(new, 3) for old, new in pairs]
        sections = {"seconds": seconds}
        if times.get(PACE):
            sections["walk"] = {"speed": max(round(1 / times[PACE], 3), limits.SLOWEST)}
        return sections

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        estimates = {
            each.name: {key: getattr(each, key) for key in ("before", "time", "interval", "fitted")}
            for each in self.estimates
        }
        counts = {key: getattr(self, key) for key in ("scans", "tours", "breaks", "notes")}
        return {
            **self.settings,
            "estimates": estimates,
            "held_out": asdict(self.held_out),
            **counts,
        }

    def __str__(self) -> str:
        rows = [f"{'Seconds':20}{'Before':>9}{'Fitted':>12}   95% interval"]
        for each in self.estimates:
            time = f"{each.time:.2f}" if each.fitted else "left alone"
            told = (
                "{:.2f} to {:.2f}".format(*it) if (it := each.interval) else "the scans cannot tell"
            )
            rows.append(
                f"{_LABELS.get(each.name, each.name):20}{each.before:9.2f}{time:>12}   {told}"
            )
        breaks = f", leaving out {counted(self.breaks, 'break')}" * bool(self.breaks)
        sentences = [
            f"From {counted(self.scans, 'scan')} in {counted(self.tours, 'tour')}{breaks}.",
            *self._of_held_out(),
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n".join([*rows, "", *(fill(text, 100) for text in sentences)])

    def _of_held_out(self) -> list[str]:
        test = self.held_out
        if not test.clocked_hours:
            return ["The newest tours have no time to test the fit on."]
        off, was = (
            it / test.clocked_hours - 1 for it in (test.modelled_hours, test.modelled_hours_before)
        )
        breaks = f", besides {test.break_hours:,.1f} h of breaks" * bool(test.break_hours)
        told = (
            f"The newest {counted(test.tours, 'tour')}, held out from the fit, were clocked at "
            f"{test.clocked_hours:,.1f} h{breaks}. The fitted "
            f"times give {test.modelled_hours:,.1f} h ({off:+z.1%}), and those before "
            f"{test.modelled_hours_before:,.1f} h ({was:+z.1%})."
        )
        poor = "Warning: that is a poor fit. Check the layout and the routing with `check --draw`."
        return [told, *[poor] * (abs(off) > _POOR_FIT)]
