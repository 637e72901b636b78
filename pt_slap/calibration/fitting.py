"""From the scans to the times, their intervals, and a test on the newest tours."""

from dataclasses import replace

import numpy as np

from pt_slap.calibration.design import parts_of
from pt_slap.calibration.regression import Fit, trimmed
from pt_slap.calibration.result import Calibration, HeldOut
from pt_slap.calibration.sample import Sample, sample_of
from pt_slap.calibration.selection import Z, confounding_notes, path_notes, select_times
from pt_slap.calibration.timeline import Timeline, timeline_of
from pt_slap.errors import InputError
from pt_slap.model.arrays import Bools, Floats, run_starts
from pt_slap.model.legs import with_unit_times
from pt_slap.model.scans import Scans
from pt_slap.readers.scans import NEEDS_SCANS

_HELD_OUT = 0.2
"""The share of the tours, the newest, on which the fit is tested."""
_FEWEST_TOURS, _FEWEST_GAPS = 10, 40
"""Two tours to hold out, and a few gaps for each time."""
_TOURS_TO_COMPARE = 100
"""Ten for each time. With fewer, a fit of whole tours cannot even tell its own errors."""
_DISAGREEMENT, _MATERIAL = 4, 0.05
"""In standard errors, and as a share. With a dozen times, chance gives the first 1 in 1,000."""
_EVEN = 0.9
"""The share of gaps within a second of the one before. Walks of any length give far less."""
_SURE_BREAK = 300
"""In seconds. Where the model of single gaps is wrong, a shorter one may only look like a break."""
_WAITING = 0.35
"""The median deviation, as a share of the mean. It is 0.17 for 25% noise, and 0.5 or more for
waits for orders that come at random."""
_LEAST_WALKING = 0.25
"""Travel is about half of a picker's time (Tompkins et al., Facilities Planning)."""


def calibrate(scans: Scans) -> Calibration:
    """Raises `InputError` if the scans are too few, or their timestamps are not those of picks."""
    line = timeline_of(scans)
    ends = np.maximum.reduceat(line.second, run_starts(line.tour))
    newest = (ends > np.quantile(ends, 1 - _HELD_OUT))[line.tour]
    timed = ~np.isnan(line.gap)
    if len(ends) < _FEWEST_TOURS or np.count_nonzero(timed & ~newest) < _FEWEST_GAPS:
        raise InputError(
            f"{scans.audit.tables[0].source} has too few scans to calibrate: {len(ends):,} tours, "
            f"with {timed.sum():,} gaps between two scans of a picker. A few hundred tours will do"
        )
    parts = given = parts_of(line, scans)
    names, before = zip(*(each for part in given for each in part.times.items()), strict=True)
    if "cross" in names:  # The routes depend on these two times, so a first fit comes before them.
        rough = sample_of(parts, line, timed & ~newest, by_tour=False).fit({}).times
        rerouted = with_unit_times(scans.warehouse, dict(zip(names, rough.tolist(), strict=True)))
        parts = parts_of(line, replace(scans, warehouse=rerouted))

    notes = list(line.notes)
    gaps = sample_of(parts, line, timed & ~newest, by_tour=False)
    if _pickers_wait(line, timed & ~newest, gaps.counts @ gaps.fit({}).times):
        notes.append("the time between two tours is mostly waiting, and is not used")
        timed &= ~line.first
        gaps = sample_of(parts, line, timed & ~newest, by_tour=False)
    work = timed & ~_breaks(gaps.counts, line, timed & ~newest)
    sample, tours = gaps, sample_of(parts, line, work & ~newest, by_tour=True)
    comparable = len(tours.y) >= _TOURS_TO_COMPARE
    if _evenly_spaced(line) or (comparable and _disagree(gaps.fit({}), tours.fit({}))):
        notes.append(
            "single scans do not follow the model's route, so whole tours are fitted, which is "
            "rough. The likely causes are a wrong routing or layout in the warehouse file, SKUs "
            "that have moved since the scans, and timestamps that are interpolated"
        )
        work |= line.gap < _SURE_BREAK
        tours = sample_of(parts, line, _in_whole_tours(line, timed, work) & ~newest, by_tour=True)
        sample = tours
    walking = [part.walking for part in parts for _ in part.times]
    _refuse_unrelated(scans, [gaps, tours] if comparable else [gaps], walking)

    estimates = select_times(sample, names, before)
    if not any(each.fitted for each in estimates):
        raise InputError(
            f"{scans.audit.tables[0].source}: its {len(line.slot):,} scans, to {line.resolution:,} "
            "s, tell none of the times better than they are known. That takes more scans, or a "
            "finer clock"
        )
    notes += confounding_notes(estimates, sample.fit({})) + path_notes(estimates)
    tested = sample.counts[work & newest].sum(axis=0) / 3600
    held_out = HeldOut(
        tours=len(np.unique(line.tour[newest])),
        clocked_hours=float(line.gap[work & newest].sum() / 3600),
        modelled_hours=float(tested @ [each.time for each in estimates]),
        modelled_hours_before=float(tested @ before),
        break_hours=float(line.gap[timed & ~work & newest].sum() / 3600),
    )
    counts = len(line.slot), len(ends), int((timed & ~work).sum())
    return Calibration(scans.warehouse, estimates, held_out, *counts, tuple(notes))


def _breaks(counts: Floats, line: Timeline, rows: Bools) -> Bools:
    times, noise = trimmed(counts[rows], line.gap[rows], line.resolution)
    return noise.is_break(line.gap, counts @ times)


def _in_whole_tours(line: Timeline, timed: Bools, work: Bools) -> Bools:
    """A missing gap has an unknown part of its tour, which goes too, if enough others are left."""
    for missing in ~work, timed & ~work:
        whole: Bools = work & (np.bincount(line.tour, missing)[line.tour] == 0)
        if len(np.unique(line.tour[whole])) >= _TOURS_TO_COMPARE:
            return whole
    return work


def _pickers_wait(line: Timeline, rows: Bools, mean: Floats) -> bool:
    """Whether the gaps before tours scatter far more than those within them."""
    share = (abs(line.gap - mean) - line.resolution).clip(0) / mean.clip(1)
    between, within = share[rows & line.first], share[rows & ~line.first]
    if not len(between) or len(within) < _FEWEST_GAPS:
        return False
    if np.median(line.gap[rows & line.first]) < np.median(line.gap[rows & ~line.first]):
        return False
    return bool(np.median(between) > max(_WAITING, 1.5 * np.median(within)))


def _evenly_spaced(line: Timeline) -> bool:
    """Some systems clock only the ends of a tour, and interpolate."""
    change = abs(np.diff(line.gap))[~line.first[1:] & ~line.first[:-1]]
    return line.resolution == 1 and len(change) > 0 and bool(np.mean(change <= 1) > _EVEN)


def _disagree(gaps: Fit, tours: Fit) -> bool:
    """Hausman's test. Gaps are more precise, but only tours are right under any placement."""
    apart = abs(gaps.times - tours.times)
    errors = np.maximum(gaps.errors, tours.errors)
    return bool(((apart > _DISAGREEMENT * errors) & (apart > _MATERIAL * abs(tours.times))).any())


def _refuse_unrelated(scans: Scans, samples: list[Sample], walking: list[bool]) -> None:
    """Refuse the scans if no sample shows that walking takes time, and one that it takes little."""
    shown = little = False
    for sample in samples:
        fit, share = sample.fit({}), sample.x.sum(axis=0) * walking / max(sample.y.sum(), 1)
        found, error = share @ fit.times, np.sqrt(max(share @ fit.covariance @ share, 0))
        shown |= found > max(_DISAGREEMENT * error, _MATERIAL)
        little |= found + Z * error < _LEAST_WALKING
    if little and not shown:
        mixed = ", or the scans of several pickers with no picker column" * (scans.picker is None)
        raise InputError(
            f"{scans.audit.tables[0].source}: the gaps between the timestamps do not grow with the "
            f"walk between the slots, so these look like times of order entry{mixed}. {NEEDS_SCANS}"
        )
