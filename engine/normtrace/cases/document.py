"""A case as a tree of mappings, lists and texts, each of which knows where it came from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from normtrace.diagnostics import Diagnostic, Place, Span, problem, quoted
from normtrace.files import NESTING_LIMIT, SIZE_LIMIT


class Node(NamedTuple):
    value: Any
    """A dict or list of nodes; text; None for a blank; or a number or quantity from Python."""
    place: Place
    key: Place = None
    """Where the key that leads to this node stands."""
    uses_point: bool = False
    """True of a JSON number, whose decimal mark is never in doubt."""

    @property
    def where(self) -> str:
        place = self.key or self.place
        return place.where if isinstance(place, Span) else place or ""


def add_entry(mapping: dict[str, Node], key: Node, value: Node, errors: list[Diagnostic]) -> None:
    if not isinstance(key.value, str):
        errors.append(Diagnostic("a key must be a name", key.place))
        return
    name = key.value.strip()
    if first := mapping.get(name):
        related = ((first.key, "first here"),) if isinstance(first.key, Span) else ()
        errors.append(Diagnostic(f"{quoted(name)} is given twice", key.place, "keep one", related))
    mapping[name] = value._replace(key=key.place)


def too_deep(place: Place) -> Exception:
    return problem(f"the case is nested deeper than the limit of {NESTING_LIMIT} levels", place)


def from_python(data: Any, path: str = "") -> Node:
    """A mapping as a tree, with paths such as `components[0].inputs.d` for places."""
    mappings_left = SIZE_LIMIT // 10

    def node(value: Any, path: str, depth: int) -> Node:
        nonlocal mappings_left
        if depth > NESTING_LIMIT:
            raise too_deep(path[:60])
        value = _from_frame(value)
        if isinstance(value, Mapping):
            mappings_left -= 1
            if mappings_left < 0:
                raise problem(f"the case is larger than the limit of {SIZE_LIMIT // 10**6} MB")
            items = ((str(k), f"{path}.{k}".lstrip("."), v) for k, v in value.items())
            return Node({k: node(v, at, depth + 1) for k, at, v in items}, path or None)
        if _is_list(value):
            return Node([node(v, f"{path}[{n}]", depth + 1) for n, v in enumerate(value)], path)
        return Node(value, path)

    return node(data, path, 0)


def _from_frame(value: Any) -> Any:
    """A pandas or Polars frame as its rows, and one row of a pandas frame as a mapping."""
    library = type(value).__module__.partition(".")[0]
    if library == "polars" and hasattr(value, "to_dicts"):
        return value.to_dicts()
    if library == "pandas" and hasattr(value, "columns"):
        return value.to_dict("records")
    is_series = library == "pandas" and hasattr(value, "iloc")
    return value.to_dict() if is_series and value.index.inferred_type == "string" else value


def _is_list(value: Any) -> bool:
    if isinstance(value, str | bytes | float | int) or not isinstance(value, Iterable):
        return False
    return bool(
        getattr(getattr(value, "magnitude", value), "shape", not hasattr(value, "magnitude"))
    )
