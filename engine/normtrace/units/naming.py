"""What to call a dimension in a message, and which unit to show it in."""

from __future__ import annotations

from functools import cache

from normtrace.units.dimension import Dimension
from normtrace.units.unit import Unit, read_unit, unit_of

_FAMILIAR = {
    "": "a plain number",
    "mm": "a length",
    "mm^2": "an area",
    "mm^3": "a volume or section modulus",
    "mm^4": "a second moment of area",
    "1/mm": "a curvature",
    "kg": "a mass",
    "kg*m^2": "a moment of inertia",
    "kg/m^3": "a density",
    "N": "a force",
    "N/mm": "a force per length",
    "N*m": "a moment",
    "MPa": "a stress",
    "1/MPa": "a compliance",
    "MPa*m^0.5": "a stress intensity",
    "kW": "a power",
    "s": "a time",
    "1/s": "a rate",
    "m/s": "a speed",
    "m/s^2": "an acceleration",
    "deg": "an angle",
    "rad/s": "an angular speed",
    "K": "a temperature difference",
    "degC": "a temperature",
}


@cache
def _familiar() -> dict[Dimension, Unit]:
    return {unit.dimension: unit for unit in map(read_unit, _FAMILIAR)}


def usual_unit(dimension: Dimension) -> Unit:
    if dimension in _familiar():
        return _familiar()[dimension]
    length, mass, time, temperature, angle, celsius = dimension
    if mass and (length, time) == (-mass, -2 * mass):
        factors = [("MPa", mass)]
    elif mass and time <= -2 * mass < 0:
        factors = [("N", mass), ("m", length - mass), ("s", time + 2 * mass)]
    else:
        factors = [("m", length), ("kg", mass), ("s", time)]
    factors += [("K", temperature + celsius), ("rad", angle)]
    return unit_of(factor for factor in factors if factor[1])._replace(dimension=dimension)


def describe(dimension: Dimension) -> str:
    """Such as 'a stress'."""
    text = usual_unit(dimension).text
    return _FAMILIAR.get(text) or f"a quantity in {text}"
