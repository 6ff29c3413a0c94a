"""The kernel: what defaulting borrowers leave unpaid, in each scenario.

Nearly all borrowers pay, so the kernel visits only those who might not. Within a cell of like
scenarios, a borrower can default only if the shock is below a bound. The gaps between such shocks
are geometric, so the kernel jumps from one to the next, draws the shock from the normal cut off at
the bound, and values the loan in its own scenario. That is exact: every loan passed over pays in
full. Time grows with the defaults, and memory with loans plus scenarios.

Secured loans default in the same way, and each defaulter draws a second shock for the sale. That
part is compiled only for them.

A row may have a boost: an extra chance of a shock below the bound, which makes a rare default
common. The kernel then also returns the weight that undoes it.

Each pair of a row and a cell has its own random stream, and all sums are exact, so no split of the
work changes a bit.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from riskbook.compiling import kernel
from riskbook.measures.samples import Floats
from riskbook.models.loans.compiling import fma, inlined
from riskbook.models.loans.draws import (
    BLOCK,
    BLOCK_SIZE,
    draw_block,
    draw_gap,
    draw_shock,
    random_bits,
)
from riskbook.models.loans.lookup import REACH, STEPS_PER_UNIT, Tables, cubic, tables, unsigned
from riskbook.models.loans.portfolio import Loans, SecuredLoans
from riskbook.models.loans.scenario_cells import LARGEST_CELL, Integers, Order, compact

#: Funding, fx and GDP growth, by scenario. A constant is stored once.
Economy = tuple[Floats, Floats, Floats]
_Range = tuple[float, float]

# A block pays for itself when more than this many borrowers are expected below the bound.
_WORTH_A_BLOCK = 6
# Logs of weights are rounded to this number's last digit, so they add exactly.
_LOG_CEILING = 2.0**20


def kernel_terms(loans: Loans, boosts: Floats) -> Floats:
    """The loans as the kernel reads them, a row each."""
    terms = [loans.amount, loans.ability, loans.beta, loans.sigma, loans.spread, loans.count]
    if isinstance(loans, SecuredLoans):
        terms += [loans.collateral * (1.0 - loans.haircut), loans.collateral_sigma]
    return np.column_stack([*terms, boosts]).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Tile:
    """Some rows of the book in some cells of scenarios: one short call of the kernel."""

    terms: Floats
    #: With ``key`` and the cells' numbers, these pick the random streams.
    streams: Integers
    key: int
    economy: Economy
    #: The growth of house prices, if the loans are secured.
    houses: Floats | None
    #: The tile's scenarios, cell by cell, and where each cell starts among them.
    order: Order
    starts: Integers
    first_cell: int
    #: A power of two above any total. Amounts are rounded to its last digit, so they add exactly.
    ceiling: float

    def __call__(self) -> Floats:
        """By scenario of ``order``: the unpaid amount and, with boosts, the log of its weight."""
        found = np.zeros((2 if self.terms[:, -1].any() else 1, self.order.size))
        # Each cell is copied to the first array, where it stays in the fastest cache.
        scratch = tables(), np.empty((LARGEST_CELL, 4)), np.empty(2, BLOCK)
        funding, fx, growth = map(compact, self.economy)
        houses = None if self.houses is None else compact(self.houses)
        # Arrays that have crossed to another process may be read-only, and these never are.
        book = self.terms.copy(), self.streams.copy(), self.ceiling, (funding, fx, growth), houses
        cells = self.order.copy(), self.starts.copy(), self.first_cell, unsigned(self.key)
        _cells(*book, *cells, *scratch, found[0], found[-1])
        return found

    def compile(self) -> bool:
        replace(self, starts=self.starts[:1])()
        return True

    def packed(self) -> "Tile":
        """The same work with no other scenarios than its own, to send to another process."""
        funding, fx, growth, houses = (
            x if x is None or x.size == 1 else x[self.order] for x in (*self.economy, self.houses)
        )
        order = np.arange(self.order.size, dtype=np.uint32)
        return replace(self, economy=(funding, fx, growth), houses=houses, order=order)  # type: ignore[arg-type]


@kernel(watch_folder=True, error_model="numpy")
def _cells(
    terms: Floats,
    streams: Integers,
    ceiling: float,
    economy: Economy,
    houses: Floats | None,
    order: Order,
    starts: Integers,
    first_cell: int,
    key: np.uint64,
    lookup: Tables,
    scenarios: Floats,
    blocks: NDArray[np.void],
    unpaid: Floats,
    log_weights: Floats,
) -> None:
    funding, fx, growth = economy
    for cell in range(starts.size - 1):
        members = order[starts[cell] : starts[cell + 1]]
        ranges = (
            _gather(funding, members, scenarios, 0),
            _gather(fx, members, scenarios, 1),
            _gather(growth, members, scenarios, 2),
        )
        if houses is not None:
            _gather(houses, members, scenarios, 3)
        first, last = starts[cell], starts[cell + 1]
        here = unpaid[first:last], log_weights[first:last]
        cell_key = random_bits(key, first_cell + cell)
        _cell(terms, streams, ceiling, houses, scenarios, ranges, cell_key, lookup, blocks, here)


@inlined
def _gather(values: Floats, members: Order, scenarios: Floats, column: int) -> _Range:
    """Copy a cell's values into a column."""
    if values.size == 1:
        for k in range(members.size):
            scenarios[k, column] = values[0]
        return values[0], values[0]
    low, high = np.inf, -np.inf
    for k in range(members.size):
        value = scenarios[k, column] = values[members[k]]
        low, high = min(low, value), max(high, value)
    return low, high


@inlined
def _cell(
    terms: Floats,
    streams: Integers,
    ceiling: float,
    houses: Floats | None,
    scenarios: Floats,
    ranges: tuple[_Range, _Range, _Range],
    key: np.uint64,
    lookup: Tables,
    blocks: NDArray[np.void],
    found: tuple[Floats, Floats],
) -> None:
    block, sales, (unpaid, log_weights) = blocks[0], blocks[1], found
    (_, top_funding), (low_fx, top_fx), (low_growth, high_growth) = ranges
    for i in range(streams.size):
        amount, ability, beta = terms[i, 0], terms[i, 1], terms[i, 2]
        sigma, spread, count = terms[i, 3], terms[i, 4], terms[i, 5]
        most_owed = amount * (top_funding + max(spread * top_fx, spread * low_fx))
        least_able = ability * (1.0 + min(beta * low_growth, beta * high_growth))
        step = _bound_step(most_owed, least_able, sigma, lookup.log)
        chance, mean_gap = lookup.bounds[step, 0], lookup.bounds[step, 1]
        boost, log_weight = terms[i, -1], 0.0
        if boost > 0.0:
            mean_gap, log_weight = _boosted(chance, mean_gap, boost)
        loan = (amount, ability, beta, spread, 1.0 / count, ceiling)
        stream, number = random_bits(key, streams[i]), 1
        if houses is not None:
            collateral, sale_sigma, sale_stream = terms[i, 6], terms[i, 7], random_bits(stream, 0)

        # The trials are the row's loans in the cell's first scenario, then in its second, ...
        trials, trial, sale = unpaid.size * count, -0.5, 0.0
        while boost == 0.0 and chance * (trials - trial) > _WORTH_A_BLOCK:
            wanted = int(min(chance * (trials - trial) + 8.0, BLOCK_SIZE)) // 8 * 8
            draw_block(block, wanted, stream, number, chance, mean_gap, sigma, lookup)
            if houses is not None:
                draw_block(sales, wanted, sale_stream, number, 1.0, None, sale_sigma, lookup)
            number += wanted
            for j in range(wanted):
                trial += block["gap"][j]
                if trial > trials:
                    break
                if houses is not None:
                    sale = collateral * sales["shock"][j]
                _settle(loan, trial, block["shock"][j], sale, houses, scenarios, unpaid)
        while trial < trials:
            bits = random_bits(stream, number)
            trial += draw_gap(bits, mean_gap, lookup)
            if trial < trials:
                if houses is not None:
                    sale_bits = random_bits(sale_stream, number)
                    sale = collateral * draw_shock(sale_bits, 1.0, sale_sigma, lookup)
                shock = draw_shock(bits, chance, sigma, lookup)
                _settle(loan, trial, shock, sale, houses, scenarios, unpaid)
                if boost > 0.0:
                    log_weights[unsigned(int(trial * loan[4]))] += log_weight
            number += 1


@inlined
def _boosted(chance: float, mean_gap: float, boost: float) -> tuple[float, float]:
    """The mean gap, and the log of a visited trial's weight over that of one passed over."""
    log_weight = math.log(chance * (1.0 - boost) / (chance + boost * (1.0 - chance)))
    shorter = mean_gap / (1.0 - mean_gap * math.log1p(-boost))
    return shorter, (log_weight + _LOG_CEILING) - _LOG_CEILING


@inlined
def _settle(
    loan: tuple[float, float, float, float, float, float],
    trial: float,
    shock: float,
    sale: float,
    houses: Floats | None,
    scenarios: Floats,
    unpaid: Floats,
) -> None:
    """Value one loan. ``sale`` is what its collateral would fetch at today's house prices."""
    amount, ability, beta, spread, per_loan, ceiling = loan
    at = unsigned(int(trial * per_loan))
    owed = amount * fma(spread, scenarios[at, 1], scenarios[at, 0])
    able = ability * max(fma(beta, scenarios[at, 2], 1.0), 0.0)
    short = fma(-able, shock, owed)
    if houses is not None:
        short = (short > 0.0) * (owed - fma(sale, scenarios[at, 3], sale))
    unpaid[at] += max(short + ceiling, ceiling) - ceiling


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
