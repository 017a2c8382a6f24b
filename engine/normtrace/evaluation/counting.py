"""Cycle counting by the reservoir method."""

from __future__ import annotations

from collections.abc import Sequence


def reservoir(history: Sequence[float]) -> list[float]:
    """The range of every cycle of a block that repeats, largest first and unbinned.

    Draining the reservoir trough by trough is quadratic on a signal that steadily grows or
    shrinks. Closing cycles on a stack gives the same ranges and visits each reversal twice.
    """
    import numpy as np

    values = np.asarray(history, dtype=float)
    if len(values) < 2:
        return []
    top = int(values.argmax())
    closed = np.concatenate((values[top:], values[: top + 1]))
    closed = closed[np.concatenate(([True], closed[1:] != closed[:-1]))]
    rising = closed[1:] > closed[:-1]
    reversals = [*closed[1:-1][rising[1:] != rising[:-1]].tolist(), float(values[top])]

    ranges = []
    peaks: list[float] = [float(values[top])]
    troughs: list[float] = []
    for trough, peak in zip(reversals[::2], reversals[1::2], strict=False):
        while troughs and trough <= troughs[-1]:
            ranges.append(peaks.pop() - troughs.pop())
        troughs.append(trough)
        while troughs and peak >= peaks[-1]:
            ranges.append(peaks.pop() - troughs.pop())
        peaks.append(peak)
    ordered: list[float] = np.sort(ranges)[::-1].tolist()
    return ordered
