"""Physical dimensions, as the exponents of six base dimensions."""

from __future__ import annotations

from typing import NamedTuple


class Dimension(NamedTuple):
    """Two of the bases are not SI's, and are there to catch slips.

    `angle` keeps rad/s apart from turns per second. `celsius` marks a reading of the
    thermometer, as opposed to `temperature`, a difference of two readings.
    """

    length: float = 0
    mass: float = 0
    time: float = 0
    temperature: float = 0
    angle: float = 0
    celsius: float = 0

    def times(self, other: Dimension) -> Dimension:
        return Dimension(*(_exact(a + b) for a, b in zip(self, other, strict=True)))

    def over(self, other: Dimension) -> Dimension:
        return self.times(other.power(-1))

    def power(self, exponent: float) -> Dimension:
        return Dimension(*(_exact(a * exponent) for a in self))


NUMBER = Dimension()
ANGLE = Dimension(angle=1)
RATE = Dimension(time=-1)
ANGULAR_SPEED = Dimension(time=-1, angle=1)
KELVIN = Dimension(temperature=1)
CELSIUS = Dimension(celsius=1)


def _exact(exponent: float) -> float:
    """Snap to a simple fraction, so that the cube of a cube root has exponent 1."""
    if exponent % 1 == 0:
        return int(exponent)
    from fractions import Fraction

    if abs(exponent) < 1e6:
        exponent = float(Fraction(exponent).limit_denominator(1_000_000))
    return int(exponent) if exponent % 1 == 0 else exponent
