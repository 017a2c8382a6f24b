"""The dependency graph of a ruleset: its order, its loops, and what a `solve` may vary."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import networkx as nx

from normtrace.compiler import terms as t
from normtrace.compiler.compose import Composition, Member
from normtrace.diagnostics import Diagnostic, Refusal, Span
from normtrace.language import expressions as ex
from normtrace.language import statements as st
from normtrace.language.expressions import Expression

_LONGEST_LOOP_SHOWN = 12


class Graph:
    """An edge leads from a quantity to each quantity or check that uses it."""

    def __init__(self, composition: Composition) -> None:
        self.members = composition.quantities
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.graph.add_nodes_from(self.members)
        checks = {f"check {name}": member for name, member in composition.checks.items()}
        for name, member in (self.members | checks).items():
            for used, span in _mentions(member):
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

    def refuse_bad_variation(self, term: t.Term, varying: set[str]) -> None:
        """`varying` names the quantities that have a `solve` or `with` of their own."""
        for each in t.walk(term):
            if not isinstance(each, t.Solve | t.WhatIf):
                continue
            sides = (each.left, each.right) if isinstance(each, t.Solve) else (each.term,)
            inner = [part for side in sides for part in t.walk(side)]
            used = {part.name for part in inner if isinstance(part, t.Ref)} & set(self.graph)
            changing = {each.name} | nx.descendants(self.graph, each.name)
            if not used & changing:
                raise Refusal(f"nothing here depends on {each.name}")
            between = (changing - {each.name}) & used.union(
                *(nx.ancestors(self.graph, n) for n in used)
            )
            if between & varying or any(isinstance(part, t.Solve | t.WhatIf) for part in inner):
                raise Refusal("one 'solve' or 'with' cannot vary another")

    def _loop(self, first: str, group: set[str]) -> Diagnostic:
        uses = self.graph.subgraph(group).reverse()
        paths = nx.shortest_path(uses, target=first)
        loop = [first, *min((paths[each] for each in sorted(uses[first])), key=len)]
        related = tuple(
            (uses.edges[user, used]["span"], f"{user} needs {used}")
            for user, used in itertools.pairwise(loop)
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


def _mentions(member: Member) -> Iterator[tuple[str, Span]]:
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
        for part in ex.walk(expression):
            if isinstance(part, ex.Name) and id(part) not in choices:
                yield part.prefix or part.name, part.span
            elif isinstance(part, ex.WhatIf | ex.Solve):
                span = part.name if isinstance(part, ex.WhatIf) else part.unknown
                yield span.text, span
    if member.replaces:
        yield from _mentions(member.replaces)
