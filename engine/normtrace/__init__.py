"""Check parts against engineering norms written as rule files, and trace every number."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from normtrace.version import __version__

if TYPE_CHECKING:
    from normtrace.api.many import TableResult
    from normtrace.api.results import CaseResult, ComponentResult
    from normtrace.api.ruleset import Ruleset, check, load
    from normtrace.diagnostics import Diagnostic, NormtraceError
    from normtrace.results.schema import CheckResult

__all__ = [
    "CaseResult",
    "CheckResult",
    "ComponentResult",
    "Diagnostic",
    "NormtraceError",
    "Ruleset",
    "TableResult",
    "__version__",
    "check",
    "load",
]

# Each name is imported on first use, so that a command pays only for the libraries that it needs.
_MODULES = {
    "CaseResult": "api.results",
    "CheckResult": "results.schema",
    "ComponentResult": "api.results",
    "Diagnostic": "diagnostics",
    "NormtraceError": "diagnostics",
    "Ruleset": "api.ruleset",
    "TableResult": "api.many",
    "check": "api.ruleset",
    "load": "api.ruleset",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'normtrace' has no attribute '{name}'")
        return getattr(import_module(f"normtrace.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
