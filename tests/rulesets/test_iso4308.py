from rulesets.against_oracle import CLASSES, compare, units_of
from rulesets.oracles import iso4308

UNITS = units_of({"N": "S breaking_force", "mm": "d drum_diameter sheave_diameter"})


def rope(draw):
    return {
        "mechanism_class": draw.choice(CLASSES),
        "S": draw.between(5e3, 5e4),
        "d": draw.between(6, 30, 10),
        "strands": draw.randint(5, 11),
        "breaking_force": draw.between(3e4, 3e5),
        "drum_diameter": draw.between(100, 600, 160, 200),
    } | draw.maybe(sheave_diameter=draw.between(100, 600, 160, 200))


def test_agrees_with_the_oracle():
    compare("iso4308.rope", iso4308.rope, rope, UNITS)
