"""How a formula is grouped, and that writing it out again changes nothing."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from normtrace.diagnostics import Source, Span
from normtrace.language import expressions as ex
from normtrace.language.formula import parse_formula
from normtrace.language.unparse import text_of


def parsed(text):
    return parse_formula(Span(Source("formula", text), 0, len(text)))


def grouped(expression):
    match expression:
        case ex.Operation(_, operator, operands):
            return f"({operator} {' '.join(map(grouped, operands))})"
        case ex.Brackets(_, inner):
            return grouped(inner)
        case ex.Number(_, digits, unit):
            return f"{digits}[{unit}]" if unit else digits
    return text_of(expression)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a - b - c", "(- (- a b) c)"),
        ("a / b * c", "(* (/ a b) c)"),
        ("-a^2", "(- (^ a 2))"),
        ("a^b^c", "(^ a (^ b c))"),
        ("not a or b and c", "(or (not a) (and b c))"),
        ("a < b ≤ c", "(and (< a b) (<= b c))"),
        ("820 daN*m", "820[daN*m]"),
        ("820 daN * m", "(* 820[daN] m)"),
        ("2 N/mm^2 / N", "(/ 2[N/mm^2] N)"),
        ("2 mm*sqrt(a)", "(* 2[mm] sqrt(a))"),
        ("50 1/min", "50[1/min]"),
        ("1/2 mm", "(/ 1 2[mm])"),
        ("2e6 * T", "(* 2e6 T)"),
        ("a > 1 and b", "(and (> a 1) b)"),
        ("order + iffy", "(+ order iffy)"),
        ("−5 × σ", "(* (- 5) σ)"),
    ],
)
def test_grouping(text, tree):
    assert grouped(parsed(text)) == tree


FORMULAS = st.recursive(
    st.sampled_from(["a", "N", "mm", "2", "0.5", "(3 mm)", "(2 N/mm^2)"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["{} + {}", "{} - {}", "{} * {}", "{} / {}", "{}^{}", "-{}", "({})"]),
        inner,
        inner,
    ),
)


@given(FORMULAS)
def test_a_formula_written_out_again_groups_alike(text):
    assert grouped(parsed(text_of(parsed(text)))) == grouped(parsed(text))
