"""Turns the options of `solve`, however they were given, into a request."""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from pt_slap.errors import InputError
from pt_slap.run.checkpoint.content import Request
from pt_slap.search.parameters import Parameters

_OF_SEARCH = tuple(field.name for field in fields(Parameters))
OPTIONS = (*_OF_SEARCH, "weeks", "xlsx", "checkpoint_every")


def request_of(**given: Any) -> Request:
    """The keywords are `OPTIONS`."""
    half_life = given.get("half_life")
    if auto := isinstance(half_life, str):
        if half_life.lower() != "auto":
            raise InputError(f"half_life must be a number of days or 'auto', not {half_life!r}")
        del given["half_life"]
    options = Parameters(**{name: given.pop(name) for name in _OF_SEARCH if name in given})
    minutes = options.minutes_per_move
    if options.hours is None:  # Then they have no say in the search.
        options = replace(options, minutes_per_move=None)
    return Request(options, auto, minutes, **given)


def typed_number(text: str | None) -> Any:
    """A number as people type it, such as 1e7 or 10_000_000. Other text is left to be refused."""
    for kind in (int, float):
        with suppress(ValueError, TypeError):
            return kind(text)  # type: ignore[arg-type]
    return text
