"""The bisection of `evaluation.roots`, step for step, for many parts at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from normtrace.evaluation.arrays.arithmetic import same
from normtrace.evaluation.arrays.values import INVALID, Array, Chunk, Many, is_whole, spoiled
from normtrace.evaluation.roots import MOST_HALVINGS, RESIDUAL

Sides = Callable[[Chunk, Array], tuple[Array, Array, Array]]
"""The two sides at a trial value, and their gaps."""


def solve(sides: Sides, chunk: Chunk, start: Many, end: Many) -> Many:
    low, high = start.value, end.value
    ordered = np.isfinite(low) & np.isfinite(high) & (low < high)
    gaps = spoiled(Many(low, start.gaps | end.gaps), ~ordered).gaps
    (a, b, at_low), (c, d, at_high) = sides(chunk, low), sides(chunk, high)
    gaps = np.where(gaps, gaps, at_low | at_high)
    low, high, a, b, c, d, gaps = (
        np.broadcast_to(each, chunk.size) for each in (low, high, a, b, c, d, gaps)
    )
    met = same(a, b) | same(c, d)
    roots = np.where(same(a, b), low, high)
    gaps = np.where((gaps == 0) & ~met & ((a > b) == (c > d)), INVALID, gaps)
    parts = np.flatnonzero((gaps == 0) & ~met)
    if len(parts):
        scale = np.fmin(abs(a - b), abs(c - d))
        ends = (each[parts] for each in (low, high, a > b, scale))
        roots[parts], gaps[parts] = _halve(sides, chunk.take(parts), *ends)
    return Many(roots, gaps)


def _halve(
    sides: Sides, chunk: Chunk, low: Array, high: Array, starts_above: Array, scale: Array
) -> Many:
    logarithmic = low > 0
    left = right = np.full(len(low), np.nan)
    gaps = np.zeros(len(low), np.int64)
    for _ in range(MOST_HALVINGS):
        middle = np.where(logarithmic, np.sqrt(low) * np.sqrt(high), low / 2 + high / 2)
        going = (low < middle) & (middle < high) & (gaps == 0)
        if not going.any():
            break
        a, b, found = sides(chunk, middle)
        if not is_whole(found):
            gaps = np.where(going, found, gaps)
        left, right = np.where(going, a, left), np.where(going, b, right)
        onward, exact = (left > right) == starts_above, left == right
        low = np.where(going & (onward | exact), middle, low)
        high = np.where(going & (~onward | exact), middle, high)
    room = np.maximum(np.maximum(abs(left), abs(right)), np.where(scale < np.inf, scale, 0))
    close = (left == right) | (np.isfinite(room) & (abs(left - right) <= RESIDUAL * room))
    return spoiled(Many(low, gaps), ~close)
