"""Draws that have passed the diagnostic gates, and the standard error of a mean over them."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from arviz_stats.base import array_stats

from ...lifedata.records import Floats
from ...models.sampler import CHAINS, Chains, Posterior, Start
from ..gates import Diagnostics, standardised
from ..runs import derived_seed
from .survey import Survey

_BATCH = 50_000  # draws a chain in one call of nutpie, which keeps some 300 bytes of statistics for each
_DIAGNOSED = 5_000  # draws a chain that R-hat and ESS look at; longer chains are thinned to it
_EFFORTS = ((0.9, 400, 1), (0.97, 1000, 1.5), (0.995, 2000, 2))  # target acceptance, tuning steps, draws as a multiple


@dataclass(frozen=True)
class Draws:
    chains: Chains
    diagnostics: Diagnostics
    faults: tuple[str, ...]

    @classmethod
    def of(cls, chains: Chains, survey: Survey | None = None) -> "Draws":
        thinned = chains.points[:, :: -(-chains.points.shape[1] // _DIAGNOSED)]
        diagnostics = Diagnostics.of(thinned, int(np.sum(chains.stats.get("diverging", 0))))
        faults = diagnostics.faults
        for peak in survey.peaks[1:] if survey else ():
            if not (np.abs(thinned - peak.point) < 2 * peak.widths).all(axis=2).any():
                faults.append("the chains never visited one of the posterior's peaks")
        return cls(chains, diagnostics, tuple(faults))

    @property
    def size(self) -> int:
        return self.chains.points.shape[0] * self.chains.points.shape[1]

    @cached_property
    def variables(self) -> dict[str, Floats]:
        """Each variable with one row a draw, chain after chain."""
        return {name: values.reshape(self.size, *values.shape[2:]) for name, values in self.chains.variables.items()}


def block_means(by_chain: Floats, count: int) -> Floats:
    """Each chain averaged in about `count` blocks."""
    block = max(1, by_chain.shape[1] // count)
    usable = by_chain[:, : by_chain.shape[1] // block * block]
    return usable.reshape(len(by_chain), -1, block, *by_chain.shape[2:]).mean(axis=2)


def standard_error(by_chain: Floats) -> float:
    """The MCSE of the mean, from ArviZ's ESS. Long chains are first averaged in blocks, which keeps the MCSE."""
    means = block_means(by_chain, 500)
    scale = np.abs(means - means.mean()).max()  # squares of tiny risks underflow
    if not 0 < scale < np.inf:
        return float(scale)
    scaled = standardised(means)
    return float(scale * scaled.std(ddof=1) / np.sqrt(array_stats.ess(scaled, method="mean")))


def pareto_k(values: Floats) -> float:
    """The tail index of the values: moments of order 1/k and above don't exist. 0 if no value stands out."""
    distances = np.abs(values - values.mean())[:: -(-len(values) // 200_000)]
    top = distances.max()
    if not top or np.sqrt(np.mean((distances / top) ** 2)) > 1 / 8:
        return 0.0
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        k = np.asarray(array_stats.pareto_khat(distances[None] / top, tail="right", r_eff=1)).item()
    return 1.0 if np.isnan(k) else k


def draw(posterior: Posterior, survey: Survey | None, size: int, seed: int) -> Draws:
    """About `size` draws in all, with smaller steps and longer tuning if the gates ask for them."""
    start = _near_peaks(survey) if survey else None
    for attempt, (acceptance, tune, multiple) in enumerate(_EFFORTS):
        each = int(size / CHAINS * (multiple if size < _BATCH else 1))
        batches = -(-each // _BATCH)
        runs = [
            posterior.sample(
                draws=each // batches,
                seed=derived_seed(seed, attempt, batch),
                tune=tune,
                target_accept=acceptance,
                start=start,
            )
            for batch in range(batches)
        ]
        draws = Draws.of(_joined(runs), survey)
        if not draws.faults:
            break
    return draws  # type: ignore


def _near_peaks(survey: Survey) -> Start:
    """Overdispersed starts around the peaks: PyMC's own start may be twelve orders of magnitude away."""

    def start(random: np.random.Generator) -> Floats:
        peak = survey.peaks[random.integers(len(survey.peaks))]
        return peak.point + peak.widths * random.uniform(-2, 2, len(peak.point))

    return start


def _joined(runs: list[Chains]) -> Chains:
    if len(runs) == 1:
        return runs[0]
    return Chains(
        np.concatenate([run.points for run in runs], axis=1),
        {name: np.concatenate([run.variables[name] for run in runs], axis=1) for name in runs[0].variables},
        {name: np.concatenate([run.stats[name] for run in runs], axis=1) for name in ("diverging", "energy")},
    )
