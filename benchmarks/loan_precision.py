"""The time to a 1% error, with weighted scenarios against equally weighted ones."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median
from typing import Any

import pandas as pd

from benchmarks.harness import Measurement, typical_times
from benchmarks.loans import different_tape
from riskbook import loan_capital
from riskbook.measures.capital import LEVELS

ERROR = 0.01
# Equal weights would need more than this on a franc book, and their time is scaled from it.
_MOST = 2_000_000
# With fewer, the 99.9% tail could be empty.
_LEAST = 5_000
METHOD = (
    "The whole of loan_capital, at precision=0.01, against equal weights at the number of "
    "scenarios that gives a 1% error at 99.9%. They are told that number for free, and beyond two "
    "million scenarios their time is scaled up. The median of five seeds"
)


def like_loans(currency: str = "home", **terms: float) -> pd.DataFrame:
    return pd.DataFrame([{"amount": 1e4, "ltv": 1 / 1.2, "pd": 0.02, "count": 100} | terms]).assign(
        currency=currency
    )


def time_ratio(tape: pd.DataFrame, levels: Sequence[float] = (0.999,), **options: Any) -> float:
    """The weighted run's time over that of equal weights, which must do well at ``levels``."""
    run = partial(loan_capital, tape, **options)
    tail = run(scenarios=_MOST).capital.loc[list(levels)]
    needed = _MOST * (tail["integrated_se"] / tail["integrated"] / ERROR).max() ** 2
    needed = max(needed, _LEAST)
    drawn = min(round(needed), _MOST)
    pairs = (
        typical_times(partial(run, precision=ERROR, seed=seed), partial(run, scenarios=drawn), 1)
        for seed in range(5)
    )
    return float(median(weighted / (equal * needed / drawn) for weighted, equal in pairs))


def measure() -> Iterator[Measurement]:
    francs = {
        "100 B+ franc loans": time_ratio(like_loans("foreign")),
        "1,000 franc mortgages": time_ratio(like_loans("foreign", count=1_000), model="secured"),
    }
    for book, ratio in francs.items():
        name = f"{book} to a 1% error, against equal weights"
        yield Measurement(name, 1 / ratio, "×", "at least", 10, f"{METHOD}.")
    others = {
        "100 euro loans": time_ratio(like_loans()),
        "1,000 euro mortgages": time_ratio(like_loans(count=1_000), model="secured"),
        "200 different loans": time_ratio(different_tape(200)),
        "3,000 loans that the economy hardly moves": time_ratio(
            like_loans(count=3_000, ltv=0.3, beta=0)
        ),
    }
    yield worst_of("four other books", others)
    tiny = {f"{n} euro loans": time_ratio(like_loans(count=n)) for n in (20, 5, 3)}
    tiny["one loan with a PD of 0.5%"] = time_ratio(like_loans(count=1, pd=0.005))
    large = like_loans(count=1, pd=0.005, amount=1e7)
    tiny["that loan beside 1,000 a thousandth its size"] = time_ratio(
        pd.concat([large, like_loans(count=1_000)], ignore_index=True)
    )
    yield worst_of("five books whose tail comes from a few loans", tiny)
    unsecured = partial(time_ratio, large.drop(columns="ltv").assign(collateral=0), model="secured")
    yield Measurement(
        "The same for one loan without collateral",
        unsecured(),
        "×",
        "at most",
        1.3,
        f"As before. The loss at 99.9% is simply the whole loan, so {_LEAST:,} equal scenarios, "
        "the fewest tried, are enough there. If they must reach 1% at every level, as "
        f"precision=0.01 does, the ratio is {unsecured(LEVELS):.2f}.",
    )


def worst_of(books: str, ratios: dict[str, float]) -> Measurement:
    each = "; ".join(f"{book}, {ratio:.2f}" for book, ratio in ratios.items())
    name = f"Time to a 1% error over that of equal weights, on the worst of {books}"
    return Measurement(name, max(ratios.values()), "×", "at most", 1.3, f"{METHOD}: {each}.")
