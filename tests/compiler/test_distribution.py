"""Editions, where rulesets come from, and saying so when one takes another's place."""

import json
import os
import subprocess
import sys

import pytest

RULES = """norm {norm} "ACME 12:{year}" edition {year}{default}
basis text
function factor(x) = {factor} * x
common base "Base"
input x : number
clause 1 "Factor"
  y = factor(x)
ruleset {name} "Part"
use base
clause 2 "Limit"
  check limit: y <= 10
"""
SHAFT = (
    "{sigma_max: 45 MPa, tau_max: 20 MPa, f_t: 880 MPa, N: 5e7, "
    "K_Ssigma: 1.8, K_Stau: 1.4, K_d: 1.25, K_u: 1.1}"
)
FORMS = ("text", "json", "junit", "explain", "report")


def rules(year=2010, factor=2, default=False, norm="acme", name="part"):
    default = " default" * default
    return RULES.format(norm=norm, year=year, default=default, factor=factor, name=name)


def case(ruleset, inputs="{x: 4}", head="rules: own"):
    return f"{head}\ncomponents:\n- id: a\n  ruleset: {ruleset}\n  inputs: {inputs}\n"


def component(cli, *arguments):
    return json.loads(cli("check", *arguments, "--format", "json").out)["components"][0]


@pytest.fixture
def editions(write):
    write("own/old.norm", rules(2010, 2, default=True))
    write("own/new.norm", rules(2020, 3))


@pytest.mark.parametrize(
    ("id", "edition", "y"),
    [("acme.part", "2010", 8), ("acme.part@2010", "2010", 8), ("acme.part@2020", "2020", 12)],
)
def test_editions_stand_side_by_side(id, edition, y, editions, cli, write):
    found = component(cli, write("case.yaml", case(id)))
    assert (found["edition"], found["quantities"]["y"]["value"]) == (edition, y)


def test_an_unknown_edition_names_the_known(editions, cli, write):
    done = cli("check", write("case.yaml", case("acme.part@2030")))
    assert done.code == 2
    assert "acme.part@2010" in done.err
    assert "acme.part@2020" in done.err


def test_diff_shows_what_an_edition_changes(editions, cli, write):
    old, new = write("old.yaml", case("acme.part")), write("new.yaml", case("acme.part@2020"))
    out = cli("diff", old, new).out
    assert all(each in out for each in ("2010", "2020", "pass", "fail", "12"))


def test_a_record_keeps_its_edition_without_the_folder(editions, cli, write, folder):
    cli("seal", write("case.yaml", case("acme.part@2020")), "-o", "record.json")
    (folder / "own").rename(folder / "gone")
    assert cli("verify", "record.json").code == 0


def test_a_later_folder_cannot_move_the_default_edition(cli, write):
    write("own/a.norm", rules(2031, default=True, norm="dm1999", name="shaft"))
    assert component(cli, write("case.yaml", case("dm1999.shaft", SHAFT)))["edition"] == "1999"
    assert component(cli, write("case.yaml", case("dm1999.shaft@2031")))["edition"] == "2031"


def test_rules_by_flag(cli, write):
    write("own/a.norm", rules())
    write("case.yaml", case("acme.part", head=""))
    assert cli("check", "case.yaml").code == 2
    assert cli("check", "case.yaml", "--rules", "own").code == 0
    assert "acme.part" in cli("--rules", "own", "list").out


def test_rules_of_a_case_lie_beside_it_and_an_edit_counts_at_once(cli, write):
    write("job/own/a.norm", rules())
    assert cli("check", write("job/case.yaml", case("acme.part"))).code == 0
    write("job/own/a.norm", rules(factor=3))
    assert cli("check", "job/case.yaml").code == 1


@pytest.mark.parametrize(
    ("module", "error"),
    [
        ("acme_rules.norms", ""),
        ("acme_rules.gone", "which is no package"),
        ("acme_rules.bare", "without any rule file"),
    ],
)
def test_rules_by_entry_point(module, error, write, folder):
    write("site/acme_rules/bare/__init__.py", "")
    write("site/acme_rules/__init__.py", "raise SystemExit('the package was run')")
    write("site/acme_rules/norms/a.norm", rules())
    write("site/acme_rules-1.dist-info/METADATA", "Name: acme-rules\nVersion: 1\n")
    write("site/acme_rules-1.dist-info/entry_points.txt", f"[normtrace.rulesets]\nacme = {module}")
    write("case.yaml", case("acme.part", head=""))
    done = subprocess.run(
        [sys.executable, "-m", "normtrace", "check", "case.yaml", "--format", "json"],
        env=os.environ | {"PYTHONPATH": str(folder / "site")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == (2 if error else 0)
    assert error in done.stderr if error else '"acme/a.norm:7"' in done.stdout


@pytest.fixture
def view(cli, write, folder):
    """A case in one of the forms that a reviewer may be handed."""

    def view(form, ruleset, inputs, check):
        write("case.yaml", case(ruleset, inputs))
        if form == "report":
            cli("report", "case.yaml", "-o", "report.html")
            text = (folder / "report.html").read_text(encoding="utf-8").partition("<script")[0]
        elif form == "explain":
            text = cli("explain", "case.yaml", f"a.{check}").out
        else:
            text = cli("check", "case.yaml", "--format", form).out
        return " ".join(text.split())

    return view


@pytest.mark.parametrize("form", FORMS)
def test_taking_a_shipped_ids_place_is_declared(form, view, write):
    write("own/a.norm", rules(1999, norm="dm1999", name="shaft"))
    words = '"substitutions": { "dm1999.shaft": "own/a.norm' if form == "json" else "the place of"
    assert words in view(form, "dm1999.shaft", "{x: 4}", "limit")


@pytest.mark.parametrize("form", FORMS)
def test_so_is_taking_the_place_of_a_function_of_a_base(form, view, write):
    write("own/a.norm", 'norm uni7670 "Own"\nfunction cycle_factor(cycles, slope) = 9')
    assert "uni7670.cycle_factor" in view(form, "dm1999.shaft", SHAFT, "fatigue")


@pytest.mark.parametrize("form", FORMS)
def test_a_replaced_rule_is_declared_with_its_reason_and_both_values(form, view, write):
    write(
        "own/a.norm",
        """norm acme "ACME 12"
basis text
ruleset shaft "Shaft"
use dm1999.shaft
clause 1 "Fatigue limit"
  replace sigma_f = 0.4 * f_t  because "Our own tests"
""",
    )
    text = view(form, "acme.shaft", SHAFT, "fatigue")
    assert [each for each in ("Our own tests", "352", "440") if each not in text] == []


def test_a_ruleset_may_build_on_the_one_whose_place_it_takes(cli, write):
    write(
        "own/a.norm",
        """norm dm1999 "D.M. 8 March 1999"
basis interpretation
ruleset shaft "Shaft"
use shaft
clause "Safety"
  replace check fatigue: gamma_f >= 3  because "Older lifts"
""",
    )
    assert cli("check", write("case.yaml", case("dm1999.shaft", SHAFT, head=""))).code == 0
    assert cli("check", "case.yaml", "--rules", "own").code == 1
