"""`seal`, `verify` and `diff`."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path

from normtrace import cache
from normtrace.cases.reader import case_from_source
from normtrace.cli import console
from normtrace.cli.check import run_case
from normtrace.compiler.library import open_library
from normtrace.diagnostics import Diagnostic, NormtraceError, problem
from normtrace.files import read_bytes, source_of, write_file
from normtrace.reports.embedding import embedded, is_sealed
from normtrace.reports.records import diff_text, verification_json, verification_text
from normtrace.reports.text import one_line
from normtrace.results import record, verification
from normtrace.results.diff import diff as changes_between
from normtrace.results.trace import CaseTrace
from normtrace.results.verification import Verification, against_installed


def seal(options: Namespace) -> int:
    result = run_case(options)
    sealed = record.seal(result)
    return deliver(options, sealed.to_json(), result, sealed)


def deliver(
    options: Namespace, content: str | bytes, result: CaseTrace, sealed: record.Record
) -> int:
    """Write a record or a report. Doing so succeeds whatever the verdict, which is told."""
    if options.output == "-":
        console.say_file(content)
        return 0
    if os.path.realpath(options.output) == os.path.realpath(options.case):
        raise problem("the output would take the place of the case", options.output)
    write_file(options.output, content)
    console.say(
        one_line(f"Wrote {options.output}. The case's verdict is {result.verdict.upper()}.")
    )
    console.say(sealed.digest)
    return 0


def verify(options: Namespace) -> int:
    with cache.disabled():
        found, remark = _verified(read_bytes(options.record), options.record)
        try:
            differences = (
                list(against_installed(found.result, open_library(options.rules)))
                if found.result
                else []
            )
        except NormtraceError as error:
            differences = [f"the installed rules do not load: {error.diagnostics[0].message}"]
    if options.format == "json":
        console.say_json(verification_json(found, differences))
    else:
        console.say(verification_text(found, differences, remark, console.screen()))
    return int(bool(found.faults))


def _verified(content: bytes, path: str) -> tuple[Verification, str]:
    inside = embedded(content, path)
    found = verification.verify(record.record_data(inside.record), path)
    found.faults += inside.faults
    if inside.printed is not None and found.digest not in inside.printed:
        found.faults.append("the report does not print the digest of the record that it holds")
    return found, inside.remark


def diff(options: Namespace) -> int:
    changes = changes_between(_result(options.old, options), _result(options.new, options))
    if options.format == "json":
        console.say_json({"format": 1, "changes": [each._asdict() for each in changes]})
    else:
        console.say(diff_text(changes, console.screen()))
    return int(bool(changes))


def _result(path: str, options: Namespace) -> CaseTrace:
    content = read_bytes(path)
    if not is_sealed(content, path):
        case = case_from_source(source_of(content, path), Path(path).parent, options.rules)
        console.tell_all(case.warnings)
        return CaseTrace(case)
    with cache.disabled():
        found, _ = _verified(content, path)
    if found.faults or not found.result:
        hint = f"'normtrace verify {path}' says more"
        raise NormtraceError(
            [Diagnostic(f"this record is not intact: {found.faults[0]}", path, hint)]
        )
    return found.result
