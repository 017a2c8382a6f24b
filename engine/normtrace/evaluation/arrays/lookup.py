"""Reading a table for many parts. Parts that lie between the same edges share one reading."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from normtrace.compiler.model import Band
from normtrace.evaluation.arrays.arithmetic import same
from normtrace.evaluation.arrays.values import INVALID, Array, Many
from normtrace.evaluation.gaps import Cause, Gap
from normtrace.evaluation.lookup import Finder

if TYPE_CHECKING:
    from normtrace.evaluation.arrays.program import Choices


class ArrayFinder:
    def __init__(self, finder: Finder, column: str, choices: Choices) -> None:
        self.finder, self.column, self.choices = finder, column, choices
        self.names = list(finder.table.keys)
        self.edges = {name: self._edges(name) for name in self.names if name not in finder.choices}

    def find(self, keys: Sequence[Many]) -> Many:
        shape = np.broadcast_shapes(*(np.shape(each) for key in keys for each in key))
        flat = [Many(*(np.broadcast_to(each, shape).ravel() for each in key)) for key in keys]
        groups = np.zeros(len(flat[0].value), np.int64)
        for name, key in zip(self.names, flat, strict=True):
            place = np.where(key.gaps, 0, 1 + self._place(name, key.value)).astype(np.int64)
            groups = groups * (place.max(initial=0) + 1) + place
            _, firsts, groups = np.unique(groups, return_index=True, return_inverse=True)
        readings = np.array([self._reading(flat, each) for each in firsts], float)
        value, rise, start, run, blamed = readings.reshape(-1, 5)[groups].T
        if self.finder.scale:
            along = flat[self.names.index(self.finder.scale)].value
            value = value + rise * (along - start) / run
        if not blamed.any():
            return Many(value.reshape(shape))
        bits = blamed.astype(np.int64)
        gaps = bits & INVALID
        for number, key in enumerate(flat, 1):
            gaps |= np.where(bits >> number & 1, key.gaps, 0)
        return Many(value.reshape(shape), gaps.reshape(shape))

    def _edges(self, name: str) -> Array:
        cells = [row.cells[name] for row in self.finder.table.rows]
        ends = [end.value for cell in cells if isinstance(cell, Band) for end in cell]
        return np.unique([-np.inf, np.inf, *ends, *(c for c in cells if isinstance(c, float))])

    def _place(self, name: str, values: Array) -> Array:
        """Each edge, and each stretch between two, has a number of its own."""
        if name not in self.edges:
            return values
        edges = self.edges[name]
        above = np.searchsorted(edges, values).clip(1, len(edges) - 1)
        at_upper, at_lower = same(values, edges[above]), same(values, edges[above - 1])
        return 2 * above + np.where(at_lower, -1, at_upper)

    def _reading(self, keys: Sequence[Many], part: int) -> tuple[float, ...]:
        """A straight line for the value, and bits for the keys to blame where there is none."""
        asked: list[Any] = []
        for name, (values, gaps) in zip(self.names, keys, strict=True):
            if gaps[part]:
                asked.append(Gap(Cause("missing", name)))
            else:
                value = float(values[part])
                asked.append(value if name in self.edges else self.choices.texts[int(value)])
        found, rows, _ = self.finder.find(asked, self.column, "")
        if isinstance(found, Gap):
            blamed = sum(2 << self.names.index(c.name) if c.name else INVALID for c in found.causes)
            return np.nan, 0, 0, 1, blamed
        if self.finder.scale and len(rows) == 2:
            cells: Any = [row.cells[n] for n in (self.column, self.finder.scale) for row in rows]
            return cells[0], cells[1] - cells[0], cells[2], cells[3] - cells[2], 0
        return self.choices.number(found) if isinstance(found, str) else found, 0, 0, 1, 0
