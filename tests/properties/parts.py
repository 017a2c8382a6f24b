"""Parts for every shipped ruleset: those of its examples, with their inputs varied."""

from functools import cache

from hypothesis import strategies as st

from normtrace.compiler.library import open_library
from normtrace.upkeep.examples import run_example

LIBRARY = open_library()
RULESETS = [entry.id for entry in LIBRARY.entries]
EXTREMES = (0.0, 1e-300, 1e-30, 1e30, 1e300, -1e300)


def model_of(id):
    return LIBRARY.model(id)


@cache
def examples_of(id):
    """The inputs of each example, in base units."""
    model, examples = model_of(id), LIBRARY.index.find("ruleset", id).item.examples
    components = (run_example(model, each).trace.component for each in examples)
    return [{name: each.value for name, each in c.inputs.items()} for c in components]


def varied(draw, id, name, value, extreme=False):
    """Another value for a single input: near the old one, one of another example, or an extreme."""
    kind = model_of(id).quantities[name].kind
    if kind.form != "number":
        return draw.choice(kind.options or (True, False))
    known = [each[name] for each in examples_of(id) if name in each]
    options = [value, value, draw.choice(known), value * 2 ** draw.uniform(-1, 1)]
    options += [draw.choice(EXTREMES) * min(kind.unit.size, 1)] * extreme
    found = draw.choice(options)
    found = float(round(found)) if kind.whole else found
    return found if kind.allows(found) else value


def part(draw, id, extreme=False):
    quantities = model_of(id).quantities
    return {
        name: varied(draw, id, name, value, extreme) if quantities[name].kind.is_single else value
        for name, value in draw.choice(examples_of(id)).items()
    }


def typed(id, values):
    """As the Python API takes them."""

    def entry(name, value, kind):
        if kind.form == "rows":
            columns = [entry(n, value[n], own) for n, own in kind.columns.items()]
            keys, cells = zip(*columns, strict=True)
            return name, [dict(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]
        if kind.form != "number":
            return name, value
        size = kind.unit.size
        shown = [x / size for x in value] if isinstance(value, list) else value / size
        return f"{name} [{kind.unit.text}]", shown

    return dict(entry(n, value, model_of(id).quantities[n].kind) for n, value in values.items())


draws = st.randoms(use_true_random=True)
