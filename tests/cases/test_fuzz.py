"""A damaged case ends in a result or a diagnostic. NORMTRACE_FUZZ sets how many are tried."""

import os
import random

import pytest

from samples import EXAMPLES, damaged

ROUNDS = int(os.environ.get("NORMTRACE_FUZZ", 25))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_damaged_case(cli, write, name):
    draw = random.Random(name)
    head, *components = EXAMPLES[name].read_text(encoding="utf-8").split("\n- id:")
    for _ in range(ROUNDS):
        text = damaged(draw, "\n- id:".join([head, *dict.fromkeys(draw.choices(components, k=2))]))
        command = draw.choice(
            [["check"], ["audit"], ["check", "--format", "json"], ["report", "-o", "r.html"]]
        )
        done = cli(*command, write("case.yaml", text))
        assert (done.code == 2) == (not done.out), text
        assert done.code != 2 or "case.yaml" in done.err, text
