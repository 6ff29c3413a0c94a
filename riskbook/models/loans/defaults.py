"""The kernel: what defaulting borrowers leave unpaid, in each scenario.

Nearly all borrowers pay, so the kernel visits only those who might not. Within a cell of like
scenarios, a borrower can default only if the shock is below a bound. The gaps between such shocks
are geometric, so the kernel jumps from one to the next, draws the shock from the normal cut off at
the bound, and values the loan in its own scenario. That is exact: every loan passed over pays in
full. Time grows with the defaults, and memory with loans plus scenarios.

Each pair of a row and a cell has its own random stream, so no split of the work changes a number.
"""

import math

import numba
import numpy as np
from numba import prange
from numpy.typing import NDArray

from riskbook.measures.samples import Floats
from riskbook.models.loans.compiling import cached_kernel, fetch_and_add, fma, inlined
from riskbook.models.loans.draws import (
    BLOCK,
    BLOCK_SIZE,
    draw_block,
    draw_gap,
    draw_shock,
    random_bits,
)
from riskbook.models.loans.factors import Conditions
from riskbook.models.loans.lookup import REACH, STEPS_PER_UNIT, Tables, cubic, tables, unsigned
from riskbook.models.loans.portfolio import Loans
from riskbook.models.loans.scenario_cells import (
    LARGEST_CELL,
    Integers,
    Order,
    ScenarioCells,
    compact,
)

#: Funding, fx and GDP growth by scenario, and the order and starts of their cells.
_Economy = tuple[Floats, Floats, Floats, Order, Integers]
_Range = tuple[float, float]

# A block pays for itself when more than this many borrowers are expected below the bound.
_WORTH_A_BLOCK = 6
_CLAIMS_PER_THREAD = 64


def add_unpaid_amounts(
    loans: Loans,
    rows: Integers,
    conditions: Conditions,
    key: int,
    total: Floats,
    *,
    grouped: bool,
    threaded: bool,
) -> None:
    """Add each scenario's unpaid amount to ``total``. ``key`` and ``rows`` pick the streams."""
    cells = ScenarioCells.of(conditions, grouped)
    terms = np.column_stack(
        [loans.amount, loans.ability, loans.beta, loans.sigma, loans.spread, loans.count]
    )
    funding, fx, growth = map(compact, (conditions.funding, conditions.fx, conditions.gdp_growth))
    economy = (funding, fx, growth, cells.order, cells.starts)
    work = (np.zeros(1, np.int64), terms, rows, economy, unsigned(key), tables(), total)
    if threaded:
        _all_lanes(numba.get_num_threads(), *work)
    else:
        _lane(1, *work)


@cached_kernel(parallel=True)
def _all_lanes(
    lanes: int,
    claimed: Integers,
    terms: Floats,
    rows: Integers,
    economy: _Economy,
    key: np.uint64,
    lookup: Tables,
    total: Floats,
) -> None:
    for _ in prange(lanes):  # type: ignore[attr-defined, no-untyped-call, unused-ignore]
        _lane(lanes, claimed, terms, rows, economy, key, lookup, total)


@cached_kernel()
def _lane(
    lanes: int,
    claimed: Integers,
    terms: Floats,
    rows: Integers,
    economy: _Economy,
    key: np.uint64,
    lookup: Tables,
    total: Floats,
) -> None:
    """Claim runs of cells until none is left, so that a slowed thread holds up no other."""
    funding, fx, growth, order, starts = economy
    cells = starts.size - 1
    run = 1 + cells // (_CLAIMS_PER_THREAD * lanes)
    # Each cell is copied here, where it stays in the fastest cache and no other thread writes.
    scenarios, unpaid = np.empty((LARGEST_CELL, 3)), np.zeros(LARGEST_CELL)
    for k in range(LARGEST_CELL):
        scenarios[k, 0], scenarios[k, 1], scenarios[k, 2] = funding[0], fx[0], growth[0]
    blocks = np.empty(1, BLOCK)
    first = fetch_and_add(claimed, run)
    while first < cells:
        for cell in range(first, min(first + run, cells)):
            start, size = unsigned(starts[cell]), unsigned(starts[cell + 1] - starts[cell])
            ranges = (
                _gather(funding, order, start, size, scenarios, 0),
                _gather(fx, order, start, size, scenarios, 1),
                _gather(growth, order, start, size, scenarios, 2),
            )
            cell_key = random_bits(key, cell)
            _cell(terms, rows, scenarios, size, ranges, cell_key, lookup, blocks, unpaid)
            for k in range(size):
                total[order[start + k]] += unpaid[k]
                unpaid[k] = 0.0
        first = fetch_and_add(claimed, run)


@inlined
def _gather(
    values: Floats, order: Order, start: np.uint64, size: np.uint64, scenarios: Floats, column: int
) -> _Range:
    """Copy a cell's values into a column. A constant is stored once, and copied once."""
    if values.size == 1:
        return values[0], values[0]
    low, high = np.inf, -np.inf
    for k in range(size):
        value = scenarios[k, column] = values[order[start + k]]
        low, high = min(low, value), max(high, value)
    return low, high


@inlined
def _cell(
    terms: Floats,
    rows: Integers,
    scenarios: Floats,
    size: np.uint64,
    ranges: tuple[_Range, _Range, _Range],
    key: np.uint64,
    lookup: Tables,
    blocks: NDArray[np.void],
    unpaid: Floats,
) -> None:
    block = blocks[0]
    (_, top_funding), (low_fx, top_fx), (low_growth, high_growth) = ranges
    for i in range(rows.size):
        amount, ability, beta = terms[i, 0], terms[i, 1], terms[i, 2]
        sigma, spread, count = terms[i, 3], terms[i, 4], terms[i, 5]
        most_owed = amount * (top_funding + max(spread * top_fx, spread * low_fx))
        least_able = ability * (1.0 + min(beta * low_growth, beta * high_growth))
        step = _bound_step(most_owed, least_able, sigma, lookup.log)
        chance, mean_gap = lookup.bounds[step, 0], lookup.bounds[step, 1]
        loan = (amount, ability, beta, spread, 1.0 / count)

        # The trials are the row's loans in the cell's first scenario, then in its second, ...
        stream, number = random_bits(key, rows[i]), 1
        trials, trial = size * count, -0.5
        while chance * (trials - trial) > _WORTH_A_BLOCK:
            wanted = int(min(chance * (trials - trial) + 8.0, BLOCK_SIZE)) // 8 * 8
            draw_block(block, wanted, stream, number, chance, mean_gap, sigma, lookup)
            number += wanted
            for j in range(wanted):
                trial += block["gap"][j]
                if trial > trials:
                    break
                _settle(loan, trial, block["shock"][j], scenarios, unpaid)
        while trial < trials:
            bits = random_bits(stream, number)
            number += 1
            trial += draw_gap(bits, mean_gap, lookup)
            if trial < trials:
                _settle(loan, trial, draw_shock(bits, chance, sigma, lookup), scenarios, unpaid)


@inlined
def _settle(
    loan: tuple[float, float, float, float, float],
    trial: float,
    shock: float,
    scenarios: Floats,
    unpaid: Floats,
) -> None:
    amount, ability, beta, spread, per_loan = loan
    at = unsigned(int(trial * per_loan))
    owed = amount * fma(spread, scenarios[at, 1], scenarios[at, 0])
    able = ability * max(fma(beta, scenarios[at, 2], 1.0), 0.0)
    unpaid[at] += max(owed - able * shock, 0.0)


@inlined
def _bound_step(owed: float, able: float, sigma: float, logs: Floats) -> np.uint64:
    """The first step of the grid of bounds above every shock that could mean default."""
    last = 2 * REACH * STEPS_PER_UNIT
    if able <= 0.0:
        return unsigned(last)
    ratio = max(owed / able, 1e-30)
    log_ratio = cubic(logs, ratio) if ratio < 1.0 else math.log(ratio)
    bound = (log_ratio + 1e-9) / max(sigma, 1e-12) + 0.5 * sigma
    return unsigned(int(min(max((bound + REACH) * STEPS_PER_UNIT + 1.0, 0.0), last)))
