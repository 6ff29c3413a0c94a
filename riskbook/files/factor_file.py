"""A user's factor scenarios, checked value by value."""

from collections.abc import Collection, Mapping
from typing import Unpack

import numpy as np

from riskbook.errors import InputError
from riskbook.files.headers import says
from riskbook.files.inputs import Columns
from riskbook.files.loan_inputs import FACTORS
from riskbook.files.reader import Dialect, Source
from riskbook.files.reading import Reading
from riskbook.files.repeats import check_one_row_per_scenario
from riskbook.files.summary_rows import leave_out_summaries
from riskbook.measures.samples import Floats


def read_factors(
    source: Source,
    *,
    foreign: bool,
    secured: bool = False,
    column: Mapping[str, str] | None = None,
    percent: Collection[str] = (),
    **dialect: Unpack[Dialect],
) -> tuple[dict[str, Floats], Reading]:
    """The scenarios of a factor file by factor, with those that ``foreign`` loans need."""
    file = Columns(source, column, percent, factors=True, **dialect)
    table = file.table
    names = FACTORS[: 4 if foreign else 2] + FACTORS[4:] * secured
    still = ". The secured model needs house prices; a column of 0 holds them still"
    headers = [file.require(name, advice=still * (name == "house_growth")) for name in names]
    leave_out_summaries(table)
    check_one_row_per_scenario(table, headers)
    factors = {"foreign_rate": np.zeros(len(table.cells)), "fx": np.ones(len(table.cells))}
    for name in names:
        factors[name] = file.numbers(name)
        floor = 0 if name == "fx" else -1
        file.refuse(factors[name] <= floor, name, f"{{value}} must be above {floor}")
    if abs(np.log(np.median(factors["fx"]))) > np.log(3):
        raise InputError(
            f"{table.source}, column '{file.find('fx')}': the middle value is "
            f"{np.median(factors['fx']):g}, but fx is the rate at the horizon over today's, near 1"
        )
    table.reading.close(table.cells)
    table.reading.doubts += [
        f"{table.source}: the column '{header}' is not used, so all scenarios are equally likely."
        for header in table.reading.ignored
        if says(header, "weights?|prob|probability|likelihood")
    ]
    return factors, table.reading
