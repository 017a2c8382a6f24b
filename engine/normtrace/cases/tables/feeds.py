"""Which columns of a table feed which inputs, and what is given once for all its rows."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from normtrace.cases.document import Node, add_entry
from normtrace.cases.model import Component
from normtrace.cases.reader import read_component
from normtrace.cases.tables.cells import texts_in
from normtrace.cases.yaml_reader import read_yaml
from normtrace.compiler.model import Model
from normtrace.diagnostics import (
    Diagnostic,
    NormtraceError,
    Place,
    Source,
    closest,
    problem,
    quoted,
    warning,
)
from normtrace.units.numbers import Mark, decimal_mark
from normtrace.units.typed import split_unit


class Feed(NamedTuple):
    """A column that feeds an input."""

    position: int
    unit: str | None


class TableCase(NamedTuple):
    common: Component
    """With the inputs that hold for all rows."""
    feeds: dict[str, Feed]
    warnings: list[Diagnostic]
    place: Place
    unread: list[str]
    """The headers of the columns that feed no input."""


def table_case(
    model: Model,
    header: Sequence[str],
    feeds: Mapping[str, Feed],
    common: Node,
    place: Place = None,
) -> TableCase:
    component = read_component(model, common, Node({}, None))
    for name in feeds:
        if name in component.inputs:
            message = f"{name} is given both as a column and as one value for all rows"
            raise problem(message, place, "keep one")
        if not model.quantities[name].kind.is_single:
            hint = f'give it once, such as --set "{name}={{file: data.csv}}"'
            raise problem(f"{name} is a list, which is the same for all rows", place, hint)
    fed = {feed.position for feed in feeds.values()}
    idle = [cell for position, cell in enumerate(header) if position not in fed]
    warnings = list(_warnings(model, idle, [*feeds, *component.inputs], place))
    for name, feed in feeds.items():
        # D and d, or n and N, are two things to an engineer.
        if len(name) == 1 and (typed := split_unit(header[feed.position])[0]) != name:
            message = f"the column {quoted(typed)} is read as {name}"
            warnings.append(warning(message, place, "rename it if it is something else"))
    unread = [cell.strip() for cell in idle if cell.strip()]
    return TableCase(component, dict(feeds), warnings, place, unread)


def numeric_positions(model: Model, feeds: Mapping[str, Feed]) -> list[int]:
    return [f.position for n, f in feeds.items() if model.quantities[n].kind.form == "number"]


def mark_of(model: Model, feeds: Mapping[str, Feed], pieces: Iterable[Sequence[Any]]) -> Mark:
    """Only the columns of numeric inputs count: a clause 5.3 or a bolt class 8.8 shows no mark."""
    numeric = numeric_positions(model, feeds)
    return decimal_mark(text for each in pieces for n in numeric for text in texts_in(each[n]))


def settings(assignments: Sequence[str]) -> Node:
    """Each `NAME=VALUE` of a command line. A value in brackets or braces is read as in a case."""
    entries: dict[str, Node] = {}
    errors: list[Diagnostic] = []
    for each in assignments:
        name, _, text = (part.strip() for part in each.partition("="))
        if not name or not text:
            raise problem(f"{quoted(each)} is not NAME=VALUE", "--set", 'write it like "d=25 mm"')
        value = read_yaml(Source("--set", text)) if text[0] in "[{" else Node(text, "--set")
        add_entry(entries, Node(name, "--set"), value, errors)
    if errors:
        raise NormtraceError(errors)
    return Node(entries, "--set")


def _warnings(
    model: Model, idle: Sequence[str], given: Collection[str], place: Place
) -> Iterator[Diagnostic]:
    """A misspelt column would let a default take its place without a word."""
    unfed = [name for name in model.inputs if name not in given]
    for cell in idle:
        name = split_unit(cell)[0]
        start = f"the column {quoted(cell)} is not read"
        starts = [each for each in unfed if name.replace(",", " ").split()[:1] == [each]]
        if name in model.quantities:
            yield warning(f"{start}: {model.id} computes {name}", place)
        elif match := next(iter(starts), None) or _near(name, unfed) or _near(name, given):
            yield warning(
                f"{start}: {model.id} has no such input", place, f"did you mean '{match}'?"
            )
    for id, source in model.substitutions:
        yield warning(f"{id} is taken from {source}, in place of the installed one", None)
    for each in model.members:
        if each.replaced:
            yield warning(f"the rule for {each.name} is replaced: {each.replaced.reason.en}", None)


def _near(name: str, names: Collection[str]) -> str | None:
    """In a name as short as K_c, one wrong or extra letter is still near."""
    return closest(name, names, 0.6 if 2 < len(name) < 5 else 0.75)
