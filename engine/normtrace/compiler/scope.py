"""The names that a ruleset's formulas can see, and the files that those names draw in."""

from __future__ import annotations

from normtrace.compiler import terms as t
from normtrace.compiler.compose import Composition
from normtrace.compiler.folders import table_path
from normtrace.compiler.index import Definition, Index, Sort
from normtrace.compiler.model import Kind, Table
from normtrace.compiler.operators import FUNCTIONS
from normtrace.compiler.tables import compile_table
from normtrace.compiler.typecheck import Function, column_of
from normtrace.diagnostics import NormtraceError, Refusal, suggest
from normtrace.language.expressions import Name


class RulesetScope:
    """An error with no diagnostics stands for a mistake that has been reported already."""

    def __init__(self, index: Index, composition: Composition) -> None:
        self.index = index
        self.composition = composition
        self.kinds: dict[str, Kind] = {}
        self.tables: dict[str, Table] = {}
        self.definitions = {id(each.item): each for each in composition.definitions}
        self.table_files: set[tuple[int, str]] = set()
        self._table_names: dict[int, str] = {}
        self._broken_tables: set[int] = set()
        self._hints = 50

    def quantity(self, name: Name) -> tuple[t.Term, Kind]:
        own = name.prefix or name.name
        if kind := self.kinds.get(own):
            whole = t.Ref(own, kind.over)
            return column_of(whole, kind, name) if name.prefix else (whole, kind)
        known = self.composition
        if own in known.quantities or own in known.broken or known.incomplete:
            raise NormtraceError([])
        self._hints -= 1
        if self._hints < 0:
            raise Refusal(f"unknown name '{own}'")
        for owner, each in self.kinds.items():
            if own in each.columns:
                raise Refusal(f"unknown name '{own}'", f"did you mean '{owner}.{own}'?")
            if own in each.options:
                raise Refusal(f"unknown name '{own}'", f"to test a choice, write: {owner} is {own}")
        hint = suggest(own, known.quantities)
        raise Refusal(f"unknown name '{own}'", hint or "declare it as an input, or give it a rule")

    def function(self, name: Name) -> Function:
        try:
            declared = self._find("function", name).item
        except Refusal as refusal:
            hint = suggest(name.name, FUNCTIONS) or refusal.hint
            if name.name in self.composition.quantities:
                hint = "write * before the bracket to multiply"
            raise Refusal(refusal.message, hint) from None
        parameters = tuple(each.text for each in declared.statement.parameters)
        return Function(parameters, declared.statement.body, declared.citation)

    def table(self, name: Name) -> tuple[str, Table]:
        definition = self._find("table", name)
        home, key = definition.home, id(definition.item)
        if key in self._broken_tables:
            raise NormtraceError([])
        if key not in self._table_names:
            self._broken_tables.add(key)
            table = compile_table(definition, self.index.folders[home.folder])
            self._broken_tables.remove(key)
            # Two editions of a norm may each have a table of this name.
            own = table.name if table.name not in self.tables else f"{table.name}@{home.edition}"
            self._table_names[key], self.tables[own] = own, table
            if file := definition.item.statement.tags.file:
                self.table_files.add((home.folder, table_path(home.path, file.text[1:-1]) or ""))
        return self._table_names[key], self.tables[self._table_names[key]]

    def _find(self, sort: Sort, name: Name) -> Definition:
        reference = f"{name.prefix}.{name.name}".lstrip(".")
        try:
            found = self.index.find(sort, reference, name.span)
        except Refusal:
            if self.index.is_broken(reference):
                raise NormtraceError([]) from None
            raise
        self.definitions[id(found.item)] = found
        return found
