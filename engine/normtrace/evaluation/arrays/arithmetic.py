"""The operators on arrays. Where the arithmetic has no answer they give NaN."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import numpy as np

from normtrace.evaluation.arrays.values import INVALID, Array, Many, OneByOne
from normtrace.evaluation.counting import reservoir
from normtrace.units.limits import SLACK


def _above(limit: Array) -> Array:
    return np.maximum(limit * (1 + SLACK), limit * (1 - SLACK))


def _below(limit: Array) -> Array:
    return np.minimum(limit * (1 + SLACK), limit * (1 - SLACK))


def same(a: Array, b: Array) -> Array:
    return (a >= _below(b)) & (a <= _above(b))


def _difference(a: Array, b: Array) -> Array:
    found = a - b
    noise = np.abs(found) < SLACK * np.abs(b if b.ndim == 0 else a)
    return np.where(noise, 0.0, found) if noise.any() else found


def _rounding(whole: Callable[[Array], Array]) -> Callable[..., Array]:
    def rounded(value: Array, step: Array = 1.0) -> Array:
        steps = np.divide(value, step)
        result = np.where(np.isinf(steps), value, whole(steps) * step)
        return np.where((step > 0) & (step < np.inf), result, np.nan)

    return rounded


def _power(base: Array, exponent: Array) -> Array:
    return np.square(base) if exponent.ndim == 0 and exponent == 2 else np.power(base, exponent)


OPERATIONS: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": _difference,
    "*": lambda a, b: a if b.ndim == 0 and b == 1 else a * b,
    "/": np.divide,
    "^": _power,
    "neg": np.negative,
    "not": np.logical_not,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "ln": np.log,
    "round": _rounding(lambda x: np.copysign(np.floor(abs(x) * (1 + SLACK) + 0.5), x)),
    "floor": _rounding(lambda x: np.floor(x + SLACK * abs(x))),
    "ceil": _rounding(lambda x: np.ceil(x - SLACK * abs(x))),
    **{name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log10", "sin", "cos", "tan")},
    **{name: getattr(np, name) for name in ("asin", "acos", "atan")},
    "<=": lambda a, b: a <= _above(b),
    ">=": lambda a, b: a >= _below(b),
    "<": lambda a, b: a < _below(b),
    ">": lambda a, b: a > _above(b),
    "=": same,
    "!=": lambda a, b: ~same(a, b),
}


def aggregate(function: str, rows: Many) -> Many:
    values, gaps = rows
    if function == "count":
        return Many(np.float64(len(values)), gaps)
    if function == "reservoir":
        if values.shape[1] > 1:
            raise OneByOne
        finite = np.isfinite(values).all()
        ranges = np.array(reservoir(values[:, 0]) if finite else [np.nan])[:, None]
        columns = {"range": ranges, "cycles": np.ones_like(ranges)}
        return Many(columns, gaps if finite else np.where(gaps, gaps, INVALID))
    if function in ("min", "max") and not len(values):
        return Many(np.float64(np.nan), gaps)
    return Many(getattr(values, function)(axis=0), gaps)
