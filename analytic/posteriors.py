"""The posteriors of the rate-like parameter λ. docs/families.md derives each."""

from dataclasses import dataclass
from math import comb, factorial, lgamma

import numpy as np
import scipy  # which loads scipy.special on first use: the Maxwell family does without it
from mpmath import mp

from ..lifedata.records import Floats
from ..problems.precision import cached_by_precision
from . import integrals
from .moments import Real

# The density of x = b/c on (0, 1), as {power of x: coefficient}.
HYPERPRIORS = {"falling": {0: 2, 1: -2}, "uniform": {0: 1}, "rising": {1: 2}}

_LARGEST_CYLINDER_ORDER = 60  # beyond it mpmath's series for D are slower than D's defining integral


@dataclass(frozen=True)
class Gamma:
    """Density ∝ λ^(shape - 1) exp(-rate λ)."""

    shape: Real
    rate: Real

    def moment(self, k: Real, s: Real) -> Real:
        shape, rate = mp.mpf(self.shape), mp.mpf(self.rate)
        tilted = rate + s
        if shape + k <= 0 or tilted <= 0:
            return mp.nan
        value = _rising_factorial(shape, k) / tilted**k
        return value * mp.exp(-shape * mp.log1p(s / rate)) if s else value

    def density(self, rate: Floats) -> Floats:
        shape, x = float(self.shape), float(self.rate) * rate
        return np.exp(shape * np.log(x) - x - lgamma(shape)) / rate

    def quantile(self, probability: float) -> float:
        return float(scipy.special.gammaincinv(float(self.shape), probability) / float(self.rate))


@cached_by_precision(256)
def _rising_factorial(shape: Real, k: Real) -> Real:
    """The gamma posteriors that E-Bayes averages over all have one shape."""
    return mp.rf(shape, k)


@dataclass(frozen=True)
class Maxwell(integrals.LogKernelPosterior):
    """Density ∝ λ^(failures + 2) exp(-exposure λ - λ²/alpha) (1 - exp(-inspection λ))^found_failed.

    The last factor is an attribute test's. Singh expands it into an alternating sum, which loses
    hundreds of digits with hundreds of units; the integral itself loses none.
    """

    alpha: float
    failures: int
    exposure: float
    found_failed: int = 0
    inspection: float = 0

    def moment(self, k: Real, s: Real) -> Real:
        return self._integral(k, s) / self._integral(mp.zero, mp.zero)

    def log_kernel(self, u: Floats) -> Floats:
        return self._log_kernel(u, self.failures + 3, self.exposure)

    @cached_by_precision(256)
    def _integral(self, k: Real, s: Real) -> Real:
        """∫ λ^k exp(-sλ) times the kernel above."""
        order, exposure = self.failures + 3 + k, self.exposure + s
        if order + self.found_failed <= 0:
            return mp.nan
        if not self.found_failed and order <= _LARGEST_CYLINDER_ORDER:
            width = mp.sqrt(mp.mpf(self.alpha) / 2)
            z = exposure * width
            with mp.extraprec(2 * max(0, mp.mag(z)) if z else 0):  # exp(z²/4) all but cancels D
                return mp.gamma(order) * width**order * mp.exp(z**2 / 4) * mp.pcfd(-order, z)

        return integrals.precise(
            self._rest, order, exposure, lambda u: self._log_kernel(u, float(order), float(exposure))
        )

    def _rest(self, rate: Real) -> Real:
        """The kernel's last two factors, which no moment changes."""
        return mp.exp(-(rate**2) / self.alpha) * (-mp.expm1(-self.inspection * rate)) ** self.found_failed

    def _log_kernel(self, u: Floats, order: float, exposure: float) -> Floats:
        """The log density of u = ln λ, up to a constant."""
        rate = np.exp(u)
        value = order * u - rate * (exposure + rate / self.alpha)
        if not self.found_failed:
            return value
        log_risk = u + np.log(self.inspection)
        return value + self.found_failed * np.where(log_risk < -40, log_risk, np.log(-np.expm1(-np.exp(log_risk))))


@dataclass(frozen=True)
class Hierarchical(integrals.LogKernelPosterior):
    """Density ∝ λ^failures exp(-exposure λ) ∫ b exp(-bλ) π(b) db over (0, c): a mixture of gammas."""

    failures: int
    exposure: float
    hyperprior: str
    c: float

    def moment(self, k: Real, s: Real) -> Real:
        return self._integral(k, s) / self._integral(mp.zero, mp.zero)

    def log_kernel(self, u: Floats) -> Floats:
        x, terms = self.c * np.exp(u), HYPERPRIORS[self.hyperprior].items()
        prior = sum(weight * factorial(m + 1) * scipy.special.gammainc(m + 2, x) / x ** (m + 2) for m, weight in terms)
        at_zero = sum(weight / (m + 2) for m, weight in terms)
        return (self.failures + 1) * u - self.exposure * np.exp(u) + np.log(np.where(x < 1e-20, at_zero, prior))

    def e_bayes_mean(self) -> Real:
        """Han's E-Bayes estimate of the rate, at mpmath's present precision less what the expansion cancels."""
        offset, terms = mp.mpf(self.exposure) / self.c, HYPERPRIORS[self.hyperprior].items()
        return (
            (self.failures + 1) * mp.fsum(weight * _power_integral(m, offset, mp.one) for m, weight in terms) / self.c
        )

    def given(self, b: Real) -> Gamma:
        return Gamma(self.failures + 1, mp.fadd(self.exposure, b, exact=True))

    @cached_by_precision(256)
    def _integral(self, k: Real, s: Real) -> Real:
        """Γ(p) ∫ x π(x) (M + s + cx)^-p dx, with x = b/c and p = failures + 1 + k."""
        p, offset = self.failures + 1 + k, (self.exposure + s) / self.c
        if p <= 0 or offset < 0:
            return mp.nan
        # The expansion cancels like offset^4 where M dwarfs c, as it does in Han's own example.
        with mp.extraprec(80 + (4 * max(0, mp.mag(offset)) if offset else 0)):
            terms = (weight * _power_integral(m + 1, offset, p) for m, weight in HYPERPRIORS[self.hyperprior].items())
            return mp.gamma(p) * mp.fsum(terms) / mp.mpf(self.c) ** k


def _power_integral(m: int, offset: Real, p: Real) -> Real:
    """∫ x^m (offset + x)^-p dx over (0, 1), by expanding x^m in powers of y = offset + x."""
    if not offset:
        return 1 / (m + 1 - p) if p < m + 1 else mp.nan
    span = mp.log1p(1 / offset)
    exponents = [j + 1 - p for j in range(m + 1)]
    terms = (comb(m, j) * (-1) ** (m - j) * (mp.expm1(e * span) / e if e else span) for j, e in enumerate(exponents))
    return offset ** (m + 1 - p) * mp.fsum(terms)
