"""The files in good/ use every feature. Expected values were worked out apart from the engine."""

from pathlib import Path

import pytest

from normtrace.compiler import codec
from normtrace.upkeep.examples import run_example
from normtrace.upkeep.selection import select

GOOD = Path(__file__).parent / "good"
MODELS = select(str(GOOD), []).models


@pytest.mark.parametrize(
    ("model", "example"),
    [
        pytest.param(model, example, id=f"{model.id}: {example.title}")
        for definition, model in MODELS
        for example in definition.item.examples
    ],
)
def test_example(model, example):
    assert [str(each.diagnostic) for each in run_example(model, example).differences] == []


@pytest.mark.parametrize("model", [model for _, model in MODELS], ids=lambda model: model.id)
def test_a_model_survives_the_cache(model):
    assert codec.decode(codec.encode(model)) == model


def test_a_plot_is_drawn_in_the_report(cli, write, folder):
    write("case.yaml", "components: [{id: a, ruleset: acme.implicit, inputs: {F: 4 kN, d: 9 mm}}]")
    cli("report", "case.yaml", "--rules", GOOD, "-o", "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<svg" in page
    assert "This bar" in page


def test_the_nearest_basis_counts(write):
    write(
        "own/a.norm",
        """norm acme "ACME 12"
basis text
ruleset first "First"
clause 1 "One" of "ISO 1"
  a = 1
clause 2 "Two"
  basis application
  note "From a handbook"
  b = 1
  c = 1  basis interpretation  note "Silent"
ruleset second "Second"
basis unverified
clause 3 "Three"
  d = 1
""",
    )
    cited = {
        name: (each.citation.clause(), each.citation.basis, each.citation.note.en)
        for _, model in select("own", []).models
        for name, each in model.quantities.items()
    }
    assert cited == {
        "a": ("ISO 1, 1 One", "text", ""),
        "b": ("ACME 12, 2 Two", "application", "From a handbook"),
        "c": ("ACME 12, 2 Two", "interpretation", "Silent"),
        "d": ("ACME 12, 3 Three", "unverified", ""),
    }
