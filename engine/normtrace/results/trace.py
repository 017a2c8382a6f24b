"""One component's run with its trail. The trail is worked out only as far as it is asked for."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

from normtrace.cases.model import Case, Component
from normtrace.compiler import terms as t
from normtrace.compiler.model import Check
from normtrace.evaluation.gaps import Cause, Gap
from normtrace.evaluation.program import PRECEDENCE, Run, Verdict, overall, verdict_of
from normtrace.results.checks import Comparison, comparison, sentence, utilization
from normtrace.results.schema import Origin
from normtrace.results.working import Working, working


class Outcome(NamedTuple):
    check: Check
    verdict: Verdict
    reason: str
    working: Working
    comparison: Comparison | None = None
    utilization: float | None = None
    gap: Gap | None = None


class Trace:
    def __init__(self, component: Component, run: Run | None = None) -> None:
        self.component = component
        self.model = component.model
        self.run = run or component.run()
        self.verdict = self.run.verdict
        self._workings: dict[str, Working] = {}

    def has_value(self, name: str) -> bool:
        value = self.run.value(name)
        return value is not None and not isinstance(value, Gap)

    def origin(self, name: str) -> Origin:
        if name in self.component.inputs:
            return "input"
        if name in self.component.overrides:
            return "override"
        return "default" if self.model.quantities[name].is_input else "rule"

    def working(self, name: str) -> Working | None:
        """Of a quantity's own rule or default, even where a supplied value took its place."""
        quantity = self.model.quantities[name]
        if quantity.term is not None and name not in self._workings:
            self._workings[name] = working(self.run, quantity.term, quantity.citation)
        return self._workings.get(name)

    def reads(self, name: str) -> list[str]:
        work = self.working(name) if self.origin(name) in ("rule", "default") else None
        return list(work.reads) if work else []

    def ignored_overrides(self, work: Working) -> list[str]:
        """Those that a `solve` or `with` recomputes by their rules."""
        return [name for name in work.varied[1:] if name in self.component.overrides]

    def displaced(self, name: str) -> Any:
        """The value that an override or a given input stands in place of, if there is one."""
        origin = self.origin(name)
        if origin == "override":
            return self.run.own_value(name)
        default = self.model.quantities[name].term
        if origin != "input" or default is None or is_constant(default):
            return None
        own = self.run.own_value(name)
        return None if isinstance(own, Gap) else own

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        pairs = zip(self.model.checks.values(), self.run.outcomes, strict=True)
        return {check.name: self._outcome(check, result) for check, result in pairs}

    @cached_property
    def governing(self) -> Outcome | None:
        """Of the checks with the worst outcome, the most utilized."""

        def severity(outcome: Outcome) -> tuple[int, float]:
            unmeasured = float("inf") if outcome.verdict == "fail" else -float("inf")
            used = unmeasured if outcome.utilization is None else outcome.utilization
            return -PRECEDENCE.index(outcome.verdict), used

        applicable = [each for each in self.outcomes.values() if each.verdict != "not_applicable"]
        return max(applicable, key=severity, default=None)

    @property
    def deciding(self) -> Outcome | None:
        """The governing check, unless the part is undetermined for a reason outside its checks."""
        best = self.governing
        return best if best and best.verdict == self.verdict else None

    @cached_property
    def gaps(self) -> dict[str, Gap]:
        """The quantities without a value, but for the required inputs that nothing asked for."""
        values = {name: self.run.value(name) for name in self.run.plan.names}
        return {
            name: value
            for name, value in values.items()
            if isinstance(value, Gap) and (value.absent or self.origin(name) != "default")
        }

    @cached_property
    def causes(self) -> list[Cause]:
        """Why anything here is undetermined."""
        gaps = [self.run.out_of_range, *self.run.outcomes, *self.gaps.values()]
        open_gaps = [gap for gap in gaps if isinstance(gap, Gap) and not gap.absent]
        return list(dict.fromkeys(cause for gap in open_gaps for cause in gap.causes))

    @property
    def missing(self) -> list[Cause]:
        found = {cause.name: cause for cause in self.causes if cause.kind == "missing"}
        return [found[name] for name in self.model.quantities if name in found]

    @property
    def reason(self) -> str:
        """Why the verdict is not a pass."""
        if self.verdict == "fail":
            return "; ".join(
                each.reason for each in self.outcomes.values() if each.verdict == "fail"
            )
        if self.verdict == "undetermined":
            return "; ".join(map(str, self.causes))
        if self.verdict == "pass":
            return ""
        return (
            "no check applies"
            if self.outcomes
            else "this ruleset computes values and has no checks"
        )

    @cached_property
    def used(self) -> set[str]:
        """The rules, and the quantities that a rule, a check or the range of validity read."""
        quantities = self.model.quantities
        found = {
            name
            for name in self.run.plan.names
            if not quantities[name].is_input and self._applies(name)
        }
        for outcome in self.outcomes.values():
            skipped = outcome.verdict == "not_applicable"
            found.update(_condition_names(outcome.working) if skipped else outcome.working.reads)
        for each in self.model.requirements:
            if self.run(each.term) in (True, False):
                found.update(working(self.run, each.term, each.citation).reads)
        for name in reversed(self.run.plan.names):
            work = self.working(name)
            if name in found:
                found.update(self.reads(name))
            elif work and not quantities[name].is_input:
                found.update(_condition_names(work))
        return found

    @property
    def assumed(self) -> list[str]:
        """The inputs whose defaults were used."""
        inputs = (name for name in self.run.plan.names if self.origin(name) == "default")
        return [name for name in inputs if name in self.used and self.has_value(name)]

    def _applies(self, name: str) -> bool:
        value = self.run.value(name)
        return not (isinstance(value, Gap) and value.absent)

    def _outcome(self, check: Check, result: bool | Gap) -> Outcome:
        work = working(self.run, check.term, check.citation)
        if isinstance(result, Gap):
            return Outcome(check, verdict_of(result), str(result), work, gap=result)
        found = comparison(self.run, work.term, result)
        used = utilization(found.demand, found.capacity, result) if found else None
        return Outcome(
            check, verdict_of(result), sentence(self.run, work.term, result), work, found, used
        )


class CaseTrace:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.traces = {id: Trace(component) for id, component in case.components.items()}
        self.verdict = overall({trace.verdict for trace in self.traces.values()})


def is_constant(term: t.Term) -> bool:
    return not any(isinstance(part, t.Ref | t.Lookup) for part in t.walk(term))


def _condition_names(work: Working) -> list[str]:
    return [name for condition in work.conditions for name in t.names_in(condition)]
