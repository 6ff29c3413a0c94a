"""Market-only, credit-only and integrated losses of a loan book, scenario by scenario."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskbook.errors import InputError
from riskbook.measures.capital import VIEWS
from riskbook.measures.samples import Floats
from riskbook.models.loans.defaults import add_unpaid_amounts
from riskbook.models.loans.factors import Market, Scenarios
from riskbook.models.loans.portfolio import Loans
from riskbook.models.loans.scenario_cells import Integers
from riskbook.seeds import DEFAULT_SEED, stream

# Batches are cut and added in one fixed order, so even the rounding is the same on any executor.
_BATCH_ROWS = 4096
_BYTES_IN_FLIGHT = 1 << 29
# A waiting task holds four factors and returns three losses.
_BYTES_PER_SCENARIO = 8 * (4 + 3)
# Rows that average this many loans can afford finer cells of scenarios.
_GROUPED_FROM = 20
_COLUMNS = pd.Index(VIEWS)


@dataclass(frozen=True, eq=False)
class _Batch:
    loans: Loans
    rows: Integers
    scenarios: Scenarios
    reference: Market
    seed: int
    grouped: bool


def simulate_losses(
    loans: Loans,
    scenarios: Scenarios,
    reference: Market,
    seed: int = DEFAULT_SEED,
    *,
    executor: Executor | None = None,
    progress: Callable[[float], None] | None = None,
) -> pd.DataFrame:
    """Losses against the reference market with no default, one row per scenario.

    ``market`` lets nobody default, ``credit`` holds the market at ``reference``, and
    ``integrated`` moves everything. The last two draw their own borrower shocks.
    """
    everything = [np.arange(len(loans))]
    return next(losses_by_group(loans, everything, scenarios, reference, seed, executor, progress))


def losses_by_group(
    loans: Loans,
    groups: list[Integers],
    scenarios: Scenarios,
    reference: Market,
    seed: int,
    executor: Executor | None = None,
    progress: Callable[[float], None] | None = None,
) -> Iterator[pd.DataFrame]:
    """The losses of each group of rows. A row meets the same shocks in any grouping."""
    if np.isnan(loans.sigma).any() or np.isnan(loans.spread).any():
        raise InputError("the loans need a sigma and a spread; calibrate them first")
    grouped = bool(loans.count.mean() >= _GROUPED_FROM)
    cuts = [np.split(rows, range(_BATCH_ROWS, rows.size, _BATCH_ROWS)) for rows in groups]
    batches = (
        _Batch(loans.take(rows), rows, scenarios, reference, seed, grouped)
        for cut in cuts
        for rows in cut
    )
    window = max(_BYTES_IN_FLIGHT // (_BYTES_PER_SCENARIO * len(scenarios)), 2)
    results = _in_order(executor, batches, window) if executor else map(_losses, batches)
    done = 0
    for cut in cuts:
        total = next(results)
        for position, rows in enumerate(cut):
            if position:
                total += next(results)
            done += rows.size
            if progress:
                progress(done / len(loans))
        yield pd.DataFrame(total.T, columns=_COLUMNS.view(), copy=False)


def _in_order(executor: Executor, batches: Iterable[_Batch], window: int) -> Iterator[Floats]:
    """Like ``executor.map``, but without holding every batch's result at once."""
    waiting: deque[Future[Floats]] = deque()
    try:
        for batch in batches:
            # One thread per task: the executor decides how much runs at once.
            waiting.append(executor.submit(_losses, batch, threaded=False))
            if len(waiting) >= window:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def _losses(batch: _Batch, threaded: bool = True) -> Floats:
    loans, scenarios = batch.loans, batch.scenarios
    losses = np.empty((len(VIEWS), len(scenarios)))
    market, credit, integrated = losses
    foreign_spread = (loans.amount * loans.count * loans.spread)[loans.foreign].sum()
    np.subtract(batch.reference.fx, scenarios.fx, out=market)
    market *= foreign_spread
    credit[:], integrated[:] = 0.0, market
    keys = stream(batch.seed, "borrowers").integers(2**63, size=2)
    for foreign in np.unique(loans.foreign):
        rows = np.flatnonzero(loans.foreign == foreign)
        for view, held_at, key in zip(
            (credit, integrated), (batch.reference, None), keys, strict=True
        ):
            add_unpaid_amounts(
                loans.take(rows),
                batch.rows[rows],
                scenarios.conditions(foreign, held_at),
                key,
                view,
                grouped=batch.grouped,
                threaded=threaded,
            )
    return losses
