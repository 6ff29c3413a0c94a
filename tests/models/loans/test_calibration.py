import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from riskbook.errors import InputError
from riskbook.models.loans.calibration import calibrate, try_calibration
from riskbook.models.loans.factors import Scenarios
from riskbook.models.loans.portfolio import Loans


def outcome(loans, x):
    """Default probability and profit per unit, averaged over every scenario."""
    found = []
    for i in range(len(loans)):
        rate, fx = (x.foreign_rate, x.fx) if loans.foreign[i] else (x.home_rate, 1.0)
        owed, sigma = (1 + rate + loans.spread[i]) * fx, loans.sigma[i]
        able = loans.ability[i] / loans.amount[i] * (1 + loans.beta[i] * x.gdp_growth)
        d = np.log(owed / able) / sigma + sigma / 2
        profit = loans.spread[i] * fx - owed * ndtr(d) + able * ndtr(d - sigma)
        found.append((ndtr(d).mean(), profit.mean()))
    return np.transpose(found)


@pytest.mark.parametrize(("size", "tolerance"), [(300, 0.001), (1200, 0.01)])
def test_calibrated_loans_meet_both_targets(factors, size, tolerance):
    rng = np.random.default_rng(size)
    x = factors.draw(20_000, 0)
    wanted = np.exp(rng.uniform(np.log(3e-4), np.log(0.3), size))
    loans = Loans.of(
        1,
        1 / rng.uniform(0.05, 0.8, size),
        wanted,
        foreign=rng.random(size) < 0.5,
        beta=rng.uniform(-1, 2, size),
    )
    probability, profit = outcome(calibrate(loans, x), x)
    np.testing.assert_allclose(probability, wanted, rtol=tolerance)
    np.testing.assert_allclose(profit, 0.016, atol=2e-6)


def test_a_still_economy_gives_the_closed_form_sigma():
    x = Scenarios(*np.array([[0.0], [0.03], [0.0], [1.0]]))
    found = calibrate(Loans.of(1, 1.5, 0.02, spread=0.02), x)
    z = ndtri(0.02)
    assert found.sigma[0] == pytest.approx(z + np.sqrt(z**2 + 2 * np.log(1.5 / 1.05)))
    assert found.spread[0] == 0.02


def test_a_given_sigma_is_kept_and_priced(factors):
    x = factors.draw(20_000, 0)
    found = calibrate(Loans.of(1, 1.2, 0.5, sigma=0.2), x)
    assert found.sigma[0] == 0.2
    assert outcome(found, x)[1] == pytest.approx(0.016, abs=2e-6)


def test_each_failure_has_its_own_reason(factors):
    loans = Loans.of(1, [1.5, 1.08, 0.9], 0.001, foreign=True)
    failures = try_calibration(loans, factors).failures
    assert list(failures) == [1, 2]
    assert "even with sigma = 0" in failures[1]
    assert "cannot pay enough" in failures[2]
    with pytest.raises(InputError, match="loan 1 cannot be calibrated"):
        calibrate(loans, factors)
