"""Terms become functions over a chunk of parts. They mirror `evaluation.closures` case by case."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from normtrace.compiler import terms as t
from normtrace.compiler.terms import Term
from normtrace.evaluation.arrays.arithmetic import OPERATIONS, aggregate
from normtrace.evaluation.arrays.lookup import ArrayFinder
from normtrace.evaluation.arrays.roots import solve
from normtrace.evaluation.arrays.values import (
    ABSENT,
    INVALID,
    Array,
    Chunk,
    Compute,
    Many,
    either,
    first_gap,
    is_absent,
    is_whole,
    open_gaps,
    settled,
    spoiled,
)
from normtrace.units.limits import COMPARISONS

if TYPE_CHECKING:
    from normtrace.evaluation.arrays.program import ArrayProgram

_NO_CASE = Many(np.False_, INVALID)
_UNMEASURED = Many(np.float64(np.nan))


class Closures:
    def __init__(self, program: ArrayProgram) -> None:
        self.program = program
        self.slots = program.scalar.slots

    def whole(self, term: Term) -> Compute:
        """For a term of any shape. A list's gap is that of the whole list."""
        if isinstance(term, t.When | t.Valid):
            return self._conditional(term, self.whole(term.term))
        over = t.rows_of(term)
        return self._per_row(term, over) if over and type(term) is not t.Ref else self.single(term)

    def single(self, term: Term) -> Compute:
        match term:
            case t.Const(value):
                constant = Many(self.program.lifted(value))
                return lambda _: constant
            case t.Ref(name, _, column):
                slot = self.slots[name]
                if column:
                    return lambda c: Many(c.values[slot].value[column], c.values[slot].gaps)
                return lambda c: c.values[slot]
            case t.Given(name):
                if self.program.model.quantities[name].is_input:
                    return lambda c: Many(c.given[name].where if name in c.given else np.False_)
                return lambda c: Many(~is_absent(c.values[self.slots[name]].gaps))
            case t.Op("and" | "or" as operator, (left, right)):
                return self._logical(operator == "and", self.single(left), self.single(right))
            case t.Op(operator, operands):
                # Comparisons and powers can swallow a NaN; a negative zero would flip an infinity.
                careful = operator in COMPARISONS or operator == "^"
                divisor = operator == "/" and _may_be_negative_zero(operands[1])
                reads = [
                    (self.sound if careful or (divisor and number) else self.single)(each)
                    for number, each in enumerate(operands)
                ]
                return _operation(OPERATIONS[operator], reads)
            case t.Limit():
                return self._limit(term)
            case t.IsOneOf(subject, options, negated):
                numbers = [self.program.choices.number(each) for each in options]
                return _operation(
                    lambda x: np.isin(x, numbers, invert=negated), [self.single(subject)]
                )
            case t.Aggregate(inner, function, over):
                rows = self.whole(inner) if function != "count" else self._any_column(over)
                return lambda c: aggregate(function, rows(c))
            case t.Cases():
                return self._cases(term, self.single, _NO_CASE)
            case t.Cited(inner):
                return self.single(inner)
            case t.Lookup(table, keys, column):
                finder = self.program.scalar.finder(table)
                find = ArrayFinder(finder, column, self.program.choices).find
                reads = [self.sound(each) for each in keys]
                return lambda c: find([read(c) for read in reads])
            case t.AsNumber(inner, unit):
                return _operation(lambda x: x / unit.size, [self.single(inner)])
            case t.AsQuantity(inner, unit):
                return _operation(lambda x: x * unit.size, [self.single(inner)])
            case t.WhatIf() | t.Solve():
                return self._varied(term)
            case _:
                return self._conditional(term, self.single(term.term))

    def sound(self, term: Term) -> Compute:
        """Like `single`, but with a gap in place of each NaN."""
        read = self.single(term)
        return read if isinstance(term, t.Const | t.Ref) else lambda c: settled(read(c))

    def utilization(self, term: Term) -> Compute:
        """Of a check's term: demand over capacity on the branch taken, and NaN without a limit."""
        match term:
            case t.When(inner) | t.Valid(inner) | t.Cited(inner):
                return self.utilization(inner)
            case t.Cases():
                return self._cases(term, self.utilization, _UNMEASURED)
            case t.Limit(operator, left, right):
                reads = self.single(left), self.single(right)

                def ratio(a: Array, b: Array) -> Array:
                    demand, capacity = (a, b) if operator[0] == "<" else (b, a)
                    if np.min(capacity) > 0:
                        return demand / capacity
                    told = np.where(OPERATIONS[operator](a, b), 0.0, np.inf)
                    return np.where(capacity > 0, demand / capacity, told)

                return _operation(ratio, reads)
        return lambda _: _UNMEASURED

    def _logical(self, undecided: bool, first: Compute, second: Compute) -> Compute:
        def logical(chunk: Chunk) -> Many:
            known = first(chunk)
            goes_on = np.equal(known.value, undecided) & np.equal(known.gaps, 0)
            return either(goes_on, lambda: second(chunk), lambda: known)

        return logical

    def _limit(self, term: t.Limit) -> Compute:
        left, right = self.sound(term.left), self.sound(term.right)
        compare = OPERATIONS[term.operator]

        def limit(chunk: Chunk) -> Many:
            a, b = left(chunk), right(chunk)
            result = Many(compare(a.value, b.value), a.gaps | b.gaps)
            endless = np.isinf(b.value)
            return spoiled(result, endless & (a.value == b.value)) if endless.any() else result

        return limit

    def _cases(self, term: t.Cases, make: Callable[[Term], Compute], none: Many) -> Compute:
        conditions = [self.single(each) for each in term.conditions]
        values = [make(each) for each in term.values]

        def chosen(chunk: Chunk, number: int = 0) -> Many:
            if number == len(conditions):
                if len(values) > number:
                    return values[number](chunk)
                shaped = values[0](chunk).value
                return Many(shaped, none.gaps) if none.gaps else none
            holds, gaps = conditions[number](chunk)
            result = either(holds, lambda: values[number](chunk), lambda: chosen(chunk, number + 1))
            if is_whole(gaps):
                return result
            return Many(result.value, np.where(gaps, gaps, result.gaps))

        return chosen

    def _conditional(self, term: t.When | t.Valid, value: Compute) -> Compute:
        condition = self.single(term.condition)

        def conditional(chunk: Chunk) -> Many:
            (holds, doubt), result = condition(chunk), value(chunk)
            if is_whole(doubt) and holds.all():
                return result
            if isinstance(term, t.When):
                gaps = np.where(doubt, doubt, np.where(holds, result.gaps, ABSENT))
            else:
                gaps = np.where(doubt, open_gaps(doubt), np.where(holds, 0, INVALID)) | result.gaps
            return Many(result.value, gaps)

        return conditional

    def _any_column(self, over: str) -> Compute:
        def column(chunk: Chunk) -> Many:
            rows, gaps = chunk.values[self.slots[over]]
            return Many(next(iter(rows.values())) if type(rows) is dict else rows, gaps)

        return column

    def _per_row(self, term: Term, over: str) -> Compute:
        read, column = self.sound(term), self._any_column(over)

        def per_row(chunk: Chunk) -> Many:
            rows, (value, gaps) = column(chunk), read(chunk)
            shape = np.broadcast_shapes((len(rows.value), 1), np.shape(value), np.shape(gaps))
            gaps = gaps if is_whole(gaps) else first_gap(np.broadcast_to(gaps, shape))
            return Many(np.broadcast_to(value, shape), gaps | rows.gaps)

        return per_row

    def _varied(self, term: t.WhatIf | t.Solve) -> Compute:
        inner = t.sides(term)
        reads = [self.sound(each) for each in t.parts(term)]
        slot, formulas = self.slots[term.name], self.program.formulas
        steps = [
            (self.slots[n], formulas[n]) for n in self.program.scalar.between(term.name, inner)
        ]

        def varied(chunk: Chunk, value: Array) -> Chunk:
            trial = chunk.copy()
            trial.values[slot] = Many(value)
            for own_slot, compute in steps:
                trial.values[own_slot] = compute(trial)
            return trial

        def what_if(chunk: Chunk) -> Many:
            value, gaps = reads[1](chunk)
            result = reads[0](varied(chunk, value))
            return (
                result if is_whole(gaps) else Many(result.value, np.where(gaps, gaps, result.gaps))
            )

        def sides(chunk: Chunk, value: Array) -> tuple[Array, Array, Array]:
            trial = varied(chunk, value)
            left, right = reads[0](trial), reads[1](trial)
            return left.value, right.value, left.gaps | right.gaps

        if isinstance(term, t.WhatIf):
            return what_if
        return lambda c: solve(sides, c, reads[2](c), reads[3](c))


def _may_be_negative_zero(term: Term) -> bool:
    match term:
        case t.Op("ln" | "log10" | "exp" | "abs") | t.Op("^", (_, t.Const(2))):
            return False
        case t.Op("sqrt", (inner,)) | t.Cited(inner):
            return _may_be_negative_zero(inner)
    return True


def _operation(compute: Callable[..., Array], reads: Sequence[Compute]) -> Compute:
    first, second = reads[0], reads[-1]

    def of_two(chunk: Chunk) -> Many:
        (a, gaps), (b, more) = first(chunk), second(chunk)
        return Many(compute(a, b), gaps | more)

    def operation(chunk: Chunk) -> Many:
        values, gaps = [], 0
        for read in reads:
            value, own = read(chunk)
            values.append(value)
            gaps = gaps | own
        return Many(compute(*values), gaps)

    return of_two if len(reads) == 2 else operation
