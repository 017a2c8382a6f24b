"""The shape of a case file. Values are read later, once their inputs are known."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from normtrace.cases.document import Node
from normtrace.diagnostics import Diagnostic, NormtraceError, quoted, suggest

CASE_FORMAT = 1


def _text(node: Node) -> Any:
    scalar = isinstance(node.value, str | int | float)
    return str(node.value).strip() if scalar else node.value


def _content(node: Node) -> Any:
    return node.value


def _one_or_many(node: Node) -> Any:
    return node.value if isinstance(node.value, list) else [node]


Text = Annotated[str, BeforeValidator(_text)]
Required = Annotated[str, BeforeValidator(_text), Field(min_length=1)]
Entries = Annotated[dict[str, Any], BeforeValidator(_content)]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _open(cls, node: Node) -> Any:
        """A known key that is left blank counts as not given."""
        if not isinstance(node.value, dict):
            return node.value
        blank = {k for k, v in node.value.items() if v.value is None and k in cls.model_fields}
        # An editor may add "$schema" to a JSON file, to say where it finds its completions.
        return {k: v for k, v in node.value.items() if k not in blank and k != "$schema"}


class SourcedSpec(Spec):
    value: Any = None
    source: Text = ""


class FileSpec(Spec):
    file: Required
    column: Text = ""
    unit: Text = ""
    decimal: Annotated[Literal["comma", "point"], BeforeValidator(_text)] | None = None
    source: Text = ""


class OverrideSpec(Spec):
    value: Any
    reason: Required
    source: Text = ""


class ComponentSpec(Spec):
    id: Required
    title: Text = ""
    ruleset: Required
    inputs: Entries = {}
    overrides: Entries = {}
    stated: Entries = {}


class CaseSpec(Spec):
    format: Annotated[Literal["1"], BeforeValidator(_text)] = "1"
    title: Text = ""
    project: Text = ""
    author: Text = ""
    date: Text = ""
    decimal: Annotated[Literal["comma", "point"], BeforeValidator(_text)] | None = None
    rules: Annotated[list[Required], BeforeValidator(_one_or_many)] = []
    shared: Entries = {}
    let: Entries = {}
    components: Annotated[list[Any], BeforeValidator(_content)]


S = TypeVar("S", bound=Spec)

_SHAPES = {
    "string_type": "must be a text",
    "string_too_short": "cannot be empty",
    "dict_type": "must be a mapping of names to values",
    "list_type": "must be a list, with '- ' before each item",
}
_MISSING_HINTS = {
    "reason": "an override is written {value: ..., reason: ...}",
    "components": "'normtrace new RULESET' prints a case to fill in",
    "ruleset": "'normtrace list' shows the rulesets",
}


def validate(spec: type[S], node: Node, subject: str) -> S:
    """`subject` is what the node is, such as 'a component'."""
    if not isinstance(node.value, dict):
        keys = [name for name, field in spec.model_fields.items() if field.is_required()]
        message = f"{subject} must be a mapping with {' and '.join(keys)}"
        raise NormtraceError([Diagnostic(message, node.place, _MISSING_HINTS.get(keys[-1], ""))])
    try:
        return spec.model_validate(node)
    except ValidationError as error:
        found = error.errors(include_url=False, include_input=False)
        raise NormtraceError(_diagnostic(spec, node, subject, each) for each in found) from None


def _diagnostic(spec: type[Spec], node: Node, subject: str, error: Any) -> Diagnostic:
    key = str(error["loc"][0])
    if error["type"] == "missing":
        return Diagnostic(f"{subject} needs '{key}'", node.place, _MISSING_HINTS.get(key, ""))
    child: Node = node.value[key]
    if error["type"] == "extra_forbidden":
        hint = suggest(key, spec.model_fields, "the keys are")
        return Diagnostic(f"unknown key {quoted(key)} in {subject}", child.key or child.place, hint)
    if key == "format":
        message = f"this release reads cases of format {CASE_FORMAT}"
        return Diagnostic(message, child.place, "a later format needs a later normtrace")
    shape = _SHAPES.get(error["type"]) or error["msg"].replace("Input should", "must")
    return Diagnostic(f"'{key}' {shape}", child.place)
