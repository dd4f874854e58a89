"""Han's E-Bayes: the fixed-b estimate and risk, each averaged over the hyperprior."""

import math
from dataclasses import replace
from functools import cache

from mpmath import mp

from ..problems.losses import Loss
from .moments import Moments, Real
from .posteriors import HYPERPRIORS, Hierarchical
from .rules import Decision, decide


def e_bayes(moments: Moments, loss: Loss) -> Decision:
    """Integrate in y = ln(1 + b/M), where the integrand is smooth whatever M/c is. Han's EB1 cancels for large M."""
    from scipy.integrate import quad  # slow to import, and only this family needs it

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

        value, error, *_ = quad(integrand, 0, math.log1p(c / exposure), epsabs=0, epsrel=1e-11, full_output=True)
        if error > 1e-9 * abs(value) and mp.isnan(given(0)[part]):
            return mp.nan  # a pole at b = 0 that is not integrable
        return mp.mpf(value)

    return Decision(average(0), average(1))
