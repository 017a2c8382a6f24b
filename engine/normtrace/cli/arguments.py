"""The commands and their flags. Each names the function that runs it, as `module:function`."""

from __future__ import annotations

import argparse
from typing import Any

from normtrace.version import __version__

_EPILOG = """exit codes: 0 pass; 1 fail; 2 bad input or usage; 3 undetermined, or nothing checked

Start with: normtrace example ski-lift"""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="normtrace",
        description="Check parts against engineering norms, and trace every number to its rule.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"normtrace {__version__}")
    _rules_flag(parser, "leading_rules")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _engineers(commands)
    _auditors(commands)
    _maintainers(commands)
    return parser


def _engineers(commands: Any) -> None:
    check = _command(commands, "check", "check:check", "say which parts of a case pass", "case")
    _format(check, "text", "json", "junit")

    explain = _command(
        commands, "explain", "check:explain", "show the tree behind a number or check", "case"
    )
    explain.add_argument(
        "target", metavar="ID.NAME", help="a quantity or check; an id alone shows all its checks"
    )
    explain.add_argument("--depth", type=_count, metavar="N", help="show N levels below it")
    explain.add_argument(
        "--sensitivity", action="store_true", help="rank the inputs by their effect on it"
    )
    _format(explain, "text", "dot", "mermaid")

    example = _command(
        commands, "example", "browse:example", "list the examples, or copy one here and run it"
    )
    example.add_argument("name", nargs="?", metavar="NAME")
    _command(commands, "list", "browse:list_rulesets", "list the rulesets")
    _command(
        commands, "show", "browse:show", "show a ruleset's inputs, formulas and checks", "ruleset"
    )
    _command(commands, "new", "browse:new", "print a case to fill in", "ruleset")
    _command(
        commands, "schema", "browse:schema", "print the JSON Schema of case files, for editors"
    )

    size = _command(
        commands, "size", "size:size", "find the input value at which a part just passes", "case"
    )
    size.add_argument(
        "target", metavar="ID.NAME", help="the input to vary; with a catalogue, the id is enough"
    )
    size.add_argument(
        "--among",
        nargs="+",
        metavar="SIZE",
        help="stock sizes, or one catalogue table (CSV, XLSX, Parquet)",
    )
    _decimal(size)
    _format(size, "text", "json")

    batch = _command(commands, "batch", "batch:batch", "check every row of a table", "ruleset")
    batch.add_argument(
        "table", metavar="TABLE", help="CSV, XLSX or Parquet; - reads CSV from standard input"
    )
    _output(
        batch,
        "the results, as CSV, XLSX or Parquet; - writes CSV to standard output",
        required=False,
    )
    batch.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="give an input to all rows",
    )
    batch.add_argument(
        "--outputs",
        metavar="NAME,...",
        help="the quantities to write (default: those that the checks compare)",
    )
    batch.add_argument(
        "--explain",
        type=_count,
        metavar="ROW",
        help="trace one row; the first below the header is 1",
    )
    batch.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook to read")
    _decimal(batch)


def _auditors(commands: Any) -> None:
    audit = _command(
        commands, "audit", "audit:audit", "find the slips among a report's stated numbers", "case"
    )
    _tolerance(audit)
    _format(audit, "text", "json")

    report = _command(commands, "report", "report:report", "write a calculation report", "case")
    _output(report, "the report, ending in .html or .pdf")
    report.add_argument(
        "--lang", choices=("en", "it"), default="en", help="the report's language (default: en)"
    )
    _tolerance(report)

    seal = _command(
        commands,
        "seal",
        "records:seal",
        "write a record of a case, its rules and its results",
        "case",
    )
    _output(seal, "the record, a JSON file")

    verify = _command(
        commands, "verify", "records:verify", "recompute a record, or the one in a report"
    )
    verify.add_argument("record", metavar="RECORD", help="a record, or a report in HTML or PDF")
    _format(verify, "text", "json")

    diff = _command(
        commands, "diff", "records:diff", "show what changed between two cases or records"
    )
    diff.add_argument("old", metavar="OLD")
    diff.add_argument("new", metavar="NEW")
    _format(diff, "text", "json")


def _maintainers(commands: Any) -> None:
    about = "lint, test, format and document rule files"
    rules = commands.add_parser("rules", help=about, description=about, allow_abbrev=False)
    tools = rules.add_subparsers(title="tools", metavar="TOOL", required=True)

    lint = _command(tools, "lint", "rules:lint", "list every error and warning", "folder")
    lint.add_argument("--strict", action="store_true", help="exit 1 on a warning too")
    _format(lint, "text", "json")

    test = _command(tools, "test", "rules:test", "run the examples in the rule files", "folder")
    test.add_argument(
        "--coverage",
        action="store_true",
        help="list the branches and outcomes that no example reaches",
    )
    test.add_argument(
        "--mutate",
        action="store_true",
        help="list the constants that can change without failing an example",
    )
    test.add_argument(
        "--strict", action="store_true", help="exit 1 where either of those lists anything"
    )

    fmt = _command(tools, "fmt", "rules:fmt", "lay rule files out in one way", "folder")
    fmt.add_argument(
        "--check", action="store_true", help="change nothing; exit 1 where a file would change"
    )

    doc = _command(tools, "doc", "rules:doc", "write a reference for each ruleset", "folder")
    _output(
        doc, "a folder for one page per norm (default: one page on standard output)", required=False
    )
    doc.add_argument(
        "--check", action="store_true", help="change nothing; exit 1 where a page is stale"
    )
    doc.add_argument(
        "--lang", choices=("en", "it"), default="en", help="the labels' language (default: en)"
    )
    _format(doc, "markdown", "html")


def _command(commands: Any, name: str, runner: str, about: str, subject: str = "") -> Any:
    command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
    command.set_defaults(runner=runner)
    if subject == "case":
        command.add_argument(
            "case", metavar="CASE", help="a YAML or JSON file; - reads standard input"
        )
    elif subject == "ruleset":
        command.add_argument("ruleset", metavar="RULESET", help="an id from 'normtrace list'")
    elif subject == "folder":
        command.add_argument(
            "folder",
            nargs="?",
            metavar="DIR",
            help="a folder or a rule file (default: the rule files here, or else the shipped ones)",
        )
    _rules_flag(command, "rules")
    return command


def _rules_flag(parser: argparse.ArgumentParser, dest: str) -> None:
    parser.add_argument(
        "--rules",
        dest=dest,
        action="append",
        default=[],
        metavar="DIR",
        help="add a folder of rule files",
    )


def _format(command: Any, *formats: str) -> None:
    command.add_argument(
        "--format", choices=formats, default=formats[0], help=f"default: {formats[0]}"
    )


def _output(command: Any, about: str, required: bool = True) -> None:
    command.add_argument("-o", "--output", required=required, metavar="PATH", help=about)


def _decimal(command: Any) -> None:
    command.add_argument(
        "--decimal",
        choices=("comma", "point"),
        help="the decimal mark, where the numbers do not show it",
    )


def _tolerance(command: Any) -> None:
    about = "how far a stated number may be off, as 2%% or 0.02 (default: 1%%)"
    command.add_argument("--tolerance", type=_share, default=0.01, metavar="SHARE", help=about)


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number")
    return int(text)


def _share(text: str) -> float:
    try:
        share = float(text.strip().removesuffix("%").replace(",", ".")) / (
            100 if "%" in text else 1
        )
    except ValueError:
        share = -1
    if not 0 <= share < (1 if "%" in text else 0.5):
        raise argparse.ArgumentTypeError(f"'{text}' is not a tolerance: write it like 2% or 0.02")
    return share
