"""Whether cases without an `otherwise` cover everything, by trying each way their tests can go."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from typing import Any

from normtrace.compiler import terms as t
from normtrace.compiler.model import Kind, Model
from normtrace.compiler.operators import constant
from normtrace.compiler.printing import formula
from normtrace.compiler.terms import Term
from normtrace.results.values import value_text
from normtrace.units.limits import COMPARISONS

_MOST_TRIES = 20_000
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}


def uncovered(model: Model, conditions: Sequence[Term], assumed: Sequence[Term]) -> str | None:
    """An instance that no condition covers although all that is `assumed` holds."""
    return next(filter(None, islice(_instances(model, conditions, assumed), _MOST_TRIES)), None)


def is_shadowed(model: Model, condition: Term, earlier: Sequence[Term]) -> bool:
    """Whether it is certain that one of the earlier conditions holds wherever this one does."""
    instances = enumerate(_instances(model, earlier, [condition]), 1)
    return not any(found or tries >= _MOST_TRIES // 10 for tries, found in instances)


def _instances(model: Model, conditions: Sequence[Term], assumed: Sequence[Term]) -> Iterator[str]:
    """For each way that the tests can go: its text where it is not covered, and else nothing."""
    limits: dict[str, set[Any]] = defaultdict(set)
    for condition in (*conditions, *assumed):
        for subject, _, other in _tests(condition):
            limits[subject].update(other if isinstance(other, tuple) else [other])
    kinds = {
        name: model.quantities[name].kind if name in model.quantities else None for name in limits
    }
    trials = [_trials(limits[name], kinds[name]) for name in limits]
    for values in product(*trials):
        world = dict(zip(limits, values, strict=True))
        if all(_holds(each, world) for each in assumed) and not any(
            _holds(each, world) for each in conditions
        ):
            yield ", ".join(f"{n} = {value_text(v, kinds[n] or Kind())}" for n, v in world.items())
        else:
            yield ""


def _trials(limits: set[Any], kind: Kind | None) -> list[Any]:
    if True in limits and all(isinstance(each, bool) for each in limits):
        return [True, False]
    if any(isinstance(each, str) for each in limits):
        return list(kind.options) if kind else [*sorted(limits), "another choice"]
    edges = sorted(
        each
        for each in {*limits, *(b.value for b in (kind or Kind()).bounds)}
        if math.isfinite(each)
    ) or [0.0]
    points = [edges[0] - abs(edges[0]) - 1, *edges, edges[-1] + abs(edges[-1]) + 1]
    points += [(a + b) / 2 for a, b in pairwise(points)]
    if kind and kind.whole:
        points = [float(whole(each)) for each in points for whole in (math.floor, math.ceil)]
    return sorted({each for each in points if kind is None or kind.allows(each)})


def _tests(condition: Term) -> list[tuple[str, str, Any]]:
    """The simple tests in a condition, as (subject, operator, what it is tested against)."""
    match condition:
        case t.Op("and" | "or" | "not") | t.Cited():
            return [test for part in t.parts(condition) for test in _tests(part)]
        case t.IsOneOf(subject, options, negated):
            return [(formula(subject), "is not" if negated else "is", options)]
        case t.Op(operator, (left, right)) if operator in COMPARISONS:
            if constant(left) is not None or (
                constant(right) is None and formula(left) > formula(right)
            ):
                left, operator, right = right, _MIRRORED[operator], left
            limit = constant(right)
            subject_text = formula(left) if limit is not None else formula(t.Op("-", (left, right)))
            return [(subject_text, operator, limit or 0.0)]
    return [(formula(condition), "is", (True,))]


def _holds(condition: Term, world: dict[str, Any]) -> bool:
    match condition:
        case t.Op("and" | "or" as joint, operands):
            return (all if joint == "and" else any)(_holds(each, world) for each in operands)
        case t.Op("not", (inner,)):
            return not _holds(inner, world)
        case t.Cited(inner):
            return _holds(inner, world)
    [(subject, operator, other)] = _tests(condition)
    if operator in COMPARISONS:
        return COMPARISONS[operator](world[subject], other)
    return (world[subject] in other) == (operator == "is")
