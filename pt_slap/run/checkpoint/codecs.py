"""The types that the schema is written in. Each converts a value to its stored form, and back."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

import numpy as np

from pt_slap.errors import InputError
from pt_slap.run.checkpoint.tree import Malformed, Tree

_REQUIRED = object()


class Codec(Protocol):
    def encode(self, value: Any) -> Any: ...

    def decode(self, stored: Any, path: str) -> Any:
        """Raises `Malformed`, naming `path`, if `stored` is not of this type."""


def _expect(holds: bool, path: str) -> None:
    if not holds:
        raise Malformed(f"{path} is of the wrong type")


@dataclass(frozen=True)
class Scalar:
    kind: type

    def encode(self, value: Any) -> Any:
        return self.kind(value)

    def decode(self, stored: Any, path: str) -> Any:
        _expect(type(stored) is self.kind, path)
        return stored


class Number:
    """An integer or a float, which stays what it is."""

    def encode(self, value: Any) -> Any:
        return value.item() if isinstance(value, np.generic) else value

    def decode(self, stored: Any, path: str) -> Any:
        _expect(type(stored) in (int, float), path)
        return stored


@dataclass(frozen=True)
class Array:
    """An array of one of `dtypes`. Any other is stored as the last of them."""

    dtypes: tuple[str, ...]
    restore: Callable[[Any], Any] = np.asarray

    def encode(self, value: Any) -> Any:
        fits = isinstance(value, np.ndarray) and value.dtype.name in self.dtypes
        return value if fits else np.asarray(value, self.dtypes[-1])

    def decode(self, stored: Any, path: str) -> Any:
        _expect(isinstance(stored, np.ndarray) and stored.dtype.name in self.dtypes, path)
        return self.restore(stored)


class NarrowFloats:
    """An array of floats, in single precision where that loses nothing."""

    def encode(self, value: Any) -> Any:
        narrow = value.astype(np.float32)
        return narrow if ((narrow == value) | np.isnan(narrow)).all() else value

    def decode(self, stored: Any, path: str) -> Any:
        return Array(("float32", "float64")).decode(stored, path).astype(np.float64, copy=False)


class Bytes:
    def encode(self, value: Any) -> Any:
        return np.frombuffer(value, np.uint8)

    def decode(self, stored: Any, path: str) -> Any:
        _expect(isinstance(stored, np.ndarray) and stored.ndim == 1, path)
        return Array(("uint8",)).decode(stored, path).tobytes()


@dataclass(frozen=True)
class TupleOf:
    """A JSON array."""

    item: Codec

    def encode(self, value: Any) -> Any:
        return [self.item.encode(each) for each in value]

    def decode(self, stored: Any, path: str) -> Any:
        _expect(isinstance(stored, list), path)
        return tuple(self.item.decode(each, f"{path}/{k}") for k, each in enumerate(stored))


@dataclass(frozen=True)
class MappingOf:
    """A JSON object whose keys are data."""

    item: Codec

    def encode(self, value: Any) -> Any:
        return {key: self.item.encode(each) for key, each in value.items()}

    def decode(self, stored: Any, path: str) -> Any:
        _expect(isinstance(stored, dict), path)
        return {key: self.item.decode(each, f"{path}/{key}") for key, each in stored.items()}


class Plain:
    """Any JSON value, which whoever uses it must check."""

    def encode(self, value: Any) -> Any:
        return value

    def decode(self, stored: Any, path: str) -> Any:
        return stored


@dataclass(frozen=True)
class Json:
    """A value as the text of one attribute."""

    content: Codec

    def encode(self, value: Any) -> Any:
        return json.dumps(self.content.encode(value))

    def decode(self, stored: Any, path: str) -> Any:
        _expect(isinstance(stored, str), path)
        try:
            plain = json.loads(stored)
        except (ValueError, RecursionError):
            raise Malformed(f"{path} is not JSON") from None
        return self.content.decode(plain, path)


class Field(NamedTuple):
    name: str
    """In the file."""
    attribute: str
    """In Python. One of a part, as in `part.name`, is given to `build` by its last name."""
    codec: Codec
    default: Any = _REQUIRED
    """The value where the file has none. It is never written, and nor is `None`."""


class Record:
    """An object as a group. `build` takes its attributes, and may refuse them with `InputError`."""

    def __init__(self, build: Callable[..., Any], *fields: Field) -> None:
        self.build, self.fields = build, fields

    def encode(self, value: Any) -> Tree:
        return {
            field.name: field.codec.encode(part)
            for field in self.fields
            if (part := attrgetter(field.attribute)(value)) is not None
            and (field.default is None or field.default is _REQUIRED or part != field.default)
        }

    def decode(self, stored: Any, path: str) -> Any:
        _expect(isinstance(stored, dict), path)
        values = {}
        for name, attribute, codec, default in self.fields:
            keyword = attribute.rpartition(".")[2]
            if name in stored:
                values[keyword] = codec.decode(stored[name], f"{path}/{name}")
            elif default is _REQUIRED:
                raise Malformed(f"{path}/{name} is missing")
            else:
                values[keyword] = default
        try:
            return self.build(**values)
        except InputError as refusal:
            raise Malformed(str(refusal)) from None


FLAG, INT, FLOAT, TEXT = Scalar(bool), Scalar(int), Scalar(float), Scalar(str)
NUMBER, NARROW_FLOATS, BYTES, PLAIN = Number(), NarrowFloats(), Bytes(), Plain()
INT32S = Array(("int32",))
FLAGS, INTS, FLOATS = Array(("bool",)), Array(("int32", "int64")), Array(("float64",))
TEXTS, TEXT_TUPLE = Array(("object",)), Array(("object",), tuple)
DAYS = Array(("int64",), lambda days: days.astype("datetime64[D]"))
