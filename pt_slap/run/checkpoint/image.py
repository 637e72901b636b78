"""A checkpoint as bytes: an HDF5 file, with a seal over all of it in its user block.

HDF5 never touches the disk here. It can crash on a full one, and on a damaged file.
"""

import hashlib
import io
import re

import h5py

from pt_slap.errors import InputError
from pt_slap.run.checkpoint.checks import check
from pt_slap.run.checkpoint.content import Checkpoint
from pt_slap.run.checkpoint.migration import migrated
from pt_slap.run.checkpoint.schema import CHECKPOINT, FORMAT_VERSION
from pt_slap.run.checkpoint.tree import Malformed, Tree, read_tree, write_tree

FORMAT = "pt-slap checkpoint"
SEAL_BYTES = 512

_SEALED_SIZE = re.compile(rb"pt-slap checkpoint\nbytes ([0-9]+)\n")


class Damaged(InputError):
    """The file is not as it was written, so an earlier one may stand in for it."""


def to_image(checkpoint: Checkpoint) -> memoryview:
    content = io.BytesIO()
    with h5py.File(content, "w", libver=("v110", "v110"), userblock_size=SEAL_BYTES) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
        write_tree(file, CHECKPOINT.encode(checkpoint))
    image = content.getbuffer()
    image[:SEAL_BYTES] = seal(image)
    return image


def seal(image: bytes | memoryview) -> bytes:
    """What the user block of a whole file holds."""
    digest = hashlib.sha256(memoryview(image)[SEAL_BYTES:]).hexdigest()
    return f"{FORMAT}\nbytes {len(image)}\nsha256 {digest}\n".encode().ljust(SEAL_BYTES, b"\0")


def is_sealed(image: bytes) -> bool:
    return image[:SEAL_BYTES] == seal(image)


def from_image(image: bytes, name: str) -> Checkpoint:
    """Raises `InputError`, with the reason, unless all of it is safe to search from.

    Any other error is a fault in pt-slap, and says nothing about the file.
    """
    size, version = _SEALED_SIZE.match(image), _version(image)
    if version is not None and version > FORMAT_VERSION:
        raise InputError(
            f"{name} is from a newer pt-slap (format version {version}, and this one reads up to "
            f"{FORMAT_VERSION}); upgrade pt-slap"
        )
    if version == 0 and not size:
        raise InputError(f"{name} is an HDF5 file, but not a pt-slap checkpoint")
    if not image:
        raise Damaged(f"{name} is empty")
    if size and len(image) < int(size[1]):
        raise Damaged(f"{name} is cut short: it has {len(image):,} of {int(size[1]):,} bytes")
    if not size and version is None:
        raise Damaged(f"{name} is not a pt-slap checkpoint, or its beginning is damaged")
    if not is_sealed(image):
        raise Damaged(f"{name} is damaged: its checksum does not match")
    try:
        checkpoint: Checkpoint = CHECKPOINT.decode(migrated(_stored(image)), "")
        check(checkpoint)
    except Malformed as flaw:
        raise Damaged(f"{name} is damaged: {flaw}") from None
    return checkpoint


def _stored(image: bytes) -> Tree:
    try:
        with h5py.File(io.BytesIO(image), "r") as file:
            tree = read_tree(file)
    except OSError as error:
        raise Malformed(str(error)) from None
    version = tree.get("format_version")
    if type(version) is not int or version < 1:
        raise Malformed("its format version is unknown")
    return tree


def _version(image: bytes) -> int | None:
    """0 for another kind of HDF5 file, and `None` if it cannot be read.

    This comes before the seal, which a later format may change. HDF5 has checksums of its own
    over all that is read here, though not over text such as the attribute `format`.
    """
    try:
        with h5py.File(io.BytesIO(image), "r") as file:
            ours = "run" in file or image.startswith(FORMAT.encode())
            return int(file.attrs["format_version"]) if ours else 0
    except Exception:  # h5py has no one class of error for a file that it cannot read.
        return None
