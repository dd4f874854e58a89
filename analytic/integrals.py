"""Integrals of a one-peaked kernel in u = ln λ, for the quantities that have no usable closed form."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from mpmath import mp

from ..lifedata.records import Floats
from .moments import Real

type LogKernel = Callable[[Floats], Floats]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def precise(kernel: Callable[[Real], Real], log_kernel: LogKernel) -> Real:
    """∫ kernel(u) du at mpmath's present precision. `log_kernel` is its logarithm in floats, to find the peak.

    The trapezoid rule in v, with u = peak + width · sinh v, doubles its digits each time the step is halved.
    """
    low, peak, high = _bulk(log_kernel, depth=0.7 * mp.prec + 10)
    width = (high - peak) / 2
    start, stop = (mp.asinh((end - peak) / width) for end in (low, high))
    total, previous = mp.zero, mp.zero
    for level in range(4, 20):
        step = (stop - start) / 2**level
        new = range(1, 2**level, 1 if level == 4 else 2)
        grown = (mp.exp(start + i * step) for i in new)
        total += mp.fsum(kernel(peak + width * (e - 1 / e) / 2) * (e + 1 / e) / 2 for e in grown)
        value = total * step * width
        if abs(value - previous) < mp.eps**0.6 * value:
            return value
        previous = value
    raise ArithmeticError("the posterior's integral did not converge")


class LogKernelPosterior(ABC):
    """The density and quantiles of λ, from the log density of ln λ up to a constant."""

    @abstractmethod
    def log_kernel(self, u: Floats) -> Floats: ...

    def density(self, rate: Floats) -> Floats:
        low, peak, high = _bulk(self.log_kernel, depth=45)
        total = self._cumulative(np.linspace(low, high, 301), peak)[-1]
        return self._scaled(np.log(rate), peak) / (total * rate)

    def quantile(self, probability: float) -> float:
        low, peak, high = _bulk(self.log_kernel, depth=45)
        wanted = None
        for _ in range(6):  # each pass finds the one panel in 300 that holds the quantile
            edges = np.linspace(low, high, 301)
            below = self._cumulative(edges, peak)
            wanted = probability * below[-1] if wanted is None else wanted
            panel = int(np.clip(np.searchsorted(below, wanted) - 1, 0, 299))
            low, high, wanted = edges[panel], edges[panel + 1], wanted - below[panel]
        return float(np.exp((low + high) / 2))

    def _cumulative(self, edges: Floats, peak: float) -> Floats:
        half = np.diff(edges)[:, None] / 2
        masses = (half * self._scaled(edges[:-1, None] + half * (_NODES + 1), peak)) @ _WEIGHTS
        return np.concatenate([[0], np.cumsum(masses)])

    def _scaled(self, u: Floats, peak: float) -> Floats:
        return np.exp(_evaluated(self.log_kernel, u) - _evaluated(self.log_kernel, np.array(peak)))


def _bulk(log_kernel: LogKernel, depth: float) -> tuple[float, float, float]:
    """The peak, between the two points at which the kernel has fallen by exp(-depth)."""
    grid = np.sinh(np.linspace(-16, 7.2, 1001))
    for _ in range(6):
        values = _evaluated(log_kernel, grid)
        inside = np.flatnonzero(values >= values.max() - depth)
        peak = grid[values.argmax()]
        low, high = grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, len(grid) - 1)]
        grid = np.unique([*np.linspace(low, peak, 200), *np.linspace(peak, high, 200)])
    return float(grid[0]), float(grid[_evaluated(log_kernel, grid).argmax()]), float(grid[-1])


def _evaluated(log_kernel: LogKernel, u: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.nan_to_num(log_kernel(u), nan=-np.inf, neginf=-np.inf)
