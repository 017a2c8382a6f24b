"""What a case may mean otherwise than it is read is refused, or else told."""

import pytest

import normtrace
from samples import BAR, BAR_RULES, flat, only

SHARES = (
    BAR_RULES.replace(
        "\nclause",
        "input extra : % >= 0  default 0 %\n"
        "input share : % >= 0 and <= 100  default 100 %\n\nclause",
    )
    + "  check surplus: extra * share <= 10 %\n"
)


def test_a_round_count_with_a_thousands_mark_is_refused(cli, bar):
    done = cli("check", bar(gamma="500.000"))
    assert done.code == 2 and "is ambiguous" in done.err


@pytest.mark.parametrize(("d", "told"), [("10 mm", True), ("10.5 mm", False)])
def test_a_guessed_mark_is_told(cli, bar, d, told):
    out = flat(cli("check", bar(F="1.476 kN", d=d)).out)
    assert ("1.476 is read as a decimal number" in out) == told


@pytest.mark.parametrize(
    ("details", "warning"),
    [
        ({"F": "= 2 * 1.500 kN"}, "1.500 is read as 1.5"),
        ({"F": "= 2 * 1.500 kN", "top": "decimal: point"}, ""),
        ({"F": "= 1 kW / (100 rpm * 1 m)"}, "has no factor pi"),
        ({"F": "= 1 kW / (2 * pi * 100 rpm * 1 m)"}, ""),
        ({"F": "= 1 kN * 300 rpm / (100 rpm)"}, ""),
        ({"top": "let:\n  gamma: 3"}, "'let' fills no input"),
        ({"top": "let:\n  gamma: 2", "gamma": "= gamma"}, ""),
    ],
)
def test_a_doubtful_formula_or_name_gets_a_warning(cli, bar, details, warning):
    done = cli("check", bar(**details))
    assert done.code == 0
    assert warning in flat(done.err) and bool(done.err) == bool(warning)


def test_degrees_without_their_unit_are_refused(cli, bar):
    done = cli("check", bar(F="= 10 kN * cos(60)"))
    assert done.code == 2 and "write cos(60 deg)" in done.err
    done = cli("check", bar(F="= 10 kN * cos(60 deg)"), "--format", "json")
    assert only(done)["quantities"]["F"]["value"] == pytest.approx(5)


def test_a_percentage_needs_its_sign_unless_its_range_settles_it(cli, bar, write):
    write("rules/bar.norm", SHARES)
    done = cli("check", bar(extra="    extra: 0.5\n"))
    assert done.code == 2 and "add the %" in done.err
    assert "0.5 is read as 50 %" in flat(cli("check", bar(share="0.5")).out)
    assert cli("check", bar(share="50")).code == 2


def test_a_percentage_from_python_needs_its_sign(bar, write):
    write("rules/bar.norm", SHARES)
    ruleset = normtrace.load("acme.bar", rules="rules")
    with pytest.raises(normtrace.NormtraceError, match="has no unit"):
        ruleset.check(BAR | {"extra": 0.05})
    with pytest.raises(normtrace.NormtraceError, match="have no unit"):
        ruleset.check_many(BAR | {"extra": [0.05, 0.5]})
    assert list(ruleset.check_many(BAR | {"extra [%]": [5, 50]})["verdict"]) == ["pass", "fail"]
