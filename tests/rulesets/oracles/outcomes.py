"""What an oracle answers with.

An oracle takes inputs as keywords and returns its results and its checks, each by name. A result of
None is absent, and a result or check may be UNDETERMINED. Where no check can be judged, the oracle
raises OutOfRange.
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

SLACK = 1e-12


class OutOfRange(Exception):
    pass


class Outcome(NamedTuple):
    verdict: str
    utilization: float | None = None


NOT_APPLICABLE = Outcome("not_applicable")
UNDETERMINED = Outcome("undetermined")


def ratio(top, bottom):
    return top / bottom if bottom else inf


def at_most(demand, capacity):
    return Outcome("pass" if demand <= capacity * (1 + SLACK) else "fail", ratio(demand, capacity))


def below(demand, capacity):
    return Outcome("pass" if demand < capacity * (1 - SLACK) else "fail", ratio(demand, capacity))


def overall(values, checks):
    verdicts = {each.verdict for each in checks.values()}
    if UNDETERMINED in values.values():
        verdicts.add("undetermined")
    return next((v for v in ("fail", "undetermined", "pass") if v in verdicts), "not_applicable")


def interpolated(table, x):
    for (x_0, y_0), (x_1, y_1) in pairwise(sorted(table.items())):
        if x_0 <= x <= x_1 * (1 + SLACK):
            return y_0 + (y_1 - y_0) * (x - x_0) / (x_1 - x_0)
    raise OutOfRange
