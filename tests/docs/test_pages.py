"""Every file and command shown in the manual is run, each page in a folder of its own.

- A block with `title="PATH"` is written to that path; one with `continues="PATH"` is added to it.
- In a `console` block, each `$ normtrace` or `$ python` line is run. It exits 0, or as a trailing
  `# exit N` says, and the lines below it appear in its output, in order; `...` stands for anything.
- `python` blocks without a title run in one namespace.
- `norm` blocks without a title parse. Those that begin with `ruleset` or `common` are also loaded,
  together, and their examples pass.
"""

import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from normtrace.diagnostics import Source
from normtrace.language.parser import parse_rule_file

ROOT = Path(__file__).parent.parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r'^( *)(`{3,})(\w*)(?: +(title|continues)="(.+)")? *\n((?s:.*?))^\1\2 *$', re.MULTILINE
)
COMMAND = re.compile(r"^\$ (.*?)(?: +# exit (\d+))? *\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def collapsed(text):
    return " ".join(text.split())


def first_unseen(shown, output):
    output, at = collapsed(output), 0
    for line in filter(None, map(collapsed, shown.splitlines())):
        if line != "...":
            at = output.find(line, at)
            if at < 0:
                return line
            at += len(line)
    return None


def run(command, cli):
    program, *words = shlex.split(command, comments=True)
    files = {}
    while words[-2:-1] in (["<"], [">"]):
        *words, sign, name = words
        files[sign] = Path(name)
    stdin = files["<"].read_bytes() if "<" in files else b""
    if program == "normtrace":
        code, out, err = cli(*words, stdin=stdin)
    else:
        done = subprocess.run([sys.executable, *words], input=stdin, capture_output=True)
        code, out, err = done.returncode, done.stdout.decode(), done.stderr.decode()
    if ">" in files:
        files[">"].write_text(out, encoding="utf-8")
        out = ""
    return code, out, err


def follow(page, cli, write):
    namespace, rulesets = {"__name__": "__main__"}, []
    for _, _, language, how, path, body in BLOCK.findall(page):
        body = textwrap.dedent(body)
        if path:
            write(path, body if how == "title" else Path(path).read_text(encoding="utf-8") + body)
        elif language == "python":
            exec(body, namespace)
        elif language == "norm":
            assert [str(each) for each in parse_rule_file(Source("block", body)).errors] == []
            rulesets += [body] * body.startswith(("ruleset ", "common "))
        elif language == "console":
            for command, wanted, shown in COMMAND.findall(body):
                if command.startswith(("normtrace ", "python ")):
                    code, out, err = run(command, cli)
                    said = f"$ {command}\n{out}{err}"
                    assert code == int(wanted or 0), said
                    unseen = first_unseen(shown, err + out) and first_unseen(shown, out + err)
                    assert unseen is None, said
    if rulesets:
        write("untitled/page.norm", "\n".join(['norm acme "ACME 12"', "basis text", *rulesets]))
        done = cli("rules", "test", "untitled")
        assert done.code == 0 or "Nothing ran" in done.err, done.out + done.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli, write):
    text = page.read_text(encoding="utf-8")
    assert "```" not in BLOCK.sub("", text), "a block is not closed, or its info is not understood"
    follow(text, cli, write)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)[^)]*\)", prose)
    assert [each for each in targets if not (page.parent / each).exists()] == []


@pytest.mark.parametrize(
    "page",
    [
        "```console\n$ normtrace list\nno such line\n```",
        "```console\n$ normtrace list\nuni7670\n...\ncnr10011\n```",
        "```console\n$ normtrace list  # exit 1\n```",
        "```norm\nx = (\n```",
        '```norm\nruleset a "A"\ninput x : furlong\n```',
    ],
)
def test_a_wrong_page_is_noticed(page, cli, write):
    with pytest.raises(AssertionError):
        follow(page, cli, write)
