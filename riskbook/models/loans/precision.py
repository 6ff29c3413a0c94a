"""As many scenarios as it takes to bring the error of integrated capital within a target."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
import pandas as pd

from riskbook.errors import InputError, option
from riskbook.measures.capital import LEVELS, weighted_capital
from riskbook.measures.samples import Floats
from riskbook.measures.weighting import Tail, Weighting
from riskbook.models.loans.factors import Factors, Market, Scenarios
from riskbook.models.loans.importance import (
    Draw,
    Shifts,
    default_boosts,
    rough_default_chances,
    sampler,
)
from riskbook.models.loans.portfolio import Loans
from riskbook.models.loans.scenario_cells import Integers
from riskbook.models.loans.simulation import BYTES_KEPT, Simulation
from riskbook.models.loans.workers import Progress
from riskbook.seeds import DEFAULT_SEED, stream

MAX_SCENARIOS = 10_000_000

_PILOT, _FIRST_ROUND = 5_000, 10_000
# An error that rests on fewer scenarios of the farthest tail is too rough to stop on.
_IN_TAIL = 100
# About the normal's 99.9% point. A tail this far out is the factors' doing, and boosts only add
# noise to its weights.
_DRIVEN_BY_FACTORS = 3.0
_SLIGHTLY_LOWER = [1.0 - 1.25 * (1.0 - level) for level in LEVELS]
_DEFAULTS_SEEN, _LONGEST_WAIT = 10, 1_000_000


@dataclass(frozen=True, eq=False)
class WeightedLosses:
    losses: pd.DataFrame
    weighting: Weighting
    _rounds: list[Simulation]

    def part(self, number: int, rows: Integers) -> pd.DataFrame:
        """The losses of one of the ``groups``, in the same scenarios."""
        return pd.concat([x.part(number, rows) for x in self._rounds], ignore_index=True)


def simulate_to_precision(
    loans: Loans,
    factors: Factors,
    reference: Market,
    precision: float,
    seed: int = DEFAULT_SEED,
    *,
    least: int = 0,
    groups: Sequence[Integers] = (),
    executor: Executor | None = None,
    progress: Progress = None,
) -> WeightedLosses:
    """Simulate until, at every level, integrated capital's error is within ``precision`` of it.

    A pilot finds the tail. Each round then aims at the tail of the one before, and its size
    follows from the error so far. Where aiming does not pay, later rounds are not shifted.
    """
    if isinstance(factors, Scenarios) and 2 * len(factors) > MAX_SCENARIOS:
        raise InputError(
            f"{option('precision')} uses each of the {len(factors):,} rows of factors twice or "
            f"more, which passes the limit of {MAX_SCENARIOS:,} scenarios"
        )
    rng = stream(seed, "precision")
    source, boosts = sampler(factors, rng), default_boosts(loans)

    def simulation(draw: Draw) -> Simulation:
        key = int(rng.integers(2**63))
        return Simulation(loans, draw.scenarios, reference, key, executor, boosts)

    def report(start: float, end: float, share: float) -> None:
        if progress:
            progress(start + share * (end - start))

    latest = simulation(draw := source.pilot(_PILOT))
    shifts = _toward_tail(draw, latest.integrated(partial(report, 0.0, 0.02)), latest.weights)
    if shifts is not None and shifts.distance > _DRIVEN_BY_FACTORS:
        boosts = np.zeros(len(loans))
    rounds, tables, weights = [], [], []
    size, shown = max(least, _FIRST_ROUND), (0.02, 0.2)
    for number in count():
        draw = source.more(size, shifts)
        latest = simulation(draw)
        tables.append(latest.losses(groups, partial(report, *shown), BYTES_KEPT >> (number + 1)))
        rounds += [latest] if groups else []
        weights.append(latest.weights)
        losses = np.concatenate([x["integrated"] for x in tables])
        weighting = source.weighting(np.concatenate(weights))
        error, error_if_equal, in_tail, capital = _errors(losses, weighting, LEVELS)
        needed = losses.size * max((error / precision) ** 2, _IN_TAIL / in_tail)
        needed = max(needed, _to_see_rare_defaults(loans, capital, precision))
        if needed <= losses.size:
            # Where losses come in steps, a quantile on too high a step shows too small an error.
            error = _errors(losses, weighting, _SLIGHTLY_LOWER)[0] / 1.5
            needed = losses.size * (error / precision) ** 2
        if needed <= losses.size:
            break
        # The first round's forecast is rough, and the second round may aim better.
        if needed > MAX_SCENARIOS * (1.5 if number else 20) or losses.size > MAX_SCENARIOS - 100:
            raise InputError(_out_of_reach(precision, error, losses.size))
        # A long step stops short, to let a better forecast size the last one.
        goal = min(0.7 * needed, 8 * losses.size) if needed > 2 * losses.size else 1.03 * needed
        size = int(min(goal, MAX_SCENARIOS)) - losses.size
        shown = shown[1], shown[1] + (1.0 - shown[1]) * min(size / (needed - losses.size), 0.95)
        if number == 0 or (shifts is not None and error_if_equal > 1.1 * error):
            shifts = _toward_tail(draw, tables[-1]["integrated"].to_numpy(), weights[-1])
        else:
            shifts = None
    report(0.0, 1.0, 1.0)
    return WeightedLosses(pd.concat(tables, ignore_index=True), weighting, rounds)


def _toward_tail(draw: Draw, losses: Floats, weights: Floats) -> Shifts | None:
    """Aim at the farthest tail that holds enough scenarios to show where it lies."""
    weighting = Weighting(draw.weights * weights)
    for threshold in weighting.quantiles(losses, LEVELS)[::-1]:
        importance = weighting.weights * np.maximum(losses - threshold, 0.0)
        if importance.sum() ** 2 > 30 * (importance**2).sum():
            break
    return Shifts.toward(draw.normals, importance)


def _errors(
    losses: Floats, weighting: Weighting, levels: Sequence[float]
) -> tuple[float, float, int, float]:
    """The largest relative error of any level's capital, what it would be with equal weights, and
    the farthest tail's number of scenarios and capital."""
    mean, error = weighting.mean(losses), weighting.errors(losses)
    variance = weighting.mean((losses - mean) ** 2)
    # A book without risk has a capital, and an error, of mere rounding.
    rounding = 1e-9 * max(losses.max(), -losses.min()) + 1e-300
    worst = if_equal = 0.0
    for capital, tail in weighted_capital(losses, levels, weighting):
        rows, excess = tail
        added = weighting.mean(Tail(rows, excess * (excess - 2.0 * (losses[rows] - mean))))
        plain = np.sqrt(max(variance + added - weighting.mean(tail) ** 2, 0.0) / losses.size)
        worst = max(worst, error([-1.0], tail) / max(capital, rounding))
        if_equal = max(if_equal, plain / max(capital, rounding))
    if rows.size < _IN_TAIL:  # Those tied at the tail's edge count too.
        rows = np.flatnonzero(losses >= weighting.quantiles(losses, levels[-1:]))
    return worst, if_equal, rows.size, capital


def _to_see_rare_defaults(loans: Loans, capital: float, precision: float) -> float:
    """The scenarios that show every default which could matter. No error tells of an unseen one."""
    chances = loans.count * rough_default_chances(loans)
    large = np.flatnonzero((loans.amount > capital) & (chances > 0.0))
    chances = chances[large]
    rarest = np.argsort(chances)
    at_stake = (chances * loans.amount[large])[rarest].cumsum() / (1.0 - LEVELS[-1])
    matter = chances[rarest][at_stake > precision * capital]
    return float(min(_DEFAULTS_SEEN / matter[0], _LONGEST_WAIT)) if matter.size else 0.0


def _out_of_reach(precision: float, error: float, drawn: int) -> str:
    possible = float(f"{1.4 * error * (drawn / MAX_SCENARIOS) ** 0.5:.2g}")
    needed = float(f"{drawn * (error / precision) ** 2:.2g}")
    return (
        f"{option('precision', precision)} cannot be met within the limit of {MAX_SCENARIOS:,} "
        f"scenarios: after {drawn:,} the error is {100 * error:.2g}%, so it would take about "
        f"{needed:,.0f}. Try {option('precision', possible)}"
    )
