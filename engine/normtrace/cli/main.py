"""The entry point: run one command, and turn any error into a message and an exit code."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from normtrace.cli import console
from normtrace.cli.arguments import build_parser
from normtrace.diagnostics import Diagnostic, NormtraceError, Refusal

_EXTRAS = dict.fromkeys(("polars", "pyarrow", "openpyxl", "xlsxwriter"), "tables") | dict.fromkeys(
    ("typst", "pypdf"), "pdf"
)
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # A run makes many objects and few cycles. Collecting them often costs a tenth of a start.
        gc.set_threshold(200_000, 50, 50)
        atexit.register(gc.freeze)
    console.prepare_streams()
    parser = build_parser()
    arguments = sys.argv[1:] if argv is None else argv
    if not arguments:
        parser.print_help(sys.stderr)
        return console.BAD_INPUT
    options = parser.parse_args(arguments)
    options.rules = [*options.leading_rules, *options.rules]
    module, _, function = options.runner.partition(":")
    try:
        code: int = getattr(import_module(f"normtrace.cli.{module}"), function)(options)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        # Python's own exit code for a crash is 1, which a pipeline would read as "fail".
        if os.environ.get("NORMTRACE_DEBUG") and not isinstance(error, NormtraceError | Refusal):
            raise
        console.tell_all(_diagnostics(error))
        return console.BAD_INPUT
    return code


def _diagnostics(error: Exception) -> list[Diagnostic]:
    match error:
        case NormtraceError():
            return error.diagnostics
        case Refusal():
            return [error.at(None)]
        case ModuleNotFoundError(name=str(name)) if name in _EXTRAS:
            extra = _EXTRAS[name]
            hint = f'install normtrace[{extra}]; in its source folder: pip install ".[{extra}]"'
            return [Diagnostic(f"this needs the package {name}, which is not installed", hint=hint)]
        case OSError():
            return [
                Diagnostic(error.strerror or str(error), error.filename and str(error.filename))
            ]
        case MemoryError():
            return [Diagnostic("there is not enough memory for this input")]
    message = f"internal fault ({type(error).__name__}: {error}); nothing was judged"
    return [Diagnostic(message, hint="set NORMTRACE_DEBUG=1 to see where, and report it")]
