"""The result JSON. A field with a default is left out while it has that default."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from normtrace.evaluation.program import Verdict
from normtrace.language.expressions import Basis

RESULT_FORMAT = 1
Origin = Literal["input", "default", "rule", "override"]
Number = float | Literal["inf", "-inf"]


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)


class Extent(Entry):
    unit: str
    min: Number | None
    max: Number | None


class Summary(Entry):
    count: int
    columns: dict[str, Extent]


class Alternative(Entry):
    """What a rule would have given, had a value or another rule not taken its place."""

    value: Any
    formula: str
    clause: str
    basis: Basis
    source: str
    why_none: str = ""


class Cell(Entry):
    """A cell of a list that the case gives as a formula."""

    formula: str
    substituted: str
    source: str
    draws_on: list[str]


class Explained(Entry):
    label: str = ""
    clause: str = ""
    basis: Basis | None = None
    formula: str = ""
    substituted: str = ""
    conditions: list[str] = []
    also_cites: list[str] = []
    table_rows: list[str] = []
    notes: list[str] = []
    source: str = ""
    replaces: Alternative | None = None
    replaced_because: str = ""


class QuantityResult(Explained):
    value: Any
    unit: str
    origin: Origin
    depends_on: list[str]
    typed: str = ""
    provenance: str = ""
    draws_on: list[str] = []
    cells: dict[str, Cell] = {}
    summary: Summary | None = None
    reason: str = ""
    instead_of: Alternative | None = None
    unused: bool = False


class CheckResult(Explained):
    """One check of one component."""

    id: str
    verdict: Verdict
    utilization: Number | None
    reason: str
    depends_on: list[str]
    demand: Number | None = None
    capacity: Number | None = None
    unit: str = ""


class Missing(Entry):
    name: str
    instead: list[str] = []


class ComponentEntry(Entry):
    id: str
    title: str
    ruleset: str
    edition: str
    norms: list[str]
    source: str
    verdict: Verdict
    governing: str | None
    utilization: Number | None
    checks: list[CheckResult]
    quantities: dict[str, QuantityResult]
    missing: list[Missing]
    absent: dict[str, str]
    undetermined: dict[str, str]
    assumed: list[str]
    out_of_range: str = ""
    substitutions: dict[str, str] = {}


class CaseEntry(Entry):
    format: int
    title: str
    verdict: Verdict
    components: list[ComponentEntry]
    shared: dict[str, QuantityResult]
    let: dict[str, QuantityResult]
    warnings: list[str] = []
