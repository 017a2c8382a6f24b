"""A check's demand, capacity and utilization, and the sentence that says why it came out so."""

from __future__ import annotations

import math
from typing import NamedTuple

from normtrace.compiler import terms as t
from normtrace.compiler.printing import formula
from normtrace.compiler.terms import Term
from normtrace.evaluation.program import Run
from normtrace.results.working import put_in
from normtrace.units.display import digits_to_tell, quantity_text
from normtrace.units.limits import OPPOSITE, same
from normtrace.units.unit import Unit


class Comparison(NamedTuple):
    left: float
    operator: str
    """As it turned out, which for a failing check is the opposite of the rule's."""
    right: float
    unit: Unit
    demand: float
    capacity: float

    @property
    def digits(self) -> int:
        if same(self.left, self.right):
            return 4
        return digits_to_tell(self.left / self.unit.size, self.right / self.unit.size)


def comparison(run: Run, term: Term, passes: bool) -> Comparison | None:
    """`term` is the branch that a decided check took."""
    if not isinstance(term, t.Limit):
        return None
    left, right = run(term.left), run(term.right)
    demand, capacity = (left, right) if term.operator[0] == "<" else (right, left)
    operator = term.operator if passes else OPPOSITE[term.operator]
    return Comparison(left, operator, right, term.unit, demand, capacity)


def utilization(demand: float, capacity: float, passes: bool) -> float:
    """Without a capacity above zero the ratio means nothing, so it only tells the outcome."""
    if capacity > 0:
        return demand / capacity
    return 0.0 if passes else math.inf


def sentence(run: Run, term: Term, passes: bool) -> str:
    """Such as `gamma_f = 1.726 < 2`."""
    found = comparison(run, term, passes)
    if found is None or not isinstance(term, t.Limit):
        numbers = formula(put_in(run, term, 6 if passes else 13))
        detail = f" ({numbers})" if numbers != formula(term) else ""
        return f"{formula(term)} is {str(passes).lower()}{detail}"
    sides = []
    for side, value in ((term.left, found.left), (term.right, found.right)):
        number = quantity_text(value, found.unit, found.digits)
        sides.append(
            number
            if isinstance(side, t.Const) or formula(side) == number
            else f"{formula(side)} = {number}"
        )
    return f" {found.operator} ".join(sides)
