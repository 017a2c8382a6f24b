import json

import pytest

import normtrace
from samples import bar_case, flat, only


def value(cli, case, name):
    done = cli("check", case, "--format", "json")
    assert done.code != 2, done.err
    return only(done)["quantities"][name]["value"]


@pytest.mark.parametrize(
    ("details", "line", "message"),
    [
        ({"d": "10"}, 6, "'10' has no unit"),
        ({"d": "10 MPa"}, 6, "measures a stress, but a length is wanted"),
        ({"d": "-10 mm"}, 6, "must be > 0 mm"),
        ({"d": "1,476 mm"}, 6, "is ambiguous"),
        ({"d": ".nan"}, 6, "is not a number"),
        ({"d": "[1 mm]"}, 6, "not a list"),
        ({"gamma": "1:30"}, 8, "cannot read the unit"),
        ({"gama": "2"}, 8, "did you mean 'gamma'?"),
        ({"grade": "8.9"}, 8, "the choices are: 4.6, 8.8, Fe510"),
        ({"sigma": "1 MPa"}, 8, "put it under 'overrides'"),
        ({"extra": "    d: 12 mm\n"}, 8, "'d' is given twice"),
        ({"extra": "    d [mm]: 12\n"}, 8, "'d' is given twice"),
        ({"extra": "  overides: {}\n"}, 8, "did you mean 'overrides'?"),
        ({"extra": "  overrides:\n    A: {value: 1 mm^2}\n"}, 9, "needs 'reason'"),
        (
            {"extra": "  overrides:\n    strength: {value: true, reason: x}\n"},
            9,
            "cannot be overridden",
        ),
        ({"extra": "- id: bar\n  ruleset: acme.bar\n"}, 8, "the id 'bar' is taken"),
        ({"extra": "- id: b\n  ruleset: acme.bra\n"}, 9, "did you mean 'acme.bar'?"),
        ({"top": "shared:\n  gama: 2\n"}, 10, "did you mean 'gamma'?"),
        ({"top": "format: 2\n"}, 9, "needs a later normtrace"),
        ({"top": "let:\n  a: = b\n  b: = a\n"}, 10, "form a loop"),
        ({"F": "= 2 * pul"}, 5, "unknown name 'pul'"),
        ({"F": "= 2 kN + 1 mm"}, 5, "cannot add"),
        ({"F": "= bar.sigma * 1 mm^2"}, 5, "form a loop"),
        ({"F": "= __import__('os')"}, 5, "is not expected"),
        ({"F": "!!python/object/apply:os.getcwd []"}, 5, "tag"),
        ({"F": "{value: 2,8 kN}"}, 5, "may be one value or two"),
    ],
)
def test_bad_input_names_file_line_and_cause(cli, bar, details, line, message):
    done = cli("check", bar(**details))
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith(f"case.yaml:{line}: error:")
    assert message in flat(done.err)


def test_all_errors_come_in_one_run(bar):
    with pytest.raises(normtrace.NormtraceError) as caught:
        normtrace.check(bar(F="10", d="x", gama="2"))
    assert [each.line for each in caught.value.diagnostics] == [5, 6, 8]


@pytest.mark.parametrize(
    ("name", "typed", "gives"),
    [
        ("grade", "8.8", "8.8"),
        ("grade", "fe 510", "Fe510"),
        ("coated", "no", False),
        ("coated", "sì", True),
        ("gamma", "1e6", 1e6),
        ("gamma", "010", 10),
        ("gamma", "2,5", 2.5),
    ],
)
def test_yaml_guesses_nothing(cli, bar, name, typed, gives):
    assert value(cli, bar(**{name: typed}), name) == gives


def test_the_decimal_mark_comes_from_numbers_and_not_from_choices(cli, bar):
    assert value(cli, bar(F="1.476 kN", gamma="1,5", grade="8.8"), "F") == 1476
    assert value(cli, bar(F="1,476 kN", top="decimal: comma\n"), "F") == 1.476


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_as_windows_saves_it(cli, bar, write, encoding):
    text = bar_case(top="title: Città\n", f_y="300 N/mm²")
    clean = cli("check", write("perché.yaml", text), "--format", "json")
    saved = write("perché.yaml", text.replace("\n", "  \r\n").encode(encoding))
    assert cli("check", saved, "--format", "json") == clean
    assert clean.code == 0


def test_json_numbers_always_use_the_point(cli, bar, write):
    inputs = {"F [kN]": 1.476, "d": "10,5 mm", "f_y": "300 MPa"}
    case = {"rules": "rules", "components": [{"id": "a", "ruleset": "acme.bar", "inputs": inputs}]}
    assert value(cli, write("case.json", json.dumps(case)), "F") == 1.476


def test_shared_let_and_references_are_traced(cli, bar):
    second = (
        "- id: next\n  ruleset: acme.bar\n  inputs:\n    F: = bar.sigma * 10 mm^2\n    d: 5 mm\n"
    )
    top = "shared:\n  f_y: 300 MPa\nlet:\n  mass: {value: 1 t, source: drawing 7}\n"
    case = bar(F="= mass * 10 m/s^2", f_y=None, extra=second, top=top)
    data = json.loads(cli("check", case, "--format", "json").out)
    first, other = (each["quantities"] for each in data["components"])
    assert (first["F"]["value"], first["F"]["origin"], first["F"]["draws_on"]) == (
        10,
        "input",
        ["let.mass"],
    )
    assert (other["F"]["value"], other["F"]["draws_on"]) == (pytest.approx(1.27324), ["bar.sigma"])
    assert other["f_y"]["draws_on"] == ["shared.f_y"]
    assert data["let"]["mass"]["provenance"] == "drawing 7"
    told = flat(cli("explain", case, "next.F").out.replace("│", ""))
    assert "let.mass = 1 t source: drawing 7 let, case.yaml:16" in told


def test_a_reference_to_what_has_no_value_is_undetermined(cli, bar):
    second = "- {id: b, ruleset: acme.bar, inputs: {F: = bar.F, d: 5 mm, f_y: 1 GPa}}\n"
    done = cli("check", bar(F=None, extra=second), "--format", "json")
    assert [each["verdict"] for each in json.loads(done.out)["components"]] == ["undetermined"] * 2


def test_an_override_stands_beside_the_rule(cli, bar):
    case = bar(extra="  overrides:\n    A: {value: 40 mm^2, reason: Threaded end}\n")
    done = cli("check", case)
    assert done.code == 1
    assert "A = 40 mm^2, where the rule gives 78.54 mm^2: Threaded end" in flat(done.out)
