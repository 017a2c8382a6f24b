"""A table gives each row what that row gives alone."""

import random

import numpy as np
import pytest

import normtrace
from properties.parts import RULESETS, examples_of, model_of, typed, varied

ROWS = 12


@pytest.mark.parametrize("id", RULESETS)
def test_rows_equal_single_parts(id):
    ruleset, draw = normtrace.load(id), random.Random(id)
    quantities = model_of(id).quantities
    singles = {
        n: v for each in examples_of(id) for n, v in each.items() if quantities[n].kind.is_single
    }
    for example in examples_of(id):
        lists = {n: v for n, v in example.items() if n not in singles}
        names = [n for n in singles if n in example or draw.random() < 0.3]
        common = {n: example[n] for n in names[1:] if n in example and draw.random() < 0.2}
        rows = [
            {
                name: varied(draw, id, name, example.get(name, singles[name]), row % 4 == 3)
                for name in names
                if name not in common and draw.random() < (0.97 if name in example else 0.5)
            }
            for row in range(ROWS)
        ]
        keys = typed(id, {n: singles[n] for n in names if n not in common})
        columns = {key: [typed(id, row).get(key) for row in rows] for key in keys}
        many = ruleset.check_many(columns | typed(id, lists | common))
        for number, row in enumerate(rows if columns else [{}]):
            inputs = typed(id, row | lists | common)
            assert_same(many, number, ruleset.check(inputs), inputs)


def assert_same(many, row, one, inputs):
    assert many["verdict"][row] == one.verdict, inputs
    checks = one.checks
    assert {n: c[row] for n, c in many.checks.items()} == {n: c.verdict for n, c in checks.items()}
    used = np.nan if one.utilization is None else one.utilization
    assert many["utilization"][row] == pytest.approx(used, rel=1e-6, nan_ok=True), inputs
    assert bool(many["governing"][row]) == bool(one.governing)
    if one.verdict == "undetermined":
        assert many["reason"][row] and set(many["reason"][row].split("; ")) <= set(
            one.reason.split("; ")
        )
    present = set(one)
    for name in many.keys()[4:]:
        found = many[name][row]
        if name not in present:
            assert found == "" or np.isnan(found), (name, inputs)
        elif isinstance(found, str):
            assert found.lower() == str(one[name]).lower(), (name, inputs)
        else:
            assert found == pytest.approx(one[name].magnitude, rel=1e-6, abs=1e-9), (name, inputs)
