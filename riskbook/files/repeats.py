"""Tables in long form, which have several rows for each loan or scenario."""

from collections.abc import Collection, Iterator
from itertools import permutations

import numpy as np
import pandas as pd

from riskbook.errors import InputError
from riskbook.files.dates import looks_like_date
from riskbook.files.headers import says
from riskbook.files.numerals import as_text, contains
from riskbook.files.reading import listed
from riskbook.files.table import Table

_SCENARIO = r"trial|s[cz]enario|scen|path|pfad|sim|simulation|run|iter|iteration|draw|sample|id"
_TIME = (
    r"(?:time|zeit)?(?:step|schritt)s?|t|horizon|periode?|projection|time|date|datum|day|month"
    "|monat|quarter|qtr|year|yr|jahr|annee|tenor"
)
_CUT_OFF = (
    "cut ?off|as ?(?:of|at)|snapshot|stichtag|^period$|^reporting$|reference date"
    "|report(?:ing)? (?:date|dt|period|month|quarter|year)"
)
_ONE_DATE = "Each row counts as a loan; if the tape stacks reporting dates, keep one"


def check_one_row_per_scenario(table: Table, used: Collection[str]) -> None:
    """Refuse scenarios that come step by step, and point out what only looks like that."""
    keys = _keys(table, used)
    for scenario, step, cause in _grids(table, keys):
        if says(step, _TIME) and says(scenario, _SCENARIO):
            raise InputError(f"{cause}. A row must be a whole scenario, so keep one step")
        if says(step, _TIME) or not any(says(header, _TIME) for header in keys):
            table.note(f"{cause}. Each row counts as a scenario; keep one step?")
            return
    for header, values in keys.items():
        if says(header, f"{_TIME}|{_SCENARIO}"):
            table.note(
                f"{table.source}: the {values.nunique():,} values of '{header}' repeat. Each row "
                "counts as a whole scenario; if the rows are steps of one, keep one step."
            )


def check_ids(table: Table, header: str) -> None:
    """Point out loan ids that repeat."""
    ids = table.text(header)
    if (repeated := ids.duplicated() & (ids != "")).any():
        dates = _reporting_dates(_keys(table, table.reading.used))
        cause = ", and ".join(["the ids repeat, as {value} does here", *dates[:1]])
        table.doubt(repeated, header, f"{cause}. {_ONE_DATE}")


def check_one_row_per_loan(table: Table) -> None:
    """On a tape without ids, point out reporting dates that are stacked."""
    keys = _keys(table, table.reading.used)
    # Pools by region and product form a grid as well, so its steps must be times.
    for _, step, cause in _grids(table, keys):
        if says(step, f"{_TIME}|{_CUT_OFF}") or looks_like_date(str(keys[step].iloc[0])):
            table.note(f"{cause}. {_ONE_DATE}.")
            return
    if dates := _reporting_dates(keys):
        table.note(f"{table.source}: {dates[0]}. {_ONE_DATE}.")


def _reporting_dates(keys: dict[str, pd.Series]) -> list[str]:
    return [
        f"'{header}' has {values.nunique():,} values ({listed(values.unique(), 3)})"
        for header, values in keys.items()
        if says(header, _CUT_OFF)
    ]


def _grids(table: Table, keys: dict[str, pd.Series]) -> Iterator[tuple[str, str, str]]:
    """Two columns in which nearly every pair of values has one row, and a sentence to say so."""
    sizes = {header: values.nunique() for header, values in keys.items()}
    rows = len(table.cells)
    for item, step in permutations(sorted(keys, key=lambda header: -sizes[header]), 2):
        if not rows <= sizes[item] * sizes[step] <= 1.5 * rows or says(item, _TIME):
            continue
        if not pd.DataFrame({0: keys[item], 1: keys[step]}).duplicated().any():
            cause = (
                f"{table.source}: the {sizes[item]:,} values of '{item}' repeat, with a row for "
                f"each '{step}' ({listed(keys[step].unique(), 5)})"
            )
            yield item, step, cause


def _keys(table: Table, used: Collection[str]) -> dict[str, pd.Series]:
    """Unused columns that count or name things, and whose values repeat: times, and a few more."""
    keys: dict[str, pd.Series] = {}
    for header, column in table.with_index().items():
        if header in used:
            continue
        if says(header, f"{_TIME}|{_CUT_OFF}") or (len(keys) <= 8 and not _has_fractions(column)):
            values = column if column.dtype.kind in "iuf" else as_text(column)
            if 1 < values.nunique() <= 0.75 * len(values):
                keys[header] = values
    return keys


def _has_fractions(column: pd.Series) -> bool:
    if column.dtype.kind == "f":
        return bool((np.modf(column.head(50).to_numpy(float, na_value=0.0))[0] != 0).any())
    return bool(contains(as_text(column.head(50)), "[.,][0-9]*[1-9]").any())
