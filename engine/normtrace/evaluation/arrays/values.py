"""Many parts' values of one quantity, each with a mask of bits that says why it has none.

A single value has the shape () or (parts,); a list has (rows, 1) or (rows, parts). NaN stands
for arithmetic without an answer until `settled` turns it into a gap, which is done before
anything could swallow it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from normtrace.compiler.model import Kind
from normtrace.units.limits import SLACK

Array = Any
"""A NumPy array, or a scalar that broadcasts like one."""

INVALID, ABSENT = 1, 2
"""The higher bits each stand for a missing input. Masks merge by `|`, and ABSENT wins."""


class Many(NamedTuple):
    value: Array
    """A choice is held as a number; a list of rows as a dict of columns."""
    gaps: Array = 0


class Given(NamedTuple):
    value: Array
    where: Array
    """Which parts give the input."""


class Chunk(NamedTuple):
    values: list[Any]
    given: dict[str, Given]
    size: int

    def copy(self) -> Chunk:
        return Chunk(self.values.copy(), self.given, self.size)

    def take(self, parts: Array) -> Chunk:
        values = [each and Many(*(taken(x, parts) for x in each)) for each in self.values]
        given = {n: Given(*(taken(x, parts) for x in each)) for n, each in self.given.items()}
        return Chunk(values, given, len(parts))


Compute = Callable[[Chunk], Many]


class OneByOne(Exception):
    """The parts' lists differ in length, so they cannot share an array."""


def taken(array: Array, parts: Array) -> Array:
    varies = isinstance(array, np.ndarray) and array.ndim and array.shape[-1] > 1
    return array[..., parts] if varies else array


def is_whole(gaps: Array) -> bool:
    """A quick test that is true only where no part has a gap."""
    return type(gaps) is int and not gaps


def is_absent(gaps: Array) -> Array:
    return np.bitwise_and(gaps, ABSENT) != 0


def open_gaps(gaps: Array) -> Array:
    """The gaps that make a part undetermined."""
    return gaps if is_whole(gaps) else np.where(is_absent(gaps), 0, gaps)


def spoiled(many: Many, where: Array) -> Many:
    """With a gap for the parts that had none and are marked."""
    if not np.any(where):
        return many
    return Many(many.value, np.where(where & np.equal(many.gaps, 0), INVALID, many.gaps))


def settled(many: Many, kind: Kind | None = None) -> Many:
    """With gaps for NaN and for what is outside the kind's range, and without negative zeros."""
    value = many.value
    if type(value) is dict or (value := np.asarray(value)).dtype.kind != "f" or not value.size:
        return many
    low, high = kind.interval if kind else (-np.inf, np.inf)
    least = np.minimum.reduce(value, None)
    if not least > 0:
        many = Many(value + 0.0, many.gaps)
    whole = kind is not None and kind.whole
    if least >= low and (high == np.inf or np.maximum.reduce(value, None) <= high) and not whole:
        return many
    return spoiled(many, ~allowed(value, kind or Kind()))


def allowed(value: Array, kind: Kind) -> Array:
    low, high = kind.interval
    inside = (value >= low) & (value <= high)
    if kind.whole:
        size = np.abs(value)
        inside &= (size > 1e15) | (np.abs(value - np.round(value)) <= SLACK * size)
    return inside


def either(condition: Array, first: Callable[[], Many], second: Callable[[], Many]) -> Many:
    """A side that no part takes is not computed."""
    count = np.count_nonzero(condition)
    if count in (0, np.size(condition)):
        return first() if count else second()
    a, b = first(), second()
    if type(a.value) is dict or type(b.value) is dict:
        raise OneByOne
    whole = is_whole(a.gaps) and is_whole(b.gaps)
    return Many(
        _select(condition, a.value, b.value), 0 if whole else np.where(condition, a.gaps, b.gaps)
    )


def _select(condition: Array, a: Array, b: Array) -> Array:
    """`np.where` by masking bits. It takes no branch, so a mixed condition costs a third."""
    if not (a.shape == b.shape == condition.shape and a.dtype == b.dtype == float):
        return np.where(condition, a, b)
    bits = np.bitwise_xor(a.view(np.int64), b.view(np.int64))
    bits *= condition
    bits ^= b.view(np.int64)
    return bits.view(float)


def first_gap(gaps: Array) -> Array:
    """A list has the gap of its first row that has one."""
    if type(gaps) is int or gaps.ndim < 2:
        return gaps
    if not len(gaps):
        return 0
    return np.take_along_axis(gaps, (gaps != 0).argmax(axis=0)[None], axis=0)[0]


def blank(kind: Kind, gaps: int) -> Many:
    """Something of the right shape to stand where there is no value."""
    if kind.columns:
        return Many({name: np.full((1, 1), np.nan) for name in kind.columns}, gaps)
    filler = False if kind.form == "truth" else np.nan
    return Many(np.full((1, 1) if kind.over else (), filler), gaps)
