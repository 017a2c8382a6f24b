"""Reading a unit: products and powers of the catalogue's symbols, as people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from normtrace.diagnostics import Refusal, closest, quoted
from normtrace.units.catalogue import FORCE_OF_MASS, FORCES, LENGTHS, SYMBOL_OF, sizes
from normtrace.units.dimension import NUMBER, Dimension

Factor = tuple[str, float]


class Unit(NamedTuple):
    """`text` parses in plain Pint. A value in this unit, times `size`, is in SI base units."""

    text: str
    size: float
    dimension: Dimension


ONE = Unit("", 1.0, NUMBER)

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−", "0123456789-+-")
_POWER = r"-?[0-9]{1,2}(?:\.[0-9]{1,6})?"
_FACTOR = re.compile(
    rf"""(?P<root>√\s*|sqrt\()?(?P<symbol>[°º]C|[°º%℃]|[^\W\d_]+)(?(root)\)?)
    (?:\s*\^\s*(?P<power>{_POWER}) | \^\((?P<top>{_POWER})(?:/(?P<bottom>[1-9]))?\)
      | (?P<bare>-?[1-9])(?![0-9]))?""",
    re.VERBOSE,
)
_TIMES = re.compile(r"\s*[*·⋅∙•×.-]\s*|\s+x\s+|\s*")
_LOOKALIKES = {
    "mPa": "mPa would be a billion times less than MPa; write MPa",
    "mN": "write MN for meganewtons or N*m for a moment",
    "nm": "write N*m for a moment",
    "ton": "write t or tf for the metric ton",
    "C": "write degC",
    "mpm": "write m/min",
    "q": "write kg or t; a quintal is 100 kg",
    "mln": "write a million as 1e6",
    **dict.fromkeys(("CV", "cv", "HP", "hp"), "write the power in kW"),
}


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit:
    return unit_of(read_factors(text))


def read_factors(text: str) -> list[Factor]:
    """The symbols of a unit with their powers: `N/mm2` is N to the 1 and mm to the -2."""
    if len(text) > 100:
        raise Refusal(f"cannot read the unit {quoted(text)}")
    plain = text.strip().translate(_SUPERSCRIPTS).replace("**", "^")
    plain = re.sub(r"/ *1['′’]$", "/min", plain)
    if plain in ("", "1", "-"):
        return []
    above, *below = (part.strip() for part in re.split(r"/(?![1-9]\))", plain))
    factors = [] if below and above in ("", "1") else _product(above, text)
    for part in below:
        bracketed = part.startswith("(") and part.endswith(")")
        divisors = _product(part[1:-1].strip() if bracketed else part, text)
        if len(divisors) > 1 and not bracketed:
            hint = "put what multiplies before the '/', and give each divisor its own '/'"
            raise Refusal(f"the unit {quoted(text)} can be read two ways", hint)
        factors += [(symbol, -power) for symbol, power in divisors]
    return [(symbol, power) for symbol, power in factors if symbol]


def unit_of(factors: Iterable[Factor]) -> Unit:
    factors = list(factors)
    if factors != [("degC", 1)]:
        factors = [("K" if symbol == "degC" else symbol, power) for symbol, power in factors]
    size, dimension = 1.0, NUMBER
    for symbol, power in factors:
        one_size, one_dimension = sizes()[symbol]
        size *= one_size**power if abs(power) <= 12 else math.inf
        dimension = dimension.times(one_dimension.power(power))
    if not 1e-100 < size < 1e100:
        raise Refusal("the unit has too high a power")
    above = "*".join(_raised(symbol, power) for symbol, power in factors if power > 0)
    below = [_raised(symbol, -power) for symbol, power in factors if power < 0]
    return Unit(
        "/".join([above or "1", *below]) if below else above, float(f"{size:.15g}"), dimension
    )


def _raised(symbol: str, power: float) -> str:
    return symbol if power == 1 else f"{symbol}^{power:.9g}"


def _product(part: str, whole: str) -> list[Factor]:
    factors: list[Factor] = []
    position = 0
    while match := _FACTOR.match(part, position):
        power = float(match["power"] or match["bare"] or match["top"] or 1)
        power /= float(match["bottom"] or 1) * (2 if match["root"] else 1)
        *leading, (symbol, own_power) = _symbols(match["symbol"])
        factors += [*leading, (symbol, own_power * power)]
        if match.end() == len(part):
            return factors
        between = _TIMES.match(part, match.end())
        position = between.end() if between else match.end()
    raise Refusal(f"cannot read the unit {quoted(whole)}", "write it like N*m, N/mm^2 or 1/min")


def _symbols(word: str) -> list[Factor]:
    """One symbol, an Italian square (`mmq`), or a force and a length run together (`daNm`)."""
    if word in SYMBOL_OF:
        return [(SYMBOL_OF[word], 1)]
    if word.endswith("q") and word[:-1] in LENGTHS:
        return [(word[:-1], 2)]
    for length in LENGTHS:
        force = SYMBOL_OF.get(word.removesuffix(length))
        if force and (force in FORCES or force in FORCE_OF_MASS):
            return [(force, 1), (length, 1)]
    match = closest(word, sizes(), 0.7)
    hint = _LOOKALIKES.get(word) or (f"did you mean '{match}'?" if match else "")
    raise Refusal(f"unknown unit {quoted(word)}", hint)
