"""JSON to a tree with positions."""

from __future__ import annotations

import json
import re

from normtrace.cases.document import Node, add_entry, too_deep
from normtrace.diagnostics import Diagnostic, NormtraceError, Source, Span, problem
from normtrace.files import NESTING_LIMIT

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[{}\[\]]|[^\s,:{}\[\]"]+')


def read_json(source: Source) -> Node:
    refuse_bad_json(source, 'a number with a unit or a decimal comma needs quotes: "2,8 m/s"')
    errors: list[Diagnostic] = []
    stack: list[tuple[int, list[Node]]] = [(0, [])]
    for token in _TOKEN.finditer(source.text):
        text, span = token[0], Span(source, *token.span())
        if text in ("{", "["):
            stack.append((span.start, []))
            continue
        if text in ("}", "]"):
            start, items = stack.pop()
            mapping: dict[str, Node] = {}
            for key, value in zip(items[::2], items[1::2], strict=True) if text == "}" else ():
                add_entry(mapping, key, value, errors)
            node = Node(mapping if text == "}" else items, Span(source, start, span.end))
        elif text[0] == '"':
            node = Node(json.loads(text).encode(errors="replace").decode(), span)
        else:
            node = Node(None if text == "null" else text, span, uses_point=True)
        stack[-1][1].append(node)
    if errors:
        raise NormtraceError(errors)
    return stack[0][1][0]


def refuse_bad_json(source: Source, hint: str = "") -> None:
    """The standard library judges the syntax, once the nesting is known to be safe for it."""
    depth = 0
    for token in _TOKEN.finditer(source.text):
        depth += (token[0] in ("{", "[")) - (token[0] in ("}", "]"))
        if depth > NESTING_LIMIT:
            raise too_deep(Span(source, *token.span()))
    try:
        json.loads(source.text, parse_int=str)
    except json.JSONDecodeError as error:
        place = Span(source, error.pos, error.pos + 1)
        raise problem(f"this is not valid JSON: {error.msg}", place, hint) from None
