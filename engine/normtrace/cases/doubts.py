"""Warnings of a case's formula that is well formed, but may not mean what its writer thinks."""

from __future__ import annotations

from collections.abc import Iterator

from normtrace.cases.model import Supplied
from normtrace.compiler import terms as t
from normtrace.compiler.model import Kind
from normtrace.units.numbers import Mark, looks_like_thousands


def doubts(formula: Supplied, kind: Kind, mark: Mark) -> Iterator[tuple[str, str]]:
    """Each a message and a hint. `kind` is that of the formula's result."""
    assert formula.term
    constants = [each.text for each in t.walk(formula.term) if isinstance(each, t.Const)]
    for digits in dict.fromkeys(each.partition(" ")[0] for each in constants):
        if mark != "point" and looks_like_thousands(digits):
            yield (
                f"{digits} is read as {float(digits):g}: a formula always has the decimal point",
                f"write {float(digits):g}, or {digits.replace('.', '')}",
            )
    units = [each.kind.unit.text for each in (formula.drawn or {}).values()]
    # In a ratio of two speeds the factor cancels.
    has_turns = sum("rpm" in each for each in (*constants, *units)) == 1
    has_pi = any(each in ("pi", "π") for each in constants)
    if has_turns and kind.unit.dimension.mass and not has_pi:
        yield (
            "rpm counts turns, but this force, torque or power has no factor pi",
            "an angular speed is 2 * pi * n",
        )
