"""Changing each constant of the rules by 1%, up and down, to see whether an example notices."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from normtrace.compiler.build import build
from normtrace.compiler.index import Definition, Index
from normtrace.diagnostics import NormtraceError, Source, Span
from normtrace.language import expressions as ex
from normtrace.language import statements as st
from normtrace.language.expressions import Expression
from normtrace.language.parser import parse_rule_file
from normtrace.upkeep.examples import run_example
from normtrace.upkeep.selection import Selection

_CELL_NUMBER = re.compile(r"(?<![\w.^])[0-9]+(?:\.[0-9]+)?(?![\w.])")


class Mutant(NamedTuple):
    span: Span
    text: str


def survivors(selection: Selection, path: str) -> tuple[list[Mutant], int]:
    """The changes to one file that every example lets through, and how many were tried."""
    library, number = selection.library, selection.folder
    folder = library.folders[number]
    source = folder.source(path)
    users = [
        each
        for each, model in selection.models
        if (number, path) in model.files and each.item.examples
    ]
    users.sort(key=lambda each: each.home.path != path)
    mutants = [Mutant(span, text) for span in _constants(source) for text in _changes(span.text)]
    unnoticed = []
    for mutant in mutants:
        text = source.text[: mutant.span.start] + mutant.text + source.text[mutant.span.end :]
        folders = list(library.folders)
        folders[number] = folder._replace(files=folder.files | {path: text})
        index = Index(folders)
        witness = next((each for each in users if _notices(index, each)), None)
        if witness is None:
            unnoticed.append(mutant)
        else:
            # Neighbouring constants are mostly noticed by the same ruleset.
            users.sort(key=lambda each: each is not witness)
    return unnoticed, len(mutants)


def _notices(index: Index, original: Definition) -> bool:
    home = original.home
    definition = index.definitions.get(("ruleset", home.norm, home.edition, original.name.text))
    if definition is None or index.errors:
        return True
    try:
        model = build(index, definition)
    except NormtraceError:
        return True
    return any(run_example(model, example).differences for example in definition.item.examples)


def _changes(digits: str) -> list[str]:
    value = float(digits.replace(",", "."))
    return [f"{value * factor:.10g}" for factor in (1.01, 0.99)] if value else ["1"]


def _constants(source: Source) -> Iterator[Span]:
    """Those of rules, defaults, checks, functions and tables; not those of ranges and plots."""
    if not source.name.lower().endswith(".norm"):
        yield from _in_cells(Span(source, source.line(1).end, len(source.text)))
        return
    for _, statement in parse_rule_file(source).statements:
        if isinstance(statement, st.Table):
            yield from (
                span for row in statement.rows[1:] for cell in row for span in _in_cells(cell)
            )
        elif not isinstance(statement, st.Plot):
            yield from dict.fromkeys(
                s for each in st.formulas_in(statement) for s in _in_formula(each)
            )


def _in_cells(span: Span) -> Iterator[Span]:
    for match in _CELL_NUMBER.finditer(span.text):
        yield Span(span.source, span.start + match.start(), span.start + match.end())


def _in_formula(expression: Expression) -> Iterator[Span]:
    """A zero that is compared with has no 1%, and a search's range is no constant of the norm."""
    match expression:
        case ex.Number(span, digits):
            yield Span(span.source, span.start, span.start + len(digits))
            return
        case ex.Solve(left=left, right=right):
            parts = [left, right]
        case ex.WhatIf(inner=inner):
            parts = [inner]
        case ex.Operation(_, "<" | "<=" | ">" | ">=" | "=" | "!=", operands):
            parts = [
                each
                for each in operands
                if not (isinstance(each, ex.Number) and not float(each.digits))
            ]
        case _:
            parts = list(ex.parts(expression))
    for part in parts:
        yield from _in_formula(part)
