"""A warehouse file with some keys changed, and all else as its author wrote it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from pt_slap.readers.formats.decoding import local_path
from pt_slap.readers.settings.toml_file import toml_text
from pt_slap.readers.settings.warehouse import FLOOR_TABLES


def edited(source: Path | None, changes: Mapping[str, Mapping[str, Any]], target: Path) -> str:
    """The text for `target`, from whose folder the tables of `[floor]` are still found."""
    document: Any = tomlkit.parse(toml_text(source) if source else "")
    for section, values in changes.items():
        if values:
            document.setdefault(section, tomlkit.table())
            for key, value in values.items():
                document[section][key] = value
    floor = document.get("floor", {})
    if source and (folder := local_path(source).parent.resolve()) != target.parent.resolve():
        for key in (key for key in FLOOR_TABLES if isinstance(floor.get(key), str)):
            floor[key] = _seen_from(target.parent.resolve(), folder, floor[key])
    return tomlkit.dumps(document)


def _seen_from(here: Path, folder: Path, name: str) -> str:
    if name.startswith("~") or Path(name).is_absolute():
        return name
    same_drive = folder.anchor == here.anchor
    return Path(os.path.relpath(folder / name, here) if same_drive else folder / name).as_posix()
