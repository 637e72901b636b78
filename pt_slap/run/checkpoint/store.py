"""The checkpoints of a folder: the latest, and the one before it or, of a finished run, a copy."""

import os
import sys
from collections.abc import Callable
from contextlib import nullcontext, suppress
from itertools import count
from pathlib import Path

from pt_slap.errors import InputError, PtSlapError
from pt_slap.run.checkpoint.content import Checkpoint
from pt_slap.run.checkpoint.image import Damaged, from_image, is_sealed, to_image
from pt_slap.writers.files import OpenElsewhere, draft_of, drafted, remove_file, write_file

LATEST, PREVIOUS = "checkpoint.h5", "checkpoint.previous.h5"


class Store:
    """Any number of processes may load. Only one may save."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.latest, self.previous = folder, folder / LATEST, folder / PREVIOUS
        self.continues = False
        """Whether a checkpoint has been loaded or saved. If not, `save` replaces both."""
        self.fell_back = False
        """Whether the previous checkpoint stands in for the latest."""

    def exists(self) -> bool:
        return self.latest.exists() or self.previous.exists()

    def load(self, notify: Callable[[str], None]) -> Checkpoint:
        """The latest checkpoint or, with a notice, the previous one. No file is changed."""
        self.fell_back = False
        try:
            checkpoint = _read(self.latest)
        except Damaged as damage:
            if not self.previous.exists():
                raise
            try:
                checkpoint = _read(self.previous)
            except InputError as also:
                raise InputError(f"{damage}; and {also}") from None
            self.fell_back = True
            notify(f"{damage}. Falling back to the previous checkpoint, {self.previous}.")
        self.continues = True
        return checkpoint

    def save(self, checkpoint: Checkpoint, make_way: Callable[[], None] = lambda: None) -> None:
        """Whenever this is cut off, a whole checkpoint stays.

        `make_way` is called once the new one is safe on the disk, before it takes its name.
        """
        image, finished = to_image(checkpoint), checkpoint.run.finished
        try:
            if finished:  # The copy comes first, so that no finished run is ever without one.
                with suppress(OpenElsewhere) if self.continues else nullcontext():
                    write_file(self.previous, image)
            with drafted(self.latest, image):
                make_way()
                if self.fell_back:
                    self._set_aside()
                elif not finished and not self.continues:
                    remove_file(self.previous)
                elif not finished and self.latest.exists():
                    self._keep_as_previous()
        except OpenElsewhere:
            raise
        except OSError as error:
            intact = "; the last checkpoint is intact, so `pt-slap resume` can go on from it"
            raise PtSlapError(
                f"cannot write {error.filename}: {error.strerror}" + intact * (self.continues)
            ) from None
        self.continues = True

    def mend(self) -> None:
        """After `load`: if one file is damaged or missing, copy the other to it."""
        if self.fell_back:
            with drafted(self.latest, self.previous.read_bytes()):
                self._set_aside()
        elif not (self.previous.exists() and is_sealed(self.previous.read_bytes())):
            write_file(self.previous, self.latest.read_bytes())

    def _keep_as_previous(self) -> None:
        """By a second name where the disk allows, so that the first is never absent."""
        if sys.platform == "win32":  # There a reader of one name would hold up the other too.
            with suppress(OpenElsewhere):
                write_file(self.previous, self.latest.read_bytes())
            return
        source = self.latest
        with suppress(OSError):
            os.link(self.latest, draft_of(self.previous))
            source = draft_of(self.previous)
        source.replace(self.previous)
        draft_of(self.previous).unlink(missing_ok=True)  # It stays if both were one file already.

    def _set_aside(self) -> None:
        names = (self.latest.with_name(f"checkpoint.damaged-{k}.h5") for k in count(1))
        with suppress(FileNotFoundError):
            self.latest.rename(next(name for name in names if not name.exists()))
        self.fell_back = False


def _read(path: Path) -> Checkpoint:
    try:
        image = path.read_bytes()
    except FileNotFoundError:
        raise Damaged(f"{path} is missing") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return from_image(image, str(path))
