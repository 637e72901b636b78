"""A TOML file of settings: a warehouse's, or a sweep's."""

import os
import re
import tomllib
from typing import Any

from pt_slap.errors import InputError
from pt_slap.readers import limits
from pt_slap.readers.formats.decoding import Decoder, local_path
from pt_slap.readers.notes import Notes, quoted


def toml_text(path: str | os.PathLike[str]) -> str:
    """The text of a TOML file, however an editor saved it."""
    name, content = os.fspath(path), b""
    try:
        with local_path(path).open("rb") as file:
            for block in Decoder(name, None, Notes()).blocks(file):
                content += block
                if len(content) > limits.SETTINGS_BYTES:
                    raise InputError(f"{name} is too large to be a file of settings")
    except OSError as error:
        raise InputError(f"cannot read {name[:300]}: {error.strerror}") from None
    return content.decode().replace("\xa0", " ")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    name, text = os.fspath(path), toml_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line ([0-9]+)", str(error))
        shown = f": {quoted(text.split(chr(10))[int(line[1]) - 1].strip())}" if line else ""
        raise InputError(f"{name} is not valid TOML: {str(error)[:200]}{shown}") from None
