"""Taking over a run folder, without harm to anything else in it."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pt_slap.errors import InputError
from pt_slap.model.problem import Problem
from pt_slap.run.checkpoint.content import Checkpoint
from pt_slap.run.checkpoint.store import LATEST, PREVIOUS, Store
from pt_slap.run.findings import Findings
from pt_slap.run.lock import locked
from pt_slap.run.outputs import OUTPUTS, bring_up_to_date, current_summary
from pt_slap.run.recovery import RecoveringStore
from pt_slap.writers.files import drafts_of, remove_file

OWN_FILES = (LATEST, PREVIOUS, *OUTPUTS)


@contextmanager
def claimed(folder: Path, warn: Callable[[str], None] = lambda _: None) -> Iterator[None]:
    """Make the folder and lock it. If nothing is written to it, it does not stay."""
    made: list[Path] = []
    try:
        try:
            made = [path for path in (folder, *folder.parents) if not path.exists()]
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot make the folder {folder}: {reason}") from None
        with locked(folder, warn):
            for name in OWN_FILES:
                for draft in drafts_of(folder / name):
                    draft.unlink(missing_ok=True)
            yield
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


def check_vacant(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that holds a run, unless it is to be overwritten."""
    present = [name for name in OWN_FILES if os.path.lexists(folder / name)]
    for name in present:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder, where a run writes a file")
    if present and not overwrite:
        resume = ", `pt-slap resume` to go on with it," * Store(folder).exists()
        raise InputError(
            f"{folder} already holds a run ({present[0]}); use another folder{resume} "
            "or --overwrite"
        )


def check_inputs_are_safe(folder: Path, problem: Problem) -> None:
    """Refuse to write where one of the run's files is also its input."""
    for source in _paths(table.source for table in problem.audit.tables):
        for name in OWN_FILES:
            with suppress(OSError):
                if source.samefile(folder / name):
                    raise InputError(
                        f"{folder / name} is an input, and this run would replace it; "
                        "use another folder"
                    )


def _paths(sources: Iterable[str]) -> list[Path]:
    """A source may end in the name of a sheet."""
    names = [name for source in sources for name in (source, source.rpartition("#")[0]) if name]
    return [Path(os.path.expanduser(name)) for name in names]  # noqa: PTH111 - It cannot raise.


def existing_store(folder: Path) -> RecoveringStore:
    store = RecoveringStore(folder)
    if not folder.is_dir():
        inside = f"; give its folder, {folder.parent}" * (folder.name == LATEST)
        raise InputError(f"{folder} is not a run folder{inside}")
    if not store.exists():
        raise InputError(f"{folder} is not a run folder: it has no {LATEST}")
    return store


def save(store: Store, checkpoint: Checkpoint) -> None:
    """If this begins a run, the results of any earlier one go: once the checkpoint is safe, and
    before they could be taken for its own."""

    def make_way() -> None:
        for name in () if store.continues else reversed(OUTPUTS):
            remove_file(store.folder / name)

    store.save(checkpoint, make_way)


def complete(
    store: RecoveringStore,
    checkpoint: Checkpoint,
    warn: Callable[[str], None],
    *,
    trusting: bool = False,
) -> tuple[Findings, list[str]]:
    """Mend the folder of a finished run. Also returns the results that had to be written."""
    if not store.recovered:
        store.mend()
    folder, run = store.folder, checkpoint.run
    findings = Findings(checkpoint.problem, run, current_summary(folder, run))
    trusting |= bool(store.recovered)
    return findings, bring_up_to_date(folder, findings, warn, trusting=trusting)
