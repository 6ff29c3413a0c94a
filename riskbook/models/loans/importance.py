"""Scenarios drawn more often where the book's tail lies, with the weights that undo it.

Half of them keep their own distribution, so no weight exceeds 2 and no tail is lost that the other
half overlooks (Hesterberg, 1995). The other half is shifted. A franc loan loses when the franc
rises and when it falls, so there are two shifts.

No shift finds the tail of a book whose defaults are few, so there the defaults are boosted too.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from riskbook.measures.samples import Floats
from riskbook.measures.weighting import Positions, Weighting
from riskbook.models.loans.factors import Factors, LognormalFactors, Scenarios
from riskbook.models.loans.portfolio import Loans

# A pilot's scenarios lie this much further out, so that it meets every tail.
_WIDER = 1.8
# More scenarios than this would not improve a fit.
_FITTED = 5_000
# Boosts add this many defaults to a scenario, and its usual number again up to three times this.
# More would make the weights too uneven.
_DEFAULTS_ADDED = 0.35


def rough_default_chances(loans: Loans) -> Floats:
    """Each loan's default probability or, if it was not given, that of an economy at rest."""
    with np.errstate(divide="ignore", invalid="ignore"):
        at_rest = ndtr(np.log(loans.amount / loans.ability) / loans.sigma + loans.sigma / 2)
    return np.where(
        np.isnan(loans.default_probability), np.nan_to_num(at_rest), loans.default_probability
    )


def default_boosts(loans: Loans) -> Floats:
    """By row: the extra chance of default, shared out by how much its defaults make losses vary."""
    chances = rough_default_chances(loans)
    variances = chances * (1.0 - chances) * loans.amount**2
    added = _DEFAULTS_ADDED * variances / max((loans.count * variances).sum(), 1e-300)
    boosts = -np.expm1(-added - np.minimum(chances, 3 * added))
    # A slight boost gains little, and the kernel draws a boosted row more slowly.
    return np.where(added > 0.1 * chances, boosts, 0.0)


@dataclass(frozen=True, eq=False)
class Shifts:
    """A mixture of standard normals with these means, one per row, in these shares."""

    means: Floats
    shares: Floats

    @classmethod
    def toward(cls, normals: Floats, importance: Floats) -> "Shifts | None":
        """The mixture that fits the scenarios of some ``importance``, if there are any."""
        rows = np.flatnonzero(importance)
        rows = rows[:: 1 + rows.size // _FITTED]
        points, mass = normals[:, rows], importance[rows]
        if mass.size < 2 or not points.size:
            return None
        mass = mass / mass.sum()
        centre = (points * mass).sum(axis=1)
        centred = points - centre[:, None]
        variances, axes = np.linalg.eigh(np.einsum("in,jn,n->ij", centred, centred, mass))
        apart = np.sqrt(max(variances[-1], 0.0)) * axes[:, -1]
        shifts = cls(np.array([centre - apart, centre + apart]), np.full(2, 0.5))
        for _ in range(10):  # Expectation-maximisation.
            ratios = shifts.ratios(points)
            claims = mass * ratios / ratios.sum(axis=0) + 1e-300
            shares = claims.sum(axis=1)
            shifts = cls(np.einsum("kn,in->ki", claims, points) / shares[:, None], shares)
        return shifts

    @property
    def distance(self) -> float:
        """How far out the means lie on average, in standard deviations."""
        return float((self.shares * np.sqrt((self.means**2).sum(axis=1))).sum())

    def ratios(self, normals: Floats) -> Floats:
        """For each shift, its share times its density over the standard normal's."""
        offsets = np.log(self.shares) - (self.means**2).sum(axis=1) / 2
        return np.exp(np.einsum("ki,in->kn", self.means, normals) + offsets[:, None])


@dataclass(frozen=True, eq=False)
class Draw:
    scenarios: Scenarios
    #: The scenarios as independent standard normals, a row for each factor.
    normals: Floats
    weights: Floats


class Sampler(Protocol):
    def pilot(self, size: int) -> Draw:
        """Widely spread scenarios, which count towards nothing."""

    def more(self, size: int, shifts: Shifts | None) -> Draw:
        """About ``size`` further scenarios."""

    def weighting(self, own: Floats) -> Weighting:
        """Of all that ``more`` has drawn, in order, with the borrowers' ``own`` weights."""


def sampler(factors: Factors, rng: np.random.Generator) -> Sampler:
    return _Rows(factors, rng) if isinstance(factors, Scenarios) else _Normals(factors, rng)


class _Normals:
    def __init__(self, factors: LognormalFactors, rng: np.random.Generator) -> None:
        self.factors, self.rng = factors, rng
        self.weights: list[Floats] = []
        self.sizes: list[int] = []

    def pilot(self, size: int) -> Draw:
        normals = _WIDER * self.rng.standard_normal((self.factors.mean.size, size))
        return Draw(self.factors.at(normals), normals, 1.0 / _widening(normals))

    def more(self, size: int, shifts: Shifts | None) -> Draw:
        normals = self.rng.standard_normal((self.factors.mean.size, size))
        if shifts is None:
            weights = np.ones(size)
            self.sizes.append(size)
        else:
            half = size // 2
            first = self.rng.binomial(half, shifts.shares[0] / shifts.shares.sum())
            normals[:, :first] += shifts.means[0][:, None]
            normals[:, first:half] += shifts.means[1][:, None]
            weights = size / (size - half + half * shifts.ratios(normals).sum(axis=0))
            self.sizes += [half, size - half]
        self.weights.append(weights)
        return Draw(self.factors.at(normals), normals, weights)

    def weighting(self, own: Floats) -> Weighting:
        strata = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return Weighting(own * np.concatenate(self.weights), strata)


class _Rows:
    """A file's rows cannot be shifted, so those that lie toward a shift are repeated more often.

    Each is used at least twice, and its repeats share its probability.
    """

    def __init__(self, scenarios: Scenarios, rng: np.random.Generator) -> None:
        self.scenarios, self.rng = scenarios, rng
        self.rows: list[Positions] = []
        x = scenarios
        columns = (x.gdp_growth, x.home_rate, x.foreign_rate, x.fx, x.house_growth)
        ranks = np.array([pd.Series(c).rank() for c in columns if c is not None])
        scores = ndtri((ranks - 0.5) / len(x))
        scores -= scores.mean(axis=1, keepdims=True)
        variances, axes = np.linalg.eigh(np.einsum("in,jn->ij", scores, scores) / len(x))
        moving = variances > 1e-3
        self.normals = np.einsum("ik,in->kn", axes[:, moving] / np.sqrt(variances[moving]), scores)

    def pilot(self, size: int) -> Draw:
        often = _widening(np.clip(self.normals, -4.0, 4.0))
        often = 0.2 + often / often.mean()
        rows = self.rng.choice(often.size, size, p=often / often.sum())
        return Draw(self.scenarios.take(rows), self.normals[:, rows], 1.0 / often[rows])

    def more(self, size: int, shifts: Shifts | None) -> Draw:
        often = np.ones(len(self.scenarios))
        if shifts is not None:
            ratio = shifts.ratios(self.normals).sum(axis=0)
            often += ratio / ratio.mean()
        repeats = np.diff(np.rint(size * often.cumsum() / often.sum()), prepend=0).astype(np.intp)
        rows = np.repeat(np.arange(often.size), repeats if self.rows else np.maximum(repeats, 2))
        self.rows.append(rows)
        weights = 1.0 / (often[rows] if len(self.rows) > 1 else np.bincount(rows)[rows])
        return Draw(self.scenarios.take(rows), self.normals[:, rows], weights)

    def weighting(self, own: Floats) -> Weighting:
        rows = np.concatenate(self.rows)
        return Weighting(own / np.bincount(rows)[rows], rows)


def _widening(normals: Floats) -> Floats:
    """In proportion to the wider normal's density over the standard one's."""
    return np.exp((1.0 - _WIDER**-2) / 2 * (normals**2).sum(axis=0))
