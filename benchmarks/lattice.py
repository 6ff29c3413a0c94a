"""The callable bond against QuantLib's tree, and the cost of a step of the product lattice."""

from collections.abc import Iterator

import numpy as np
import QuantLib as ql
from scipy.ndimage import correlate1d

from benchmarks.harness import Measurement, typical_times
from riskbook.models.lattice.credit import Borrower
from riskbook.models.lattice.curve import ZeroCurve
from riskbook.models.lattice.hull_white import HullWhite
from riskbook.models.lattice.instruments import Instrument
from riskbook.models.lattice.product import Lattice
from riskbook.models.lattice.valuation import value

RATE, COUPON, MODEL = 0.04, 0.045, HullWhite(0.1, 0.01)
STEPS = 500


def our_callable(rate: float, coupon: float, model: HullWhite, steps: int) -> float:
    lattice = Lattice(ZeroCurve([1], [rate]), model, steps_per_year=steps // 5)
    return value(lattice, Instrument(coupon, callable=True)).price


def quantlib_callable(rate: float, coupon: float, model: HullWhite) -> tuple[ql.Bond, ql.HullWhite]:
    """A five-year bond on a flat curve, callable at par each quarter. The tests use it too."""
    today, days = ql.Date(15, 1, 2010), ql.Thirty360(ql.Thirty360.BondBasis)
    ql.Settings.instance().evaluationDate = today
    schedule = ql.MakeSchedule(today, today + ql.Period("5Y"), ql.Period("3M"))
    par = ql.BondPrice(100.0, ql.BondPrice.Clean)
    calls = [ql.Callability(par, ql.Callability.Call, date) for date in list(schedule)[1:-1]]
    bond = ql.CallableFixedRateBond(
        0, 100.0, schedule, [coupon], days, ql.Unadjusted, 100.0, today, calls
    )
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days))
    return bond, ql.HullWhite(curve, model.mean_reversion, model.volatility)


def quantlib_price(bond: ql.Bond, model: ql.HullWhite, steps: int) -> float:
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, steps))
    return bond.NPV()


def measure() -> Iterator[Measurement]:
    yield from _against_quantlib()
    yield from _product_step()


def _against_quantlib() -> Iterator[Measurement]:
    peer = quantlib_callable(RATE, COUPON, MODEL)
    ours, theirs = typical_times(
        lambda: our_callable(RATE, COUPON, MODEL, STEPS),
        lambda: quantlib_price(*peer, STEPS),
        rounds=21,
    )
    yield Measurement(
        "Callable bond, against QuantLib's tree",
        theirs / ours,
        "×",
        "at least",
        10,
        f"A five-year bond, callable each quarter, on {STEPS} steps. Both sides build and fit "
        "their tree; QuantLib's bond and curve are set up beforehand.",
    )
    yield Measurement(
        "Error of that callable bond, per 100 of face",
        100 * abs(our_callable(RATE, COUPON, MODEL, STEPS) - quantlib_price(*peer, 4_000)),
        "cents",
        "at most",
        1,
        f"Our price on {STEPS} steps against QuantLib's on 4,000.",
    )


def _product_step() -> Iterator[Measurement]:
    lattice = Lattice(ZeroCurve([1], [RATE]), MODEL, Borrower(0.01, 0.5, 0.2, 0.4))
    values = np.random.default_rng(0).uniform(50.0, 110.0, lattice.shape)
    credits, rates = lattice.shape
    steps = lattice.years * lattice.steps_per_year
    moves = lattice.credit.risk_neutral

    def two_passes() -> None:
        for _ in range(steps):
            correlate1d(correlate1d(values, moves, axis=0), moves, axis=1)

    ours, passes = typical_times(lambda: lattice.roll_back(values, 0, steps), two_passes, rounds=21)
    yield Measurement(
        "Product lattice step, time over two one-dimensional passes",
        ours / passes,
        "×",
        "at most",
        1,
        f"An uncorrelated step on {credits} by {rates} nodes, with default and discounting, "
        "against one three-point SciPy filter along each dimension.",
    )
