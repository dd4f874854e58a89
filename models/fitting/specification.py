"""What is to be fitted: the data, a law and a prior for each parameter."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...lifedata.errors import InputError, unknown
from ...lifedata.records import Counts, Records
from .laws import LAWS, SPREAD, SPREAD_PRIOR, Law, Poisson
from .priors import Prior
from .tally import Tally, tally

DISTS = tuple(name for name in LAWS if name != Poisson.name)


@dataclass(frozen=True, eq=False)
class Specification:
    """A unit of group g has the hazard m_g · h(t), where h is the law's and m_g ~ Gamma(a, a), a = population_shape.

    Without groups m is 1.
    """

    data: Tally
    law: Law
    priors: Mapping[str, Prior]
    time_scale: float


def specify(
    records: Records,
    dist: str | None = None,
    *,
    time_scale: float | None = None,
    priors: Mapping[str, Prior] | None = None,
) -> Specification:
    """`priors` replace the defaults, which depend on nothing but `time_scale`. That is the data's own if left out."""
    data, law = tally(records), _law(records, dist)
    _require_usable_zeros(data, law, records.origin.source)
    time_scale = data.time_scale if time_scale is None else time_scale
    chosen = law.default_priors(time_scale) | ({SPREAD: SPREAD_PRIOR} if data.grouped else {})
    for name, prior in (priors or {}).items():
        if name not in chosen:
            raise unknown("parameter", name, chosen)
        chosen[name] = prior
    return Specification(data, law, chosen, time_scale)


def _law(records: Records, dist: str | None) -> Law:
    if isinstance(records, Counts):
        if dist not in (None, Poisson.name, "exponential"):
            raise InputError(
                f"--dist {dist}: {records.origin.source} holds counts, which say nothing of how the hazard changes "
                "with age. Drop --dist, or give the lifetimes."
            )
        return LAWS[Poisson.name]
    if dist is not None and dist not in DISTS:
        raise unknown("--dist", dist, DISTS)
    return LAWS[dist or DISTS[0]]


def _require_usable_zeros(data: Tally, law: Law, source: str) -> None:
    """In these two cases a failure at time 0 makes the likelihood unbounded."""
    way_out = "Give such a failure a time (half the smallest that you can record), or remove it if dead on arrival"
    if not law.constant_hazard and (count := data.failures[data.time == 0].sum()):
        raise InputError(
            f"{source}: {count:.0f} failed at time 0, where the {law.name} density has no bound. {way_out}, "
            "or use --dist exponential."
        )
    untimed = (data.group_failures > 0) & (data.group_time == 0)
    if untimed.any():
        raise InputError(f'{source}: group "{data.labels[untimed.argmax()]}" has failures but no time. {way_out}.')
