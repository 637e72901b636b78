"""Names for the NumPy array types in use, and small helpers for such arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Bits = NDArray[np.uint64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]
Days = NDArray[np.datetime64]

_DENSE = 4
"""Integers below this multiple of their count are ranked faster by counting than by sorting."""


def run_starts(keys: Ints) -> Ints:
    """The index at which each run of equal keys begins."""
    fresh = np.ones(len(keys), bool)
    fresh[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(fresh)


def offsets(counts: Ints) -> Ints:
    """Where each of a row of segments begins, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges `start, ..., start + count - 1`, one after another."""
    edges = offsets(counts)
    return np.repeat(starts - edges[:-1], counts) + np.arange(edges[-1])


def fixed_draws(*shape: int) -> Ints:
    """Random numbers, 0 or more, that are the same in every run, whatever its seed."""
    return (np.random.PCG64(0).random_raw(shape) >> 1).astype(np.int64)


def uniform(bits: Bits) -> Floats:
    """Random bits as numbers from 0 up to 1. NumPy keeps only its raw bits the same for good."""
    return (bits >> 11) / 2.0**53


def distinct(keys: Ints) -> Ints:
    """The distinct keys, rising. This is several times as fast as `np.unique`, which hashes."""
    keys = np.sort(keys)
    return keys[run_starts(keys)]


def codes(*columns: NDArray[Any]) -> Ints:
    """Number the distinct rows of some columns from 0, in sorted order."""
    code = _ranks(columns[0])
    for column in columns[1:]:
        rank = _ranks(column)
        code = _ranks(code * (rank.max(initial=0) + 1) + rank)
    return code


def first_rows(keys: Ints) -> Ints:
    """The first row of each distinct key, by rising key."""
    return np.unique(keys, return_index=True)[1]


def is_first(keys: Ints) -> Bools:
    """The rows whose key no earlier row has."""
    first = np.zeros(len(keys), bool)
    first[first_rows(keys)] = True
    return first


def first_in_group(group: Ints, given: Bools | None = None) -> Ints:
    """By row: the first row of its group that is `given`, or the row itself if there is none.
    Groups are numbered from 0."""
    row, first = np.arange(len(group)), np.full(group.max(initial=0) + 1, len(group))
    among = slice(None) if given is None else given
    np.minimum.at(first, group[among], row[among])
    return np.where(first[group] < len(group), first[group], row)


def fingerprints(values: Ints) -> Bits:
    """Numbers that look random, so that their sum tells one multiset of values from another."""
    mixed: Bits = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return mixed


def _ranks(column: NDArray[Any]) -> Ints:
    """The rank of each value among the distinct ones. Texts and small integers need no sort."""
    if column.dtype == object:
        texts = column.tolist()
        rank = {text: k for k, text in enumerate(sorted(set(texts)))}
        if len(rank) == 1:
            return np.zeros(len(texts), np.int64)
        return np.fromiter(map(rank.__getitem__, texts), np.int64, len(texts))
    integers = column.dtype.kind == "i" and len(column) > 0
    if integers and column.min() >= 0 and column.max() < _DENSE * len(column):
        ranks: Ints = np.cumsum(np.bincount(column) > 0, dtype=np.int64) - 1
        return ranks.take(column)
    return np.unique(column, return_inverse=True)[1].astype(np.int64, copy=False)
