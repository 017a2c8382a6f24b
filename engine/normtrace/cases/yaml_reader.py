"""YAML to a tree with positions. Every value stays text, so YAML's own guesses change nothing."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from normtrace.cases.document import Node, add_entry, too_deep
from normtrace.diagnostics import Diagnostic, NormtraceError, Source, Span, problem
from normtrace.files import NESTING_LIMIT, SIZE_LIMIT

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_BLANKS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = ("str", "int", "float", "bool", "null", "map", "seq")
_HINTS = {
    "mapping values are not allowed": (
        "put quotes around a text that holds ': ', and check the indentation"
    ),
    "cannot start any token": (
        "indent with spaces, not tabs; put quotes around a text that starts with % or @"
    ),
    "did not find expected": "check the indentation, and that each quote and bracket is closed",
}


@dataclass
class _Open:
    """A mapping or list whose end has not been reached."""

    event: Any
    size_before: int
    items: list[Node] = field(default_factory=list)
    height: int = 0


def read_yaml(source: Source) -> Node:
    try:
        return _Reader(source).read()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = source.line(mark.line + 1 if mark else 1)
        message = " ".join(filter(None, (error.problem, error.context)))
        if "nesting depth" in message:
            raise too_deep(place) from None
        hint = next((hint for cause, hint in _HINTS.items() if cause in message), "")
        hint = _HINTS["cannot start any token"] if "\t" in place.text else hint
        if re.search("[:-]\u00a0|^ *\u00a0", source.text, re.MULTILINE):
            hint = "replace the no-break spaces, which come with text copied from a page, by spaces"
        raise problem(f"this is not valid YAML: {message}", place, hint) from None
    except (yaml.YAMLError, UnicodeError):
        found = re.search(
            r"[^\t\n -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", source.text
        )
        place = Span(source, *found.span()) if found else source.line(1)
        raise problem("this is not valid YAML: it holds a control character", place) from None


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.stack = [_Open(None, 0)]
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.size = 0
        self.errors: list[Diagnostic] = []

    def read(self) -> Node:
        for event in yaml.parse(self.source.text, _LOADER):
            if isinstance(event, yaml.ScalarEvent):
                self._refuse_tag(event)
                blank = not event.style and event.value in _BLANKS
                self.size += len(event.value) + 1
                node = Node(None if blank else event.value, self._span(event, event))
                self._add(node, event.anchor, len(event.value) + 1, 0)
            elif isinstance(event, yaml.CollectionStartEvent):
                self._refuse_tag(event)
                self.stack.append(_Open(event, self.size))
                self.size += 1
                if len(self.stack) > NESTING_LIMIT + 1:
                    raise too_deep(self._span(event, event))
            elif isinstance(event, yaml.CollectionEndEvent):
                self._close(event)
            elif isinstance(event, yaml.AliasEvent):
                self._alias(event)
        documents = [node for node in self.stack[0].items if node.value is not None]
        if len(documents) > 1:
            hint = "remove the --- above it, or split the file"
            self.errors.append(
                Diagnostic("a second document begins here", documents[1].place, hint)
            )
        if self.errors:
            raise NormtraceError(self.errors)
        return documents[0] if documents else Node(None, self.source.line(1))

    def _span(self, first: Any, last: Any) -> Span:
        return Span(self.source, first.start_mark.index, last.end_mark.index)

    def _refuse_tag(self, event: Any) -> None:
        if event.tag and event.tag.removeprefix("tag:yaml.org,2002:") not in _PLAIN_TAGS:
            raise problem(
                "a case cannot use YAML tags", self._span(event, event), "remove the !tag"
            )

    def _add(self, node: Node, anchor: str | None, size: int, height: int) -> None:
        parent = self.stack[-1]
        parent.items.append(node)
        if height > parent.height:
            parent.height = height
        if anchor:
            self.anchors[anchor] = node, size, height

    def _alias(self, event: Any) -> None:
        span = self._span(event, event)
        if event.anchor not in self.anchors:
            raise problem(f"no &{event.anchor} ends above this alias", span)
        node, size, height = self.anchors[event.anchor]
        # Each item costs far more to read than one letter does, so count it as a short line.
        self.size += size + 8 * (height > 0)
        if self.size > SIZE_LIMIT:
            raise problem(f"the aliases expand past the limit of {SIZE_LIMIT // 10**6} MB", span)
        if len(self.stack) + height > NESTING_LIMIT + 1:
            raise too_deep(span)
        self._add(node, None, size, height)

    def _close(self, event: Any) -> None:
        done = self.stack.pop()
        if done.event.flow_style:
            self._refuse_split_numbers(done.items)
        value = self._mapping(done.items) if isinstance(event, yaml.MappingEndEvent) else done.items
        node = Node(value, self._span(done.event, event))
        self._add(node, done.event.anchor, self.size - done.size_before, done.height + 1)

    def _mapping(self, items: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        for key, value in zip(items[::2], items[1::2], strict=True):
            add_entry(own, key, value, self.errors)
        merge = own.pop("<<", None)
        for other in () if not merge else merge.value if isinstance(merge.value, list) else [merge]:
            if isinstance(other.value, dict):
                own = other.value | own
            else:
                self.errors.append(Diagnostic("only a mapping can be merged with <<", other.place))
        return own

    def _refuse_split_numbers(self, items: list[Node]) -> None:
        """Between brackets YAML cuts `2,8` in two."""
        for before, after in itertools.pairwise(items):
            a, b = before.place, after.place
            if not (isinstance(a, Span) and isinstance(b, Span) and b.start == a.end + 1):
                continue
            if re.fullmatch(r"[0-9],[0-9]", self.source.text[a.end - 1 : b.start + 1]):
                hint = "put quotes around a decimal comma's number, or a space between two values"
                raise problem(f"'{a.to(b).text}' may be one value or two", a.to(b), hint)
