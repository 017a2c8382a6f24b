"""A value as typed, with its unit, turned into SI base units for an input that wants it."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

from normtrace.diagnostics import Refusal, quoted
from normtrace.units.catalogue import FORCE_OF_MASS, base_units
from normtrace.units.dimension import ANGLE, ANGULAR_SPEED, CELSIUS, KELVIN, NUMBER, RATE, Dimension
from normtrace.units.naming import describe
from normtrace.units.numbers import Mark, read_number
from normtrace.units.unit import Unit, read_factors, read_unit, unit_of

_ZERO_CELSIUS = 273.15
_ACCELERATION = Dimension(length=1, time=-2)
_SIXTIETHS = re.compile(
    r"[°º]\s*([0-5]?[0-9](?:[.,][0-9]+)?)\s*['′’](?:\s*([0-5]?[0-9](?:[.,][0-9]+)?)\s*(?:\"|″|''))?"
)
_NAME_AND_UNIT = re.compile(r"(.*?\S)\s*(?:\[([^\[\]]*)\]|\((.*)\))", re.DOTALL)
_TRUTHS = dict.fromkeys(("true", "yes", "vero", "sì", "si", "sí", "1"), True) | dict.fromkeys(
    ("false", "no", "falso", "0"), False
)


class Conversion(NamedTuple):
    """From a number in some unit to SI base units. `note` tells the trace what was assumed."""

    scale: float
    offset: float = 0.0
    note: str = ""


class Reading(NamedTuple):
    value: float
    last_digit: float
    unit: Unit
    """As typed."""
    note: str


def read_value(
    text: str, wanted: Unit | None, mark: Mark, header_unit: str | None = None
) -> Reading:
    """Read `2,8 m/s`. A bare number takes `header_unit`; with nothing wanted, any unit will do."""
    number = read_number(text, mark, header_unit not in (None, "", "1", "-"))
    value, last_digit, unit_text = number.value, number.last_digit, number.rest
    if angle := _SIXTIETHS.fullmatch(unit_text):
        minutes, seconds = (float(part.replace(",", ".")) for part in angle.groups("0"))
        value = math.copysign(abs(value) + minutes / 60 + seconds / 3600, value)
        value *= -1 if number.value == 0 and text.lstrip()[0] in "-−–" else 1
        last_digit, unit_text = 1 / (3600 if angle[2] else 60), "deg"
    if not unit_text and header_unit is not None:
        unit_text = header_unit
    elif not unit_text and wanted and wanted.dimension != NUMBER:
        raise no_unit(text.strip(), wanted)
    elif (unit_text[:1].isdigit() and not unit_text.startswith("1/")) or unit_text == "-":
        raise Refusal(f"{quoted(text)} is not a number", "write it like 1500 or 1 500")
    unit = read_unit(unit_text)
    scale, offset, note = conversion(unit_text, wanted or unit)
    result = value * scale + offset
    if math.isinf(result) or (value and not offset and not result):
        raise Refusal(f"{quoted(text)} is too large or too small to compute with")
    return Reading(result, last_digit * scale, unit, "; ".join(filter(None, (number.note, note))))


def no_unit(text: str, wanted: Unit) -> Refusal:
    hint = f"{describe(wanted.dimension)} is wanted: add its unit, such as {wanted.text}"
    return Refusal(f"{quoted(text)} has no unit", "add the %" if wanted.text == "%" else hint)


@lru_cache(maxsize=4096)
def conversion(unit_text: str, wanted: Unit) -> Conversion:
    """How a number typed in a unit becomes a value of the wanted kind."""
    unit = read_unit(unit_text)
    if bridge := between(unit.dimension, wanted.dimension):
        return bridge._replace(scale=unit.size * bridge.scale)
    factors = read_factors(unit_text)
    for below_too in (False, True):
        as_force = unit_of(
            (FORCE_OF_MASS.get(symbol, symbol) if power > 0 or below_too else symbol, power)
            for symbol, power in factors
        )
        if as_force.dimension == wanted.dimension:
            return Conversion(as_force.size, note=f"{unit.text} is read as {as_force.text}")
    raise wrong_dimension(f"{quoted(unit_text)} measures", unit.dimension, wanted)


def between(found: Dimension, wanted: Dimension) -> Conversion | None:
    """How a value in base units becomes one of the wanted dimension, where it can."""
    if found == wanted:
        return Conversion(1.0)
    turn = "one turn is 2π rad"
    return {
        (ANGULAR_SPEED, RATE): Conversion(1 / math.tau, note=turn),
        (RATE, ANGULAR_SPEED): Conversion(math.tau, note=turn),
        (CELSIUS, KELVIN): Conversion(1.0, note="degC is read as a temperature difference"),
        (KELVIN, CELSIUS): Conversion(1.0, -_ZERO_CELSIUS, "K is read as an absolute temperature"),
    }.get((found, wanted))


def wrong_dimension(subject: str, found: Dimension, wanted: Unit) -> Refusal:
    hint = f"give it in a unit such as {wanted.text}" if wanted.text else "give it without a unit"
    if found.angle and found != ANGLE and found._replace(angle=0) == wanted.dimension:
        hint = "a radian counts as a unit here: write (omega / 1 rad) for an angular speed omega"
    elif found.times(_ACCELERATION) == wanted.dimension and found.mass:
        hint = "a mass is not a force here: multiply it by 9.81 m/s^2"
    message = f"{subject} {describe(found)}, but {describe(wanted.dimension)} is wanted"
    return Refusal(message, hint)


def pint_conversion(quantity: Any, wanted: Unit) -> Conversion:
    """How the magnitude of a Pint quantity becomes a value of the wanted kind."""
    units = dict(quantity.unit_items())
    if units == {"degree_Celsius": 1}:
        return conversion("degC", wanted)
    zero, one = (base_units(type(quantity)(n, quantity.units)) for n in (0.0, 1.0))
    if zero is None or one is None:
        raise Refusal(f"the unit '{quantity.units}' is not one that rules use")
    if zero[0] and wanted.dimension != CELSIUS:
        raise Refusal(f"'{quantity.units}' measures a temperature", f"give it in {wanted.text}")
    bridge = between(one[1], wanted.dimension)
    if bridge is None:
        raise wrong_dimension(f"'{quantity.units}' measures", one[1], wanted)
    return Conversion((one[0] - zero[0]) * bridge.scale, zero[0] + bridge.offset)


def split_unit(header: str) -> tuple[str, str | None]:
    """`d [mm]` and `d (mm)` are the name `d` with the unit `mm`."""
    header = header.strip()
    match = _NAME_AND_UNIT.fullmatch(header) if len(header) <= 400 else None
    return (match[1], (match[2] or match[3] or "").strip()) if match else (header, None)


def read_truth(text: str) -> bool:
    try:
        return _TRUTHS[text.strip().casefold()]
    except KeyError:
        raise Refusal(f"{quoted(text)} is neither true nor false", "write true or false") from None


def choice_key(text: str) -> str:
    """What is left of a choice once letter case, spaces and the decimal mark are ignored."""
    return re.sub(r"[\s_]+|(?<=[^\W\d])-(?=[^\W\d])", "", text.casefold()).replace(",", ".")
