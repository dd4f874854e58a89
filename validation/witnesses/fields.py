"""The bounded fields φ of the control variates, and their terms ∂φ/∂z + φ · score."""

from collections.abc import Callable
from functools import cache
from itertools import product
from math import comb

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebvander

from ...lifedata.records import Floats
from .objective import Bound, Variables

_MOST_TERMS = 80
_HIGHEST_DEGREE = 16
_HINGE_DEGREE = 10
_WARP = 6.0  # fields are polynomials in tanh(z / _WARP), for z in sds: near-linear in the bulk, bounded beyond
_STEP = 1e-5  # of a finite difference, in sds


def smooth_terms(z: Floats, score: Floats) -> Floats:
    """A column for each product of polynomials, pointing along each axis."""
    exponents = _exponents(z.shape[1])
    if exponents is None:  # too many parameters for products: each gets a constant and a nearly linear field
        warped = np.tanh(z / (4 * _WARP))
        return np.hstack([score, 1 - warped**2 + 4 * _WARP * warped * score])
    values, slopes = _polynomials(z.T, int(exponents.max()))  # (axis, point, degree)
    factors = [values[axis][:, powers] for axis, powers in enumerate(exponents.T)]
    columns = []
    for axis, powers in enumerate(exponents.T):
        own = slopes[axis][:, powers] + factors[axis] * score[:, [axis]]
        for factor in factors[:axis] + factors[axis + 1 :]:
            own *= factor
        columns.append(own)
    return np.hstack(columns)


class Hinges:
    """Fields that bend where the loss does, so that their terms can follow the step in its slope.

    They point the way in which the target rises fastest.
    """

    def __init__(self, bound: Bound, z: Floats, score: Floats, variables_at: Callable[[Floats], Variables]) -> None:
        some = slice(2000)
        ranks = np.argsort(np.argsort(bound.target[some]))
        direction = np.linalg.lstsq(z[some] - z[some].mean(axis=0), ranks - ranks.mean())[0]
        direction /= np.linalg.norm(direction) or 1
        self._bounds = [bound, *(bound.objective.at(variables_at(z + h * direction)) for h in (-_STEP, _STEP))]
        self._fields, slopes = _polynomials(z @ direction, _HINGE_DEGREE)
        self._terms = slopes + self._fields * (score @ direction)[:, None]

    def terms(self, d: float) -> Floats:
        columns = []
        for kink in range(min(len(self._bounds[0].objective.kinks), 3)):
            value, below, above = (bound.kink(kink, d) for bound in self._bounds)
            scale = 6 * np.median(np.abs(value[:2000] - np.median(value[:2000]))) or 1
            bent = np.tanh(np.maximum(value, 0) / scale)
            rate = np.where((value > 0) & (bent < 1), (1 - bent**2) * (above - below) / (2 * _STEP * scale), 0)
            columns.append(rate[:, None] * self._fields + bent[:, None] * self._terms)
        return np.hstack(columns)


def _polynomials(z: Floats, degree: int) -> tuple[Floats, Floats]:
    """Chebyshev polynomials of the warped z, along a new last axis, and their derivatives in z."""
    warped = np.tanh(z / _WARP)
    values = np.asarray(chebvander(warped, degree), dtype=float)
    return values, values[..., :-1] @ chebder(np.eye(degree + 1)) * ((1 - warped**2) / _WARP)[..., None]


@cache
def _exponents(dimension: int) -> np.ndarray | None:
    """The powers of each product polynomial, up to the highest total degree that is affordable."""
    degree = max(q for q in range(_HIGHEST_DEGREE + 1) if q == 0 or dimension * comb(dimension + q, q) <= _MOST_TERMS)
    return np.array([p for p in product(range(degree + 1), repeat=dimension) if sum(p) <= degree]) if degree else None
