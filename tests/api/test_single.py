import pickle

import pint
import pytest

import normtrace
from samples import EXAMPLES, SHAFT

GAMMA = pytest.approx(1.7257, abs=1e-4)


@pytest.fixture(scope="module")
def shaft():
    return normtrace.load("dm1999.shaft")


def without(key):
    return {name: value for name, value in SHAFT.items() if name != key}


def test_text_bare_numbers_and_pint_quantities_agree(shaft):
    rest = without("sigma_max [MPa]")
    for given in (
        {"sigma_max": "132,327 N/mm2", "K_d": "1,25"},
        {"sigma_max [kPa]": 132327},
        {"sigma_max": pint.UnitRegistry().Quantity(1323.27, "bar")},
    ):
        result = shaft.check(rest | given)
        assert (result.verdict, result["gamma_f"].magnitude) == ("fail", GAMMA)
    assert result["sigma_f"].m_as("GPa") == pytest.approx(0.44)


@pytest.mark.parametrize("bad", [float("nan"), float("inf"), -1.0, True, 10**400, [1.0], b"1"])
def test_a_bad_number_is_refused_on_the_quick_path_too(shaft, bad):
    with pytest.raises(normtrace.NormtraceError, match="sigma_max"):
        shaft.check(SHAFT | {"sigma_max [MPa]": bad})


def test_an_input_given_twice_is_refused(shaft):
    with pytest.raises(normtrace.NormtraceError, match="given twice"):
        shaft.check(SHAFT | {"f_t [GPa]": 2})


def test_outputs_limit_the_work_and_leave_the_trace(shaft):
    inputs = dict(SHAFT)
    result = shaft.check(inputs, outputs=["gamma_f"])
    inputs["N"] = 1
    assert "N_max" not in result and "N_max" in shaft.check(SHAFT)
    assert "N = 9.9148e6" in result.explain("gamma_f")
    with pytest.raises(KeyError, match="not among the outputs"):
        result["N_max"]


def test_a_ruleset_pickles(shaft):
    assert pickle.loads(pickle.dumps(shaft)).check(SHAFT)["gamma_f"].magnitude == GAMMA


def test_a_case_from_a_file_or_a_mapping(cli):
    result = normtrace.check(EXAMPLES["ski-lift"])
    assert (result.verdict, bool(result), result["return_pin"]["gamma_f"].magnitude) == (
        "fail",
        False,
        GAMMA,
    )
    assert result.to_json() + "\n" == cli("check", EXAMPLES["ski-lift"], "--format", "json").out
    mapping = {"components": [{"id": "a", "ruleset": "dm1999.shaft", "inputs": SHAFT}]}
    assert normtrace.check(mapping)["a"]["gamma_f"].magnitude == GAMMA


def test_results_show_in_a_notebook_with_text_as_text(shaft):
    part = {"id": "a", "title": "<b>pin</b>", "ruleset": "dm1999.shaft", "inputs": SHAFT}
    case = normtrace.check({"components": [part]})
    for result in (case, case["a"], shaft.check_many(SHAFT | {"K_u": [1.05] * 20})):
        html = result._repr_html_()
        assert ">FAIL<" in html and "1.159" in html and "<b>" not in html
