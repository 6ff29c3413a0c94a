"""Scenarios sorted into cells of like ones, so that one bound on default serves a whole cell."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from riskbook.measures.samples import Floats
from riskbook.models.loans.factors import Conditions

Integers = NDArray[np.int64]
Order = NDArray[np.uint32]

# A crowded cell is split, so that its scenarios stay in the fastest cache and threads share work.
LARGEST_CELL = 1024


@dataclass(frozen=True, eq=False)
class ScenarioCells:
    #: Cell ``c`` holds the scenarios ``order[starts[c]:starts[c + 1]]``.
    order: Order
    starts: Integers

    @classmethod
    def of(cls, conditions: Conditions, grouped: bool) -> "ScenarioCells":
        """A grid of funding costs by growth rates.

        Each cell costs every row a bound. Rows that are ``grouped``, of many loans each, can
        afford more cells: finer ones, and separate ones for each stretch of scenarios that fits
        in the processor's cache.
        """
        size = conditions.funding.size
        fineness, stretch = (20, 8192) if grouped else (10, size)
        funding, growth = compact(conditions.funding), compact(conditions.gdp_growth)
        ranges = np.array([(x.min(), x.max()) for x in (funding, growth)])
        moves = ranges[0, 0] < ranges[0, 1]
        bins = (2 * fineness, fineness) if moves else (1, 4 * fineness)
        return cls(*_counting_sort(funding, growth, size, ranges, *bins, stretch))


def compact(values: Floats) -> Floats:
    """The one kind of array that the kernels are compiled for. A constant shrinks to one value."""
    view = np.ascontiguousarray(values[:1] if values.strides == (0,) else values, np.float64).view()
    view.flags.writeable = False
    return view


@njit(cache=True, nogil=True)
def _counting_sort(
    funding: Floats,
    growth: Floats,
    size: int,
    ranges: Floats,
    rows: int,
    columns: int,
    stretch: int,
) -> tuple[Order, Integers]:
    order, buckets = np.empty(size, np.uint32), np.empty(min(stretch, size), np.uint16)
    starts = np.empty(-(-size // stretch) * rows * columns + size // LARGEST_CELL + 1, np.int64)
    next_free = np.empty(rows * columns, np.uint32)
    cells = 0
    for first in range(0, size, stretch):
        here = buckets[: size - first]
        here[:] = 0
        _add_bins(here, funding, first, ranges[0], rows, columns)
        _add_bins(here, growth, first, ranges[1], columns, 1)
        next_free[:] = 0
        for bucket in here:
            next_free[bucket] += 1
        filled = first
        for bucket in range(next_free.size):
            end = filled + next_free[bucket]
            next_free[bucket] = filled
            while filled < end:
                starts[cells] = filled
                cells += 1
                filled = min(filled + LARGEST_CELL, end)
        for k in range(here.size):
            bucket = here[k]
            order[next_free[bucket]] = first + k
            next_free[bucket] += 1
    starts[cells] = size
    return order, starts[: cells + 1]


@njit(error_model="numpy")
def _add_bins(
    buckets: NDArray[np.uint16], values: Floats, first: int, span: Floats, bins: int, stride: int
) -> None:
    """In a loop of its own, this arithmetic is compiled to take several scenarios at once."""
    low, high = span
    if low == high:
        return
    scale, part = bins / (high - low + 1e-9), values[first:]
    for k in range(buckets.size):
        buckets[k] += stride * np.int32(min((part[k] - low) * scale, bins - 1.0))
