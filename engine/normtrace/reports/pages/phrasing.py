"""Values, verdicts and citations as they stand on a page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from normtrace.compiler.model import Kind, Model
from normtrace.compiler.terms import Citation
from normtrace.evaluation.gaps import Gap
from normtrace.evaluation.program import Verdict
from normtrace.reports.pages.blocks import Bar, Inline, Line, Styled
from normtrace.reports.pages.maths import Typesetter, unit_text
from normtrace.reports.pages.wording import Wording
from normtrace.results.trace import Outcome
from normtrace.results.values import utilization_text, value_text

DIGITS = 5
_VERDICTS = {
    "pass": "PASS",
    "fail": "FAIL",
    "undetermined": "UNDETERMINED",
    "not_applicable": "NOT APPLICABLE",
}


def anchor(*names: str) -> str:
    """Safe in an id, a URL and a label; different names give different anchors."""
    return "--".join(re.sub(r"[^A-Za-z0-9_]", lambda m: f".{ord(m[0]):x}.", each) for each in names)


def joined(items: Iterable[Inline], separator: str = ", ") -> list[Inline]:
    return [each for item in items for each in (separator, item)][1:]


class Phrasing(Typesetter):
    def __init__(
        self, wording: Wording, models: Iterable[Model], target: Callable[[str], str] = lambda _: ""
    ) -> None:
        super().__init__(wording, target)
        self._norms = {each.title.en: each.title for model in models for each in model.norms}

    def value(self, value: Any, kind: Kind, digits: int = DIGITS) -> Inline:
        if isinstance(value, Gap):
            return Styled(self.say("absent" if value.absent else "no value"), "muted")
        return self.printed(value_text(value, kind, digits), kind)

    def printed(self, text: str, kind: Kind) -> Inline:
        """A value that is in words already."""
        if not kind.is_single:
            return self.say.numbers(self.say.message(unit_text(text)))
        return self.number(text) if kind.form == "number" else self.say.choice(text)

    def verdict(self, verdict: Verdict) -> Styled:
        return Styled(self.say(_VERDICTS[verdict]), verdict)

    def bar(self, outcome: Outcome | None) -> Line:
        if outcome is None or outcome.utilization is None:
            return []
        text = utilization_text(outcome.utilization, outcome.verdict == "fail").replace("inf", "∞")
        return [
            Bar(self.say.numbers(text), min(max(outcome.utilization, 0), 1.25), outcome.verdict)
        ]

    def norm(self, title: str) -> str:
        return self.say.label(self._norms[title]) if title in self._norms else title

    def clause(self, citation: Citation) -> str:
        return citation._replace(norm=self.norm(citation.norm)).clause(self.say.language)

    def basis(self, basis: str) -> str:
        return self.say("basis: {basis}", basis=self.say(basis))
