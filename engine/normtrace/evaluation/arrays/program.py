"""A ruleset made ready to judge many parts that share some inputs and differ in others."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from normtrace.compiler.model import Kind, Quantity
from normtrace.evaluation.arrays.closures import Closures
from normtrace.evaluation.arrays.values import (
    ABSENT,
    INVALID,
    Array,
    Chunk,
    Compute,
    Given,
    Many,
    blank,
    either,
    first_gap,
    is_absent,
    is_whole,
    open_gaps,
    settled,
)
from normtrace.evaluation.gaps import Gap
from normtrace.evaluation.program import PRECEDENCE, Run

FAIL, UNDETERMINED, PASS, NOT_APPLICABLE = map(np.int8, range(len(PRECEDENCE)))
"""Verdicts as places in PRECEDENCE, so that the least of several is their overall verdict."""

_INPUT_BITS = 60


class Choices:
    """Gives each choice a number, so that choices are arrays of floats like everything else."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._numbers: dict[str, float] = {}

    def number(self, text: str) -> float:
        if text not in self._numbers:
            self._numbers[text] = float(len(self.texts))
            self.texts.append(text)
        return self._numbers[text]


class Judgement(NamedTuple):
    chunk: Chunk
    verdict: Array
    outcomes: list[Array]
    """The verdict of each check."""
    governing: Array
    """A check's number; -1 where none has the part's verdict."""
    utilization: Array
    causes: Array
    """Why a part is undetermined, as a mask of gaps."""


class ArrayProgram:
    def __init__(
        self, common: Run, common_inputs: Collection[str], varying: Collection[str]
    ) -> None:
        """`common` is a run on the inputs that all parts share. What follows from those is kept."""
        self.scalar, self.model, self.plan = common.program, common.program.model, common.plan
        quantities, slots = self.model.quantities, self.scalar.slots
        self.choices = Choices()
        # Numbered beforehand, since threads share them.
        kinds = [each.kind for each in quantities.values()]
        kinds += [kind for table in self.model.tables.values() for kind in table.columns.values()]
        for option in (option for kind in kinds for option in kind.options):
            self.choices.number(option)
        self._bits = {name: 4 << n for n, name in enumerate(list(self.model.inputs)[:_INPUT_BITS])}
        self._closures = Closures(self)
        self.formulas: dict[str, Compute] = {}
        self._start = Chunk([None] * (len(quantities) + 1), {}, 1)
        self._steps: list[tuple[int, Compute]] = []
        self.longest_list = 1
        changing = set(varying)
        for name in self.plan.names:
            self.formulas[name] = self._formula(quantities[name])
            value = self._start.values[slots[name]] = self._lift(
                common.value(name), quantities[name].kind
            )
            if name in common_inputs:
                self._start.given[name] = Given(value.value, np.True_)
            elif name in changing or not changing.isdisjoint(self.scalar.uses[name]):
                changing.add(name)
                self._steps.append((slots[name], self.formulas[name]))
        checks = [each.term for each in self.model.checks.values()]
        self._checks = [self._closures.whole(each) for each in checks]
        self._utilizations = [self._closures.utilization(each) for each in checks]
        self._requirements = [self._closures.whole(each.term) for each in self.model.requirements]
        self._counted = [*self.plan.rule_slots, *(slots[n] for n in self._start.given)]

    def run(self, given: Mapping[str, Given], size: int) -> Judgement:
        chunk = Chunk(self._start.values.copy(), {**self._start.given, **given}, size)
        with np.errstate(all="ignore"):
            for slot, compute in self._steps:
                chunk.values[slot] = compute(chunk)
            results = [check(chunk) for check in self._checks]
            causes: Array = 0
            if self._requirements:
                results, causes = self._within_validity(chunk, results)
            for _, gaps in (*results, *(chunk.values[slot] for slot in self._counted)):
                causes = causes | open_gaps(gaps)
            outcomes = [_verdicts(each) for each in results]
            counted = (
                []
                if is_whole(causes) and outcomes
                else [np.where(causes, UNDETERMINED, NOT_APPLICABLE)]
            )
            verdict = reduce(np.minimum, [*outcomes, *counted])
            governing, used = self._governing(chunk, results, outcomes, verdict)
        return Judgement(chunk, verdict, outcomes, governing, used, causes)

    def lifted(self, value: Any) -> Array:
        if isinstance(value, dict):
            return {name: self.lifted(column) for name, column in value.items()}
        if isinstance(value, list):
            self.longest_list = max(self.longest_list, len(value))
            is_text = bool(value) and isinstance(value[0], str)
            return np.array([self.choices.number(x) for x in value] if is_text else value)[:, None]
        return np.array(self.choices.number(value) if isinstance(value, str) else value)[()]

    def _lift(self, value: Any, kind: Kind) -> Many:
        if not isinstance(value, Gap):
            return Many(self.lifted(value))
        gaps = ABSENT if value.absent else 0
        for cause in () if value.absent else value.causes:
            gaps |= self._bits.get(cause.name, INVALID) if cause.kind == "missing" else INVALID
        return blank(kind, gaps)

    def _within_validity(self, chunk: Chunk, results: list[Many]) -> tuple[list[Many], Array]:
        violated: Array = np.False_
        doubt: Array = 0
        for holds, gaps in (each(chunk) for each in self._requirements):
            violated = violated | (np.logical_not(holds) & np.equal(gaps, 0))
            doubt = doubt | open_gaps(gaps)
        if is_whole(doubt) and not violated.any():
            return results, 0
        doubted = (np.where(gaps, gaps, np.where(passes, doubt, 0)) for passes, gaps in results)
        judged = [
            Many(each.value, np.where(violated, INVALID, gaps))
            for each, gaps in zip(results, doubted, strict=True)
        ]
        return judged, doubt | np.where(violated, INVALID, 0)

    def _governing(
        self, chunk: Chunk, results: list[Many], outcomes: list[Array], verdict: Array
    ) -> tuple[Array, Array]:
        """Of the checks that have the part's verdict, the most utilized."""
        if len(results) == 1 and is_whole(results[0].gaps) and (outcomes[0] == verdict).all():
            return 0, self._utilizations[0](chunk).value
        governing, used, worst = np.array(-1), np.array(np.nan), np.array(-np.inf)
        for number, (outcome, measure) in enumerate(zip(outcomes, self._utilizations, strict=True)):
            own = np.where(results[number].gaps, np.nan, measure(chunk).value)
            rank = np.where(np.isnan(own), np.where(outcome == FAIL, np.inf, -np.inf), own)
            wins = (outcome == verdict) & (outcome != NOT_APPLICABLE)
            wins = wins & (np.less(governing, 0) | (rank > worst))
            governing, used, worst = (
                np.where(wins, new, old)
                for new, old in ((number, governing), (own, used), (rank, worst))
            )
        return governing, used

    def _formula(self, quantity: Quantity) -> Compute:
        name, kind = quantity.name, quantity.kind
        missing = self._bits.get(name, INVALID)
        left_out = blank(kind, ABSENT if quantity.optional else missing)
        rule = self._closures.whole(quantity.term) if quantity.term else None

        def computed(chunk: Chunk) -> Many:
            assert rule
            value, gaps = settled(rule(chunk), kind)
            return Many(value, first_gap(gaps))

        def default(chunk: Chunk) -> Many:
            if rule is None:
                return left_out
            value, gaps = computed(chunk)
            if is_whole(gaps):
                return Many(value)
            own = np.where(gaps, gaps & ~ABSENT | missing, 0)
            if quantity.optional:
                begun: Array = np.False_
                for used in self.scalar.uses[name] & chunk.given.keys():
                    begun = begun | chunk.given[used].where
                own = np.where((own != 0) & (is_absent(gaps) | ~begun), ABSENT, own)
            return Many(value, own)

        def supplied(chunk: Chunk) -> Many:
            if name not in chunk.given:
                return default(chunk)
            value, where = chunk.given[name]
            if where is np.True_:
                return Many(value)
            return either(where, lambda: Many(value), lambda: default(chunk))

        return supplied if quantity.is_input else computed


def _verdicts(result: Many) -> Array:
    decided = np.multiply(result.value, PASS, dtype=np.int8)
    if is_whole(result.gaps):
        return decided
    undecided = np.where(is_absent(result.gaps), NOT_APPLICABLE, UNDETERMINED)
    return np.where(result.gaps, undecided, decided)
