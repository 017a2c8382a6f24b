"""Limits on a whole ruleset, so that a small file cannot take long to load or to run."""

from __future__ import annotations

from normtrace.diagnostics import Diagnostic, Span

_MOST_PARTS = 400_000
_MOST_STEPS = 10_000_000


class Exhausted(Exception):
    """Unlike other errors, this one ends the search for more."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


class Budget:
    def __init__(self) -> None:
        self._parts = self._steps = 0

    def read(self, parts: int, span: Span) -> None:
        """Count parts of formulas, each time that one is read."""
        self._parts += parts
        if self._parts > _MOST_PARTS:
            message = (
                "with its functions and conditions written out, this ruleset passes the limit "
                f"of {_MOST_PARTS} parts"
            )
            raise Exhausted(Diagnostic(message, span, "give what repeats a rule of its own"))

    def recompute(self, steps: int, span: Span) -> None:
        """Count the operations that one run may spend on 'solve', 'with' and curves."""
        self._steps += steps
        if self._steps > _MOST_STEPS:
            message = f"'solve', 'with' and curves pass the limit of {_MOST_STEPS} steps a run here"
            raise Exhausted(Diagnostic(message, span, "use fewer of them, over fewer rules"))
