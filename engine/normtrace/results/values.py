"""Values as results give them: in the quantity's own unit, with long lists summarised."""

from __future__ import annotations

import math
from typing import Any

from normtrace.compiler.model import Kind
from normtrace.results.schema import Extent, Number, Summary
from normtrace.units.display import in_unit, number_text, quantity_text
from normtrace.units.unit import ONE, Unit

LONGEST_LIST = 100
_LONGEST_LIST_IN_TEXT = 6


def json_number(value: float, unit: Unit = ONE) -> Number:
    shown = in_unit(value, unit)
    return shown if math.isfinite(shown) else "inf" if shown > 0 else "-inf"


def json_value(value: Any, kind: Kind) -> Any:
    """None for a list too long to give in full."""
    if isinstance(value, dict):
        columns = [json_value(value[name], column) for name, column in kind.columns.items()]
        rows = () if None in columns else zip(*columns, strict=True)
        return (
            None if None in columns else [dict(zip(kind.columns, row, strict=True)) for row in rows]
        )
    if isinstance(value, list):
        return [json_value(each, kind) for each in value] if len(value) <= LONGEST_LIST else None
    return json_number(value, kind.unit) if isinstance(value, float) else value


def columns_of(name: str, value: Any, kind: Kind) -> dict[str, tuple[list[Any], Kind]]:
    """A list, or a list of rows, as named columns; nothing for a single value."""
    if isinstance(value, dict):
        return {column: (value[column], own) for column, own in kind.columns.items()}
    return {name: (value, kind)} if isinstance(value, list) else {}


def summary(name: str, value: Any, kind: Kind) -> Summary | None:
    columns = columns_of(name, value, kind)
    extents = {
        column: Extent(
            unit=own.unit.text,
            min=json_number(min(values), own.unit) if values else None,
            max=json_number(max(values), own.unit) if values else None,
        )
        for column, (values, own) in columns.items()
        if own.form == "number"
    }
    return next(
        (Summary(count=len(values), columns=extents) for values, _ in columns.values()), None
    )


def value_text(value: Any, kind: Kind, digits: int = 4) -> str:
    if isinstance(value, dict):
        columns = (f"{n} {_list_text(value[n], own, digits)}" for n, own in kind.columns.items())
        count = len(next(iter(value.values())))
        return f"{count} row{'s' * (count != 1)}: {'; '.join(columns)}"
    if isinstance(value, list):
        start = f"{len(value)} values " if len(value) > _LONGEST_LIST_IN_TEXT else ""
        return start + _list_text(value, kind, digits)
    if isinstance(value, float):
        return quantity_text(value, kind.unit, digits)
    return str(value).lower() if isinstance(value, bool) else str(value)


def utilization_text(utilization: Number | None, fails: bool) -> str:
    """With enough decimals that a failing check never shows 1.000."""
    if utilization is None:
        return ""
    value = float(utilization)
    if 0 < value < 0.0005:
        return "<0.001"
    if abs(value) >= 1000:
        return number_text(value, 3)
    decimals = next((n for n in range(3, 14) if not fails or round(value, n) != 1), 3)
    return f"{value:.{decimals}f}"


def _list_text(values: list[Any], kind: Kind, digits: int) -> str:
    bare = Kind(kind.form, kind.unit._replace(text=""))
    if len(values) <= _LONGEST_LIST_IN_TEXT:
        text = f"[{', '.join(value_text(each, bare, digits) for each in values)}]"
    else:
        text = "from " + " to ".join(value_text(end(values), bare, digits) for end in (min, max))
    return f"{text} {kind.unit.text}".rstrip()
