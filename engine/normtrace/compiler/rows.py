"""Which rows of a table a key can match."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product
from typing import cast

from normtrace.compiler.model import Band, Bound, Cell, Row, Table
from normtrace.diagnostics import Refusal
from normtrace.units.limits import COMPARISONS, same

_MOST_ALONGSIDE = 200
_EVERYTHING = Band(Bound(">=", -math.inf), Bound("<=", math.inf))


def grouped(table: Table) -> dict[tuple[str, ...], list[Row]]:
    """The rows for each combination of the choice keys, sorted by their numeric keys."""
    choices = [name for name, role in table.keys.items() if role == "choice"]
    numeric = _numeric_keys(table)
    groups = defaultdict(list)
    for row in sorted(table.rows, key=lambda each: [_start(each.cells[n]) for n in numeric]):
        for key in product(*(cast("tuple[str, ...]", row.cells[name]) for name in choices)):
            groups[key].append(row)
    return dict(groups)


def band(cell: Cell) -> Band:
    if isinstance(cell, float):
        return Band(Bound(">=", cell), Bound("<=", cell))
    return cell if isinstance(cell, Band) else _EVERYTHING


def holds(cell: Cell, value: float) -> bool:
    return all(COMPARISONS[operator](value, limit) for operator, limit in band(cell))


def overlapping(table: Table, rows: list[Row]) -> tuple[Row, Row] | None:
    """Two of a group's rows that one key would match."""
    numeric = _numeric_keys(table)
    if numeric:
        # Going along the key with the most values leaves the fewest rows to compare.
        along = max(numeric, key=lambda name: len({row.cells[name] for row in rows}))
        numeric.sort(key=lambda name: name != along)
        rows = sorted(rows, key=lambda row: _start(row.cells[along]))
    open_rows: list[Row] = []
    for row in rows:
        if len(open_rows) > _MOST_ALONGSIDE:
            message = f"more than {_MOST_ALONGSIDE} rows of this table share one {numeric[0]}"
            raise Refusal(message, "split it into smaller tables")
        if numeric:
            open_rows = [each for each in open_rows if _meet(each, row, numeric[0])]
        for earlier in open_rows:
            if all(_meet(earlier, row, name) for name in numeric):
                return earlier, row
        open_rows.append(row)
    return None


def _numeric_keys(table: Table) -> list[str]:
    """The interpolated or stepped key first."""
    numeric = [name for name, role in table.keys.items() if role != "choice"]
    return sorted(numeric, key=lambda name: table.keys[name] == "in bands")


def _start(cell: Cell) -> tuple[float, bool]:
    low = band(cell).low
    return low.value, low.operator == ">"


def _meet(a: Row, b: Row, key: str) -> bool:
    first, second = band(a.cells[key]), band(b.cells[key])
    return _reaches(first.high, second.low) and _reaches(second.high, first.low)


def _reaches(high: Bound, low: Bound) -> bool:
    if same(high.value, low.value):
        return high.operator == "<=" and low.operator == ">="
    return high.value > low.value
