import math

import pytest

import normtrace
from samples import BAR, SHAFT


@pytest.fixture
def check(bar):
    return lambda **changes: normtrace.load("acme.bar", rules="rules").check(BAR | changes)


def test_pass_and_fail_with_their_utilization(check):
    assert (check().verdict, check().utilization) == ("pass", pytest.approx(127.324 / 200))
    assert (check(F="20 kN").verdict, check(F="20 kN").reason) == (
        "fail",
        "sigma = 254.6 MPa > sigma_adm = 200 MPa",
    )


def test_an_optional_input_left_out_skips_its_check(check):
    room = check().checks["room"]
    assert (room.verdict, room.reason) == ("not_applicable", "d_max is not given")


def test_every_missing_input_is_listed(check):
    result = check(F=None, f_y=None)
    assert (result.verdict, result.missing, bool(result)) == ("undetermined", ["F", "f_y"], False)


def test_a_fail_outranks_what_is_undetermined(check):
    assert check(F=None, d_max="9 mm").verdict == "fail"


def test_a_limit_is_met_in_any_unit(check):
    assert check(d="0.7 cm", d_max="7 mm", F="1 N").verdict == "pass"
    assert check(d="7.000001 mm", d_max="7 mm", F="1 N").verdict == "fail"


def test_the_sign_of_conversion_noise_decides_nothing(write):
    """0.7 cm is a hair under 7 mm as a float, which would give a huge negative pressure."""
    write(
        "own/a.norm",
        """norm acme "ACME 12"
basis text
ruleset ring "Ring"
input outer : mm > 0
input inner : mm > 0
clause 1 "Pressure"
  check pressure: 1 N / (10 mm * (outer - inner)) <= 5 MPa
""",
    )
    ring = normtrace.load("acme.ring", rules="own")
    for outer, inner in (("0.7 cm", "7 mm"), ("7 mm", "0.7 cm")):
        assert ring.check({"outer": outer, "inner": inner}).verdict == "fail"
        assert ring.check_many({"outer": [outer], "inner": [inner]}).verdict == "fail"


def test_a_narrow_fail_shows_its_digits(check):
    result = check(d="10.00001 mm", d_max="10 mm")
    assert result.reason == "d = 10.00001 mm > d_max = 10 mm"
    assert "1.000001" in str(result)


def test_a_strength_over_no_stress_is_infinite():
    result = normtrace.load("dm1999.shaft").check(SHAFT | {"tau_max [MPa]": 0})
    assert result["gamma_tau"].magnitude == math.inf
    assert result["gamma_f"].magnitude == pytest.approx(1.7574, abs=1e-4)
    assert result.to_dict()["quantities"]["gamma_tau"]["value"] == "inf"


def test_an_unused_default_needs_no_inputs():
    result = normtrace.load("dm1999.shaft").check(SHAFT)
    assert (result.verdict, result.missing) == ("fail", [])
