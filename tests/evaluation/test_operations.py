"""Each operator gives the same on floats and on arrays, also where the arithmetic has no answer."""

import itertools
import math

import pytest

import normtrace

FORMULAS = [
    *(f"{name}(a)" for name in ("sqrt", "exp", "ln", "log10", "abs")),
    *(f"{name}(a, b)" for name in ("min", "max", "round", "floor", "ceil")),
    *("a + b", "a - b", "a * b", "a / b", "a^b", "a / (-b)", "(-a)^(-1)", "(a / b)^0", "1^(a / b)"),
    *("a / b - a / b", "a / b * b", "min(1, a / b)", "sin(a / b * 1 rad)", "asin(a) / (1 deg)"),
    *(f"1 if a / b {operator} b; 2 otherwise" for operator in ("<", "<=", ">", ">=", "=", "!=")),
    "1 if a > 0 and sqrt(b) > 1; 2 if b = 0 or ln(a) > 0",
    "(half with a = b) + a",
    "solve half^3 = b for a from -10 to 10",
    "solve floor(half, 1) = b for a from -10 to 10",
    "steps[a].y + line[b].y + bands[a].y",
    "sum(xs * a / b) + max(xs + a) + count(xs)",
    "sum(swings.range) + count(swings)",
]
TABLES = """
  table steps[x stepped up] "Steps"
    | x | y |
    | 0 | 5 |
    | 2 | 7 |
  table line[x interpolated] "Line"
    | x    | y |
    | -1   | 5 |
    | 0.5  | 6 |
    | 3    | 9 |
  table bands[x in bands] "Bands"
    | x              | y |
    | below 0.5      | 1 |
    | from 1 up to 2 | 2 |
"""
VALUES = [None, -1e300, -2, -1, -0.0, 0.5, 1, 1 + 1e-13, 1.5, 2, 3, 1e300]


@pytest.mark.parametrize("formula", FORMULAS)
def test_arrays_agree_with_floats(write, formula):
    swings = '  swings = reservoir(xs * a) "Swings"\n' * ("swings" in formula)
    write(
        "rules/t.norm",
        'norm t "T"\nbasis text\nruleset t "T"\n'
        'input a : number "A"\ninput b : number optional "B"\n'
        f'input xs : list of number "Xs"\nclause 1 "One"{TABLES}  half = a / 2 "Half"\n{swings}'
        f'  y = {formula}\n    "Y"\n  check ok: y <= 2 "Ok"\n',
    )
    ruleset, pairs = normtrace.load("t.t", rules="rules"), list(itertools.product(VALUES, VALUES))
    a, b = zip(*pairs, strict=True)
    many = ruleset.check_many({"a": a, "b": b, "xs": [1, 4, 2, 3]})
    for row, (a, b) in enumerate(pairs):
        one = ruleset.check({"a": a, "b": b, "xs": [1, 4, 2, 3]})
        wanted = one["y"].magnitude if "y" in one else math.nan
        assert many["y"][row] == pytest.approx(wanted, nan_ok=True), (a, b)
        assert many["verdict"][row] == one.verdict, (a, b)
