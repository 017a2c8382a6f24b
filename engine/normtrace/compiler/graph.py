"""The dependency graph of a ruleset: its order, its loops, and what a `solve` may vary."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator

import networkx as nx

from normtrace.compiler import terms as t
from normtrace.compiler.budget import Budget
from normtrace.compiler.compose import Composition, Member
from normtrace.diagnostics import Diagnostic, Refusal, Span
from normtrace.language import expressions as ex
from normtrace.language import statements as st
from normtrace.language.expressions import Expression

_LONGEST_LOOP_SHOWN = 12
_TRIALS = 200
"""About the most values that a search, or a curve, tries."""


class Graph:
    """An edge leads from a quantity to each quantity or check that uses it."""

    def __init__(self, composition: Composition, budget: Budget) -> None:
        self.members, self.budget = composition.quantities, budget
        self._sizes: dict[str, int] = {}
        self._varying: set[str] = set()
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.graph.add_nodes_from(self.members)
        checks = {f"check {name}": member for name, member in composition.checks.items()}
        for name, member in (self.members | checks).items():
            for used, span in _mentions(member, budget):
                if used in self.members and not self.graph.has_edge(used, name):
                    self.graph.add_edge(used, name, span=span)

    def break_loops(self) -> list[Diagnostic]:
        """Report each loop, and take its quantities out so that the rest can be checked."""
        errors = []
        position = {name: number for number, name in enumerate(self.graph)}
        for group in list(nx.strongly_connected_components(self.graph)):
            first = min(group, key=position.__getitem__)
            if len(group) > 1 or self.graph.has_edge(first, first):
                errors.append(self._loop(first, group))
                self.graph.remove_nodes_from(group)
        return errors

    def order(self) -> list[str]:
        """Inputs first, and otherwise as close to the order of the files as the graph allows."""
        rank = {
            name: (not isinstance(member.declared.statement, st.Input), number)
            for number, (name, member) in enumerate(self.members.items())
        }
        quantities = self.graph.subgraph(self.members).copy()
        return list(nx.lexicographical_topological_sort(quantities, rank.__getitem__))

    def admit(self, term: t.Term, span: Span, quantity: str = "", is_curve: bool = False) -> None:
        """Refuse a `solve` or `with` that is idle, nested or too costly. Call this in order."""
        parts = t.walk(term)
        variations = [each for each in parts if isinstance(each, t.Solve | t.WhatIf)]
        steps = len(parts) * is_curve + sum(self._steps(each, span) for each in variations)
        self.budget.recompute(steps * (_TRIALS if is_curve else 1), span)
        if quantity:
            self._sizes[quantity] = max(len(parts), self._sizes.get(quantity, 0))
            self._varying.update([quantity] if variations else [])

    def _steps(self, term: t.Solve | t.WhatIf, span: Span) -> int:
        sides = t.sides(term)
        inner = [part for side in sides for part in t.walk(side)]
        used = {p.name for p in inner if isinstance(p, t.Ref | t.Given) and p.name in self.graph}
        needed = self._reach(used, self.graph.predecessors, span)
        if term.name not in needed:
            hint = f"vary a quantity that the formula needs, or make it use {term.name}"
            raise Refusal(f"nothing here depends on {term.name}", hint)
        between = needed & self._reach({term.name}, self.graph.successors, span) - {term.name}
        if between & self._varying or any(isinstance(p, t.Solve | t.WhatIf) for p in inner):
            hint = "write the inner one as a formula, or make its result an input"
            raise Refusal("one 'solve' or 'with' cannot vary another", hint)
        steps = len(inner) + sum(self._sizes.get(name, 1) for name in between)
        return steps * (_TRIALS if isinstance(term, t.Solve) else 1)

    def _reach(self, names: set[str], step: Callable[[str], Iterable[str]], span: Span) -> set[str]:
        found, pending, edges = set(names), list(names), 0
        while pending:
            neighbours = set(step(pending.pop()))
            pending += neighbours - found
            found |= neighbours
            edges += len(neighbours)
        self.budget.recompute(10 * edges, span)
        return found

    def _loop(self, first: str, group: set[str]) -> Diagnostic:
        feeds = self.graph.subgraph(group).copy()
        uses = feeds.reverse(copy=False)
        distances = nx.single_source_shortest_path_length(feeds, first)
        nearest = min(sorted(uses[first]), key=distances.__getitem__)
        loop = [first, *nx.shortest_path(uses, nearest, first)]
        related = tuple(
            (uses.edges[user, used]["span"], f"{user} needs {used}")
            for user, used in itertools.pairwise(loop[: _LONGEST_LOOP_SHOWN + 1])
        )
        shown = (
            loop
            if len(loop) <= _LONGEST_LOOP_SHOWN
            else [*loop[:_LONGEST_LOOP_SHOWN], "...", first]
        )
        hint = "make one of them an input, or find it with 'solve'"
        return Diagnostic(
            f"these rules form a loop: {' -> '.join(shown)}", related[0][0], hint, related
        )


def conditions_of(member: Member) -> list[Expression]:
    """The conditions under which a member exists, from the outermost in."""
    declared = member.declared
    outer = [member.guard, declared.clause.line.when if declared.clause else None]
    found = [
        *([] if isinstance(declared.statement, st.Input) else outer),
        declared.statement.tags.when,
    ]
    return [each for each in found if each]


def _mentions(member: Member, budget: Budget) -> Iterator[tuple[str, Span]]:
    statement, clause = member.declared.statement, member.declared.clause
    body = statement.tags.default if isinstance(statement, st.Input) else statement.body
    if body is None:
        return
    validity = [each.statement for each in clause.validity] if clause else []
    limits = [e for each in validity for e in (each.condition, each.tags.when) if e]
    kind = getattr(statement, "kind", None)
    options = {each.text for each in kind.options} if isinstance(kind, st.Choices) else set()
    results = [b.value for b in body.branches] if isinstance(body, ex.Cases) else [body]
    choices = {id(each) for each in results if each.span.text in options}
    for expression in (body, *conditions_of(member), *limits):
        parts = ex.walk(expression)
        budget.read(len(parts), member.name)
        for part in parts:
            if isinstance(part, ex.Name) and id(part) not in choices:
                yield part.prefix or part.name, part.span
            elif isinstance(part, ex.WhatIf | ex.Solve):
                span = part.name if isinstance(part, ex.WhatIf) else part.unknown
                yield span.text, span
    if member.replaces:
        yield from _mentions(member.replaces, budget)
