"""Market, credit and integrated capital for a user's own loan book."""

from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskbook.analyses.loan_notes import factor_notes, loan_notes, reference_note, refusal
from riskbook.errors import InputError, option
from riskbook.files.factor_file import read_factors
from riskbook.files.loan_tape import MAX_SEGMENTS as MAX_SEGMENTS
from riskbook.files.loan_tape import read_tape
from riskbook.files.reader import Source
from riskbook.files.reading import Reading
from riskbook.measures.capital import capital_table
from riskbook.models.irb import irb_capital
from riskbook.models.loans.austria import austrian_factors
from riskbook.models.loans.calibration import try_calibration
from riskbook.models.loans.contributions import capital_contributions
from riskbook.models.loans.factors import Factors, Market, Scenarios, reference_market
from riskbook.models.loans.portfolio import Loans, SecuredLoans, secured_loans
from riskbook.models.loans.precision import MAX_SCENARIOS as MAX_SCENARIOS
from riskbook.models.loans.precision import simulate_to_precision
from riskbook.models.loans.secured import loss_given_default
from riskbook.models.loans.simulation import Simulation
from riskbook.models.loans.workers import Progress
from riskbook.seeds import DEFAULT_SEED, check_seed

MIN_SCENARIOS, DEFAULT_SCENARIOS = 100, 100_000


@dataclass(frozen=True, eq=False)
class LoanCapital:
    """What ``loan_capital`` returns. Amounts are in the home currency."""

    #: By level: ``market``, ``credit``, ``integrated`` and ``index``, each with an ``_se`` column.
    capital: pd.DataFrame
    #: By level and segment, if ``by`` was given: parts that add up to the three capitals.
    contributions: pd.DataFrame | None
    #: By scenario: the ``market``, ``credit`` and ``integrated`` loss. See also ``weights``.
    losses: pd.DataFrame
    #: By row of the tape: ``amount``, ``count``, ``foreign``, ``sigma`` and ``spread_bp`` as used.
    #: Secured loans also have ``collateral``, ``ability``, ``pd`` and their mean ``lgd``.
    loans: pd.DataFrame
    #: By row of the tape: why a loan was left out, under ``skip_impossible``.
    skipped: pd.Series
    #: Assumptions that the reader of the result should know about.
    notes: tuple[str, ...]
    #: For the ``tape`` and any ``factors``: the rows, columns, units and defaults that were used.
    read: dict[str, Reading] = field(default_factory=dict)
    #: Under ``precision``, each scenario's probability. Otherwise they are equally likely.
    weights: pd.Series | None = None
    #: For secured loans: the capital that Basel's IRB formula for mortgages asks for.
    irb: float | None = None
    #: How many loans the ``skipped`` rows stand for.
    skipped_loans: int = 0
    #: Their total amount.
    skipped_amount: float = 0.0


def loan_capital(
    tape: Source,
    factors: Source | None = None,
    *,
    model: Literal["papers", "secured"] = "papers",
    scenarios: int | None = None,
    precision: float | None = None,
    reference: Literal["expected", "today"] = "expected",
    today: Sequence[float] | None = None,
    by: str | None = None,
    home: str | None = None,
    column: Mapping[str, str] | None = None,
    percent: Collection[str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
    factors_sheet: str | None = None,
    encoding: str | None = None,
    skip_impossible: bool = False,
    seed: int = DEFAULT_SEED,
    executor: Executor | None = None,
    progress: Callable[[float], None] | None = None,
) -> LoanCapital:
    """Compare the sum of market and credit capital with integrated capital, as ``riskbook loans``.

    Bad input raises ``InputError``.

    :param tape: A DataFrame or a file, with one row per loan or group of like loans.
    :param factors: The same, with one row per one-year scenario. By default, scenarios are drawn
        from the paper's distribution.
    :param model: ``"papers"`` has no collateral. Under ``"secured"``, a defaulter's is sold.
    :param scenarios: How many to simulate: by default 100,000. With ``precision``, the least.
    :param precision: Simulate until the standard error of integrated capital is within this share
        of it at every level, such as 0.01. The scenarios are then weighted.
    :param reference: Where credit-only capital holds the market: at its means, or as it is today.
    :param today: Today's home rate and, for foreign loans, the foreign one, in decimals.
    :param by: A column of the tape, over whose values the capital is split.
    :param home: The home currency's code, if the tape has codes such as EUR.
    :param column: The header that holds an input, as in ``{"pd": "PD 1Y"}``.
    :param percent: Columns in which 2 means 2%.
    :param decimal: ``"point"`` or ``"comma"``, where a file leaves the decimal mark in doubt.
    :param sheet: The tape's sheet, where a workbook has several tables.
    :param factors_sheet: The same for the factors.
    :param encoding: Of a text file, such as ``"cp1250"``. By default it is detected.
    :param skip_impossible: Leave out loans that cannot be calibrated, instead of raising.
    :param seed: The same seed gives the same bits, on any number of threads or workers.
    :param executor: Any ``concurrent.futures`` executor, such as a Dask cluster's, to simulate on.
    :param progress: Called with the share of the work that is done.

    >>> import pandas as pd
    >>> tape = pd.DataFrame(
    ...     {"amount": [200_000], "ltv": 0.9, "pd": 0.02, "currency": "foreign", "count": 500}
    ... )
    >>> result = loan_capital(tape, model="secured", precision=0.01)
    >>> capital = result.capital.loc[0.999]
    >>> print(capital["integrated"] > capital["market"] + capital["credit"])
    True
    """
    _check_options(model, scenarios, precision, seed)
    secured = model == "secured"
    how: dict[str, Any] = {"secured": secured, "column": column, "percent": percent}
    how |= {"decimal": decimal, "encoding": encoding}
    book = read_tape(tape, by=by, home=home, sheet=sheet, **how)
    terms: dict[str, Any] = book.terms
    loans = secured_loans(**terms) if secured else Loans.of(**terms)
    foreign, read = bool(loans.foreign.any()), {"tape": book.reading}
    distribution: Factors = austrian_factors(houses=secured)
    if factors is not None:
        columns, read["factors"] = read_factors(
            factors, foreign=foreign, sheet=factors_sheet, **how
        )
        distribution = Scenarios(**columns, today=None)
    market = reference_market(_with_today(distribution, reference, today, foreign), reference)
    notes = [note for reading in read.values() for note in reading.notes]

    def stage(start: float, end: float) -> Progress:
        return (lambda share: progress(start + share * (end - start))) if progress else None

    calibration = try_calibration(loans, distribution, progress=stage(0.0, 0.15))
    failed = np.array(list(calibration.failures), np.intp)
    kept = np.delete(np.arange(len(loans)), failed)
    assumed = factor_notes(distribution)
    if failed.size and not (skip_impossible and kept.size):
        raise InputError("\n".join([refusal(book, calibration), *notes, *assumed]))
    notes += [*loan_notes(book, calibration), reference_note(market, foreign), *assumed]
    left, loans = loans.take(failed), calibration.loans.take(kept)
    rows = book.rows.set_names("row") if book.rows.nlevels == 1 else book.rows
    used = _terms_used(loans, distribution, stage(0.15, 0.25)).set_index(rows[kept])
    if failed.size:
        book.reading.left_out["impossible to calibrate"] = rows[failed].tolist()
        book.reading.rows, book.reading.amount = kept.size, float(_lent(loans).sum())

    groups = {} if book.segments is None else pd.Series(kept).groupby(book.segments[kept]).indices
    members = list(groups.values())
    cycle = len(distribution) if isinstance(distribution, Scenarios) else 1
    if precision is None:
        drawn = distribution.draw(scenarios or DEFAULT_SCENARIOS, seed)
        simulation = Simulation(loans, drawn, market, seed, executor)
        losses = simulation.losses(members, stage(0.25, 1.0))
        weighting, part = None, simulation.part
        if len(drawn) < DEFAULT_SCENARIOS:
            notes.append("The 99.9% tail holds under 100 scenarios, so its errors are rough.")
    else:
        run = simulate_to_precision(
            loans,
            distribution,
            market,
            float(precision),
            seed,
            least=scenarios or 0,
            groups=members,
            executor=executor,
            progress=stage(0.25, 1.0),
        )
        losses, weighting, part = run.losses, run.weighting, run.part
    parts = ((name, part(number, members[number])) for number, name in enumerate(groups))
    sampling: dict[str, Any] = {"cycle": cycle, "weighting": weighting}
    return LoanCapital(
        capital_table(losses, **sampling),
        capital_contributions(losses, parts, **sampling) if groups else None,
        losses,
        used,
        pd.Series(list(calibration.failures.values()), rows[failed], "str", "reason"),
        tuple(notes),
        read,
        pd.Series(weighting.weights / len(losses), name="weight") if weighting else None,
        float((_lent(loans) * irb_capital(used["pd"], used["lgd"])).sum()) if secured else None,
        int(left.count.sum()),
        float(_lent(left).sum()),
    )


def _check_options(model: str, scenarios: int | None, precision: float | None, seed: int) -> None:
    check_seed(seed)
    if model not in ("papers", "secured"):
        raise InputError(f"the model must be 'papers' or 'secured', not {model!r}")
    if scenarios is not None and not (
        isinstance(scenarios, int | np.integer) and MIN_SCENARIOS <= scenarios <= MAX_SCENARIOS
    ):
        raise InputError(
            f"the number of scenarios must be a whole number from {MIN_SCENARIOS} to the limit of "
            f"{MAX_SCENARIOS:,}, not {scenarios}"
        )
    if precision is not None and not (isinstance(precision, Real) and 1e-9 <= float(precision) < 1):
        raise InputError(
            f"the precision must be a share between 1e-9 and 1, as in {option('precision', 0.01)} "
            f"for 1%, not {precision!r}"
        )


def _with_today(
    factors: Factors, reference: str, today: Sequence[float] | None, foreign: bool
) -> Factors:
    example = option("today", [0.02, 0.0075])
    if today is None:
        if reference == "today" and factors.today is None:
            raise InputError(
                f"a factor file does not hold today's rates; give them as in {example} "
                "(home, and then foreign)"
            )
        return factors
    if reference != "today":
        raise InputError(f"{option('today')} has no effect without {option('reference', 'today')}")
    rates = np.atleast_1d(today).tolist()
    if not 1 + foreign <= len(rates) <= 2 or not all(
        isinstance(rate, Real) and abs(float(rate)) < 1 for rate in rates
    ):
        raise InputError(
            "today's rates are the home rate and, for foreign loans, the foreign rate, in "
            f"decimals, as in {example}"
        )
    return replace(factors, today=Market(rates[0], rates[-1]))


def _terms_used(loans: Loans, factors: Factors, progress: Progress) -> pd.DataFrame:
    terms = {name: getattr(loans, name) for name in ("amount", "count", "foreign", "sigma")}
    terms["spread_bp"] = 1e4 * loans.spread
    if isinstance(loans, SecuredLoans):
        terms |= {"collateral": loans.collateral, "ability": loans.ability}
        terms["pd"] = loans.default_probability
        terms["lgd"] = loss_given_default(loans, factors, progress)
    return pd.DataFrame(terms)


def _lent(loans: Loans) -> np.ndarray:
    return loans.amount * loans.count
