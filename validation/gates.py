"""The diagnostics that any set of chains must pass before its numbers count."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats

from ..lifedata.records import Floats

MAX_RHAT = 1.01
MIN_ESS = 400


@dataclass(frozen=True)
class Diagnostics:
    """The worst of each diagnostic over all variables. NaN means that it could not be computed, and fails."""

    divergences: int
    max_rhat: float
    min_ess: float

    @classmethod
    def of(cls, draws: Floats, divergences: int) -> "Diagnostics":
        """From draws of shape (chain, draw, variable)."""
        scaled = standardised(draws)
        with np.errstate(all="ignore"):
            rhat = array_stats.rhat(scaled, chain_axis=0, draw_axis=1)
            bulk = array_stats.ess(scaled, chain_axis=0, draw_axis=1, method="bulk")
            tail = array_stats.ess(scaled, chain_axis=0, draw_axis=1, method="tail", prob=(0.05, 0.95))
        return cls(int(divergences), float(np.max(rhat)), float(np.min([bulk, tail])))

    @classmethod
    def worst(cls, several: Iterable["Diagnostics"]) -> "Diagnostics":
        divergences, rhats, sizes = zip(*((d.divergences, d.max_rhat, d.min_ess) for d in several), strict=True)
        return cls(sum(divergences), float(np.max(rhats)), float(np.min(sizes)))

    @property
    def faults(self) -> list[str]:
        """What fails, in words; empty if the chains pass."""
        checks = [
            (self.divergences == 0, f"{self.divergences} transitions diverged"),
            (not np.isnan(self.max_rhat), "R-hat can't be computed: it needs two chains or more, and draws that vary"),
            (not self.max_rhat > MAX_RHAT, f"R-hat is {self.max_rhat:.3f}, not within {MAX_RHAT}"),
            (self.min_ess >= MIN_ESS, f"the effective sample size is {self.min_ess:.0f}, short of {MIN_ESS}"),
        ]
        return [fault for passed, fault in checks if not passed]


def standardised(draws: Floats) -> Floats:
    """Centre and scale over (chain, draw): ArviZ takes draws that span under 1e-15 for a constant."""
    centred = draws - draws.mean(axis=(0, 1))
    spread = np.abs(centred).max(axis=(0, 1))
    return centred / np.where(spread > 0, spread, 1)
