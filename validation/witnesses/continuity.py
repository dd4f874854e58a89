"""Whether a log density is the integral of its own gradient, as control variates need.

A step or a wall breaks that. On uniform(0, θ) data, unchecked control variates report a wrong mean with no error.
"""

import numpy as np

from ...lifedata.records import Floats
from ...models.sampler import Posterior

_CELLS = 32
_UNSEEN = 1e-10  # a step's height times the relative density there, below which it can't bias a mean


def is_continuous(posterior: Posterior, centre: Floats, ends: Floats) -> bool:
    """Walk from the centre to each end, and zoom in on the cell where the gradient explains the change least well."""
    top = posterior.log_density(centre[None])[0][0]
    noise = 1e-14 * abs(top)
    starts, stops = np.broadcast_to(centre, ends.shape), ends
    lines = np.arange(len(ends))
    for _ in range(3):
        points = np.linspace(starts, stops, 2 * _CELLS + 1, axis=1)
        values, gradients = posterior.log_density(points.reshape(-1, len(centre)))
        values = np.nan_to_num(values, nan=-np.inf, neginf=-np.inf).reshape(len(ends), -1)
        slopes = np.einsum("lpd,ld->lp", gradients.reshape(points.shape), (stops - starts) / _CELLS)
        simpson = (slopes[:, :-2:2] + 4 * slopes[:, 1::2] + slopes[:, 2::2]) / 6
        gaps = np.nan_to_num(np.abs(np.diff(values[:, ::2]) - simpson), nan=1, posinf=1)
        density = np.exp(np.minimum(np.maximum(values[:, :-2:2], values[:, 2::2]) - top, 0))
        harm = np.minimum(gaps, 1) * density
        worst = harm.argmax(axis=1)
        starts, stops = points[lines, 2 * worst], points[lines, 2 * worst + 2]
    return bool(harm.max() < _UNSEEN + noise)  # type: ignore
