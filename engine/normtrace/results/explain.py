"""The steps behind a number, across the rules, the case's formulas and other components."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from normtrace.cases.model import Supplied
from normtrace.compiler.model import Kind
from normtrace.diagnostics import Refusal, quoted, suggest
from normtrace.evaluation.gaps import Gap
from normtrace.results import schema as s
from normtrace.results.document import check_entry, named_entry, quantity_entry
from normtrace.results.trace import Trace
from normtrace.results.values import utilization_text, value_text

_MOST_CELLS = 6


class Key(NamedTuple):
    owner: str
    """A component's id, `let` or `shared`."""
    name: str
    is_check: bool = False


class Step(NamedTuple):
    value: str
    label: str
    lines: list[str]
    """The formula, the numbers put in, and remarks."""
    origin: str
    """Where it comes from, down to file and line."""
    needs: list[Key]
    verdict: str = ""


class Explainer:
    def __init__(
        self, traces: Mapping[str, Trace], named: Mapping[str, tuple[Supplied, Kind]]
    ) -> None:
        self.traces, self.named = traces, named

    def find(self, target: str) -> list[Key]:
        """`id.name`, or an id alone for all its checks."""
        if target in self.traces:
            trace = self.traces[target]
            rules = [name for name, each in trace.model.quantities.items() if not each.is_input]
            return [Key(target, n, True) for n in trace.outcomes] or [
                Key(target, n) for n in reversed(rules)
            ]
        owner, _, name = target.rpartition(".")
        if target in self.named:
            return [Key(owner, name)]
        if owner not in self.traces:
            hint = suggest(owner or name, self.traces, "write ID.NAME; the ids are")
            raise Refusal(f"the case has no component {quoted(owner or name)}", hint)
        model = self.traces[owner].model
        if name not in model.checks and name not in model.quantities:
            hint = (
                suggest(name, [*model.checks, *model.quantities])
                or f"see 'normtrace show {model.id}'"
            )
            raise Refusal(f"{model.id} has no quantity or check {quoted(name)}", hint)
        return [Key(owner, name, name in model.checks)]

    def step(self, key: Key) -> Step:
        if key.owner not in self.traces:
            supplied, kind = self.named[f"{key.owner}.{key.name}"]
            return _supplied_step(named_entry(supplied, kind), supplied, kind, key.owner)
        trace = self.traces[key.owner]
        return self._check(trace, key) if key.is_check else self._quantity(trace, key)

    def _check(self, trace: Trace, key: Key) -> Step:
        outcome = trace.outcomes[key.name]
        entry = check_entry(trace, outcome)
        used = utilization_text(entry.utilization, entry.verdict == "fail")
        value = entry.verdict.replace("_", " ") + (f", utilization {used}" if used else "")
        lines = [
            f"needs {entry.formula}",
            f"{'found' if outcome.gap is None else 'but'} {entry.reason}",
        ]
        names = [key.name] if key.name in trace.model.quantities else []
        needs = [Key(key.owner, name) for name in dict.fromkeys([*names, *outcome.working.reads])]
        return Step(
            value,
            entry.label,
            lines + _remarks(entry, Kind("truth")),
            _cited(entry),
            needs,
            entry.verdict,
        )

    def _quantity(self, trace: Trace, key: Key) -> Step:
        name, kind = key.name, trace.model.quantities[key.name].kind
        entry, value = quantity_entry(trace, name), trace.run.value(name)
        supplied = trace.component.supplied.get(name)
        if supplied:
            word = "shared input" if supplied.shared else entry.origin
            return _supplied_step(entry, supplied, kind, word)
        needs = [Key(key.owner, each) for each in trace.reads(name)]
        lines = [
            f"= {text}" for text in dict.fromkeys(filter(None, (entry.formula, entry.substituted)))
        ]
        shown = _shown(value, kind)
        lines = [line for line in lines if line != f"= {shown}"]
        if isinstance(value, Gap):
            lines.append(f"but {value}")
            needs = [] if value.absent or entry.origin == "default" else needs
        origin = _cited(entry) if entry.clause else f"input declared at {entry.source}"
        origin = f"default: {origin}" if entry.origin == "default" and entry.clause else origin
        return Step(shown, entry.label, lines + _remarks(entry, kind), origin, needs)


def _supplied_step(entry: s.QuantityResult, supplied: Supplied, kind: Kind, word: str) -> Step:
    shown = _shown(supplied.value, kind, 6)
    lines = [
        f"= {text}" for text in dict.fromkeys(filter(None, (entry.formula, entry.substituted)))
    ]
    if not lines and entry.typed and entry.typed != shown:
        lines.append(f"typed as {entry.typed}")
    cells = list(entry.cells.items())
    lines += (f"{name} = {cell.formula}  ({cell.source})" for name, cell in cells[:_MOST_CELLS])
    lines += [f"and {len(cells) - _MOST_CELLS} more formulas"] * (len(cells) > _MOST_CELLS)
    if isinstance(supplied.value, Gap):
        lines.append(f"but {supplied.value}")
    lines += [
        f"{title}: {text}"
        for title, text in (("source", entry.provenance), ("reason", entry.reason))
        if text
    ]
    needs = [Key(*key.rsplit(".", 1)) for key in supplied.draws_on]  # type: ignore[arg-type]
    origin = f"{word}, {entry.source}" if entry.source else word
    return Step(shown, entry.label, lines + _remarks(entry, kind), origin, needs)


def _shown(value: object, kind: Kind, digits: int = 4) -> str:
    if isinstance(value, Gap):
        return "absent" if value.absent else "undetermined"
    return value_text(value, kind, digits)


def _cited(entry: s.Explained) -> str:
    return f"{entry.clause} [{entry.basis}] {entry.source}"


def _remarks(entry: s.Explained, kind: Kind) -> list[str]:
    lines = [f"since {' and '.join(entry.conditions)}"] if entry.conditions else []
    lines += (f"table {row}" for row in entry.table_rows)
    lines += (f"note: {note}" for note in entry.notes)
    if isinstance(entry, s.QuantityResult) and entry.instead_of:
        whose = "the rule" if entry.origin == "override" else "the default"
        lines.append(_alternative(whose, entry.instead_of, kind))
    if entry.replaces:
        lines.append(f"replaces a rule, because: {entry.replaced_because}")
        lines.append(_alternative("that rule", entry.replaces, kind))
    return lines + [f"also by {each}" for each in entry.also_cites]


def _alternative(whose: str, other: s.Alternative, kind: Kind) -> str:
    if other.why_none:
        gives = f"no value ({other.why_none})"
    elif kind.form == "number" and kind.is_single:
        gives = value_text(float(other.value) * kind.unit.size, kind)
    else:
        gives = value_text(other.value, Kind()) if kind.is_single else "another list"
    return (
        f"{whose} gives {gives} by {other.formula}  ({other.clause} [{other.basis}] {other.source})"
    )
