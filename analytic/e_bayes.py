"""Han's E-Bayes: the fixed-b estimate and risk, each averaged over the hyperprior."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from mpmath import mp
from numpy.polynomial.legendre import leggauss

from ..problems.losses import Loss
from .moments import Moments, Real
from .posteriors import HYPERPRIORS, Hierarchical
from .rules import Decision, decide

_GAUSS_RULES = leggauss(7), leggauss(10)
_TOLERANCE = 1e-11


def e_bayes(moments: Moments, loss: Loss) -> Decision:
    """Integrate in y = ln(1 + b/M), where the integrand is smooth whatever M/c is. Han's EB1 cancels for large M."""
    posterior = moments.posterior
    assert isinstance(posterior, Hierarchical)
    exposure, c = posterior.exposure, posterior.c

    @cache
    def given(b: float) -> Decision:
        return decide(replace(moments, posterior=posterior.given(b)), loss)

    def average(part: int) -> Real:
        # An expectation that fails to exist for some b fails for the smallest.
        if mp.isnan(given(min(exposure, c) * 1e-18)[part]):
            return mp.nan

        def integrand(y: float) -> float:
            b = exposure * math.expm1(y)
            density = sum(weight * (b / c) ** m for m, weight in HYPERPRIORS[posterior.hyperprior].items()) / c
            return float(given(b)[part]) * density * (exposure + b)

        value, error = _integral(integrand, math.log1p(c / exposure))
        if error > 1e-9 * abs(value) and mp.isnan(given(0)[part]):
            return mp.nan  # a pole at b = 0 that is not integrable
        return mp.mpf(value)

    return Decision(average(0), average(1))


def _integral(integrand: Callable[[float], float], end: float) -> tuple[float, float]:
    """The integral from 0 to `end`, and its error. Two Gauss rules settle most; QUADPACK takes the steep ones."""
    half = end / 2
    coarse, fine = (
        half * sum(float(weight) * integrand(half * (1 + float(x))) for x, weight in zip(*rule, strict=True))
        for rule in _GAUSS_RULES
    )
    if abs(fine - coarse) < _TOLERANCE * abs(fine):
        return fine, abs(fine - coarse)

    from scipy.integrate import quad  # slow to import

    value, error, *_ = quad(integrand, 0, end, epsabs=0, epsrel=_TOLERANCE, full_output=True)
    return value, error
