"""The formulas of a case file: what they may name, their order, and their values."""

from __future__ import annotations

import graphlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

from normtrace.cases.document import Node
from normtrace.cases.doubts import doubts
from normtrace.cases.model import Component, Drawn, Supplied
from normtrace.cases.values import quantity_named
from normtrace.compiler import terms as t
from normtrace.compiler.model import Kind, Model, Quantity
from normtrace.compiler.operators import FUNCTIONS, Typed
from normtrace.compiler.terms import Citation
from normtrace.compiler.typecheck import CONSTANTS, Checker
from normtrace.diagnostics import (
    Diagnostic,
    NormtraceError,
    Place,
    Refusal,
    Source,
    Span,
    suggest,
    warning,
)
from normtrace.evaluation.gaps import Gap, invalid
from normtrace.evaluation.program import Program, Run, program_for
from normtrace.language import expressions as ex
from normtrace.language.expressions import Label
from normtrace.language.formula import parse_formula
from normtrace.units.numbers import Mark

Key = tuple[str, str]
"""(`let`, `shared` or a component's id; a name)."""


def is_formula(node: Node) -> bool:
    return isinstance(node.value, str) and node.value.lstrip().startswith("=")


@dataclass(eq=False)
class Formula:
    node: Node
    owner: Key
    subject: str
    deliver: Callable[[Typed, Supplied], None]
    """Takes the result; raises Refusal where it does not fit."""
    expression: ex.Expression | None = None
    names: list[ex.Name] = field(default_factory=list)


class Formulas:
    """Collects the formulas while a case is read, then computes each after those that it needs."""

    def __init__(self, components: dict[str, Component], errors: list[Diagnostic]) -> None:
        self.components = components
        self.errors = errors
        self.sections: dict[str, str] = {}
        """For each name that a formula may use, whether it is in `let` or `shared`."""
        self.named: dict[str, tuple[Supplied, Kind]] = {}
        self.plain: dict[str, Callable[[], tuple[Supplied, Kind]]] = {}
        """How to read a shared value on its own, which is done only if a formula uses it."""
        self.unsound: set[str] = set()
        """The components whose errors are reported already."""
        self.used: dict[str, set[str]] = {}
        """For each `let` or `shared` name in use, the owners of the formulas that use it."""
        self._all: list[Formula] = []
        self._results: dict[Place, tuple[Supplied, Kind]] = {}
        self._runs: dict[str, Run] = {}
        self._drawn: dict[str, Drawn] = {}
        self._owner = ""

    def add(self, formula: Formula) -> None:
        self._all.append(formula)
        node = formula.node
        text = node.value.strip()[1:]
        at = node.place.text.find(text) if isinstance(node.place, Span) else -1
        if isinstance(node.place, Span) and at >= 0:
            span = Span(node.place.source, node.place.start + at, node.place.start + at + len(text))
        else:
            span = Span(Source("", text), 0, len(text))
        try:
            formula.expression = parse_formula(span)
        except NormtraceError as error:
            self._fail(formula, error.diagnostics)
            return
        formula.names = [e for e in ex.walk(formula.expression) if isinstance(e, ex.Name)]
        for name in formula.names:
            if not name.prefix:
                self.used.setdefault(name.name, set()).add(formula.owner[0])

    def compute(self) -> None:
        owned: dict[Key, list[Formula]] = {}
        for formula in self._all:
            owned.setdefault(formula.owner, []).append(formula)
        needs = {
            key: [
                k
                for f in formulas
                for name in f.names
                for k in self._needs(name, key)
                if k in owned
            ]
            for key, formulas in owned.items()
        }
        try:
            order = list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            loop = [owned[key][0] for key in reversed(error.args[1])]
            message = (
                f"these formulas form a loop: {' -> '.join('.'.join(f.owner) for f in loop[:12])}"
            )
            related = tuple(
                (f.node.place, "") for f in loop[:-1][:12] if isinstance(f.node.place, Span)
            )
            self.errors.append(Diagnostic(message, loop[0].node.place, "", related))
            return
        for key in order:
            for formula in owned[key]:
                self._compute(formula)
            self._runs.pop(key[0], None)

    def warnings(self, mark: Mark) -> list[Diagnostic]:
        return [
            warning(message, place, hint)
            for place, (result, kind) in self._results.items()
            for message, hint in doubts(result, kind, mark)
        ]

    def _needs(self, name: ex.Name, owner: Key) -> list[Key]:
        if not name.prefix:
            return [(self.sections.get(name.name, ""), name.name)]
        component = self.components.get(name.prefix)
        if component is None:
            return []
        # A value from another component counts only within that one's range of validity.
        ranges = component.model.requirements if name.prefix != owner[0] else ()
        needed = [name.name, *(each for r in ranges for each in t.names_in(r.term))]
        return [
            (name.prefix, each) for each in sorted(program_for(component.model).upstream(needed))
        ]

    def _compute(self, formula: Formula) -> None:
        if formula.expression is None:
            return
        self._owner, self._drawn = formula.owner[0], {}
        try:
            typed = Checker(self).check(formula.expression)
            if not typed.kind.is_single:
                raise Refusal(
                    "this gives a list, but one value is wanted", "take its sum, max or min"
                )
            value = _value_of(typed.term, self._drawn)
            node = formula.node
            result = Supplied(value, node.where, node.value.strip(), typed.term, self._drawn)
            self._results[node.place] = result, typed.kind
            formula.deliver(typed, result)
        except NormtraceError as error:
            self._fail(formula, error.diagnostics)
        except Refusal as refusal:
            self._fail(formula, [refusal.at(formula.node.place, formula.subject)])

    def _fail(self, formula: Formula, diagnostics: list[Diagnostic]) -> None:
        self.unsound.add(formula.owner[0])
        for each in diagnostics:
            own = isinstance(each.place, Span) and not each.place.source.name
            self.errors.append(
                Diagnostic(each.message, formula.node.place, each.hint) if own else each
            )

    def quantity(self, name: ex.Name) -> tuple[t.Term, Kind]:
        written = f"{name.prefix}.{name.name}".lstrip(".")
        drawn = self._from_component(name) if name.prefix else self._from_section(name.name)
        if drawn.kind.form == "rows":
            raise Refusal(f"{written} is a list of rows, which a case's formula cannot use")
        self._drawn[written] = drawn
        over = written if drawn.kind.over else ""
        return t.Ref(written, over), Kind(
            drawn.kind.form, drawn.kind.unit, options=drawn.kind.options, over=over
        )

    def _from_section(self, name: str) -> Drawn:
        if name not in self.sections:
            own = self.components.get(self._owner)
            hint = (
                suggest(name, [*self.sections, *CONSTANTS]) or "define it under 'let' or 'shared'"
            )
            if name == "g":
                hint = "for gravity, put 'g: 9.81 m/s^2' under 'let'"
            if own and name in own.model.quantities:
                hint = f"write {own.id}.{name} for this component's own {name}"
            raise Refusal(f"unknown name '{name}'", hint)
        key = f"{self.sections[name]}.{name}"
        if key in self.plain:
            self.named[key] = self.plain.pop(key)()
        if key not in self.named:
            raise NormtraceError([])
        supplied, kind = self.named[key]
        return Drawn(key, supplied.value, kind)

    def _from_component(self, name: ex.Name) -> Drawn:
        id, key = name.prefix, f"{name.prefix}.{name.name}"
        if id in ("let", "shared"):
            raise Refusal(f"unknown name '{key}'", f"write just {name.name}")
        if id in self.unsound:
            raise NormtraceError([])
        if id not in self.components:
            raise Refusal(f"there is no component '{id}'", suggest(id, self.components))
        component = self.components[id]
        kind = quantity_named(component.model, name.name).kind
        if id not in self._runs:
            self._runs[id] = component.run()
        run = self._runs[id]
        value = run.value(name.name)
        if id != self._owner and run.out_of_range is not None:
            value = run.out_of_range
        if isinstance(value, Gap):
            # The cause is cut short, or it would grow along a chain of components.
            value = invalid("", f"{key} has no value ({str(value)[:300]})")
        return Drawn(key, value, kind)

    def function(self, name: ex.Name) -> NoReturn:
        hint = suggest(name.name, FUNCTIONS) or "to multiply, write * before the bracket"
        raise Refusal(f"unknown function '{name.span.text}'", hint)

    def table(self, name: ex.Name) -> NoReturn:
        raise Refusal("a case's formula cannot read a table", "name a component's quantity instead")


def _value_of(term: t.Term, drawn: dict[str, Drawn]) -> Any:
    """Run a formula as if it were the one rule of a ruleset whose inputs are the values drawn."""
    citation = Citation("", "", Label(), "text", Label(), "")
    inputs = {
        name: Quantity(name, d.kind, Label(), citation, None, True) for name, d in drawn.items()
    }
    program = Program(Model("", "", Label(), "", (), (), inputs, {}, (), {}, (), (), ()))
    return program.run(program.plan(), {name: d.value for name, d in drawn.items()}, drawn)(term)
