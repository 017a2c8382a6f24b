"""A pass says what was left unchecked on the way to it."""

import pytest

from samples import BAR_RULES, flat

CHECK = "  check room"


@pytest.mark.parametrize(
    ("rules", "told", "otherwise"),
    [
        (
            "  bond : MPa = sigma / 10  when coated\n  check coating: bond <= 20 MPa\n",
            "Checks skipped because a rule that they use does not apply coating:",
            {"coated": "true"},
        ),
        (
            "  valid if d_max <= 50 mm\n",
            "Ranges of validity not checked, for want of an optional input d_max <= 50 mm",
            {"d_max": "20 mm"},
        ),
        (
            "  check slip: F - 12 kN <= 5 kN\n",
            "Checks that pass on a negative demand slip",
            {"F": "13 kN"},
        ),
    ],
)
def test_a_caveat_is_listed_only_where_it_holds(cli, bar, write, rules, told, otherwise):
    write("rules/bar.norm", BAR_RULES.replace(CHECK, rules + CHECK))
    done = cli("check", bar())
    assert done.code == 0 and told in flat(done.out)
    assert told[:30] in flat(cli("report", "case.yaml", "-o", "-").out)
    done = cli("check", bar(**otherwise))
    assert done.code == 0 and told[:30] not in flat(done.out)
