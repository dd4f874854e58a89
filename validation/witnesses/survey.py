"""A coarse grid over a posterior of one or two parameters, out to the limits of float64.

It shows where an integrand lives and whether its tails die away. Quadrature takes its range from it, and
MCMC learns from it whether a variance exists, which no finite sample can tell.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter

from ...lifedata.records import Floats
from ...models.sampler import Posterior
from .minimum import LEVELS
from .objective import Bound, Objective, Part
from .peaks import Landscape, Peak

MAX_DIMENSION = 2
_DEPTH = 40  # an integrand below exp(-40) of its largest value is negligible
_FARTHEST = 30  # in v: 5e12 widths from the peak
_UNDERFLOW = -500  # a density that ends below this has merely underflowed; above it, it has a real edge

type Box = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Extent:
    """Where an integrand matters. `lost` is what floats can't reach of it, as a share of the whole."""

    box: Box = ()
    lost: float = np.inf
    infinite: bool = False
    log_mean: float = -np.inf  # of the integrand over the posterior, roughly


class Grid:
    """Coordinates v with u = peak + A sinh(v): even steps in v are fine at the peak and reach far into the tails.

    The last coordinate moves the parameter `inner` alone, so that a kink can be found along each of its lines.
    """

    def __init__(self, landscape: Landscape, peak: Peak, inner: int) -> None:
        self.landscape, self.peak, self.dimension = landscape, peak, landscape.dimension
        self.matrix = _frame(landscape, peak, inner)
        self.step = 0.125 * self.dimension
        order = [*(axis for axis in range(self.dimension) if axis != inner), inner]
        self.scales = np.diag(self.matrix[order])
        reach = np.arcsinh((landscape.limits - peak.point[:, None])[order] / self.scales[:, None])
        reach = np.clip(reach, -_FARTHEST, _FARTHEST) / self.step
        self.axes = [np.arange(np.ceil(min(low, 0)), np.floor(max(high, 0)) + 1) * self.step for low, high in reach]
        self.shape = tuple(map(len, self.axes))
        self.nodes = np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1).reshape(-1, self.dimension)
        self.points = self.to_points(self.nodes)
        self.log_weight = self.log_weight_at(self.nodes)
        self.weights = np.exp(self.log_weight - self.log_weight.max())
        self.variables = landscape.posterior.variables(self.points)

    def to_points(self, nodes: Floats) -> Floats:
        return self.peak.point + np.sinh(nodes) @ self.matrix.T

    def log_weight_at(self, nodes: Floats) -> Floats:
        """The log density of v, which is 0 at the peak."""
        return self.landscape(self.to_points(nodes)) - self.peak.height + np.log(np.cosh(nodes)).sum(axis=1)

    def summary(self, bound: Bound) -> tuple[Floats, float]:
        """Rough quantiles of the target, at LEVELS, and its rough sd."""
        keep = (self.weights > 1e-12) & np.isfinite(bound.target)
        if not keep.any():
            return np.full(len(LEVELS), np.nan), np.nan
        levels = [*LEVELS, 0.16, 0.84]
        *quantiles, low, high = np.quantile(
            bound.target[keep], levels, weights=self.weights[keep], method="inverted_cdf"
        )
        return np.array(quantiles), (high - low) / 2

    @cached_property
    def support(self) -> Extent:
        """The extent of the posterior itself."""
        return self._extent(self.log_weight, np.zeros(len(self.nodes), bool))

    def extent(self, bound: Bound, part: Part, d: float, power: int = 1) -> Extent:
        """The extent of |loss|^power or |slope|^power times the posterior."""
        with np.errstate(all="ignore"):
            log_size = np.log(np.abs(bound(part, d)))
        unknown = ~(log_size < np.inf) & (self.log_weight > -np.inf)
        for index in self._ridge[unknown[self._ridge]]:
            log_size[index] = bound.log_size(part, d, index)
        unreachable = unknown | ((self.log_weight < -700) & (self.log_weight > -np.inf))
        unknown &= ~(log_size < np.inf)
        if (self.log_weight[unknown] > -_DEPTH).any():
            return Extent()
        with np.errstate(all="ignore"):
            log_mass = np.where(unknown | (self.log_weight == -np.inf), np.nan, power * log_size + self.log_weight)
        log_mass[np.abs(log_mass) < -1e-12 * self.log_weight] = np.nan  # they cancel, and only rounding is left
        return self._extent(log_mass, unreachable)

    @cached_property
    def _ridge(self) -> np.ndarray:
        """The densest node of every row and column. Only these are worth following in mpmath."""
        index = np.arange(len(self.nodes))
        best = [np.take_along_axis(self._slices(index, a), self._slices(self.log_weight, a).argmax(1)[:, None], 1)
                for a in range(self.dimension)]  # fmt: skip
        return np.unique(np.concatenate(best))

    def _slices(self, values: np.ndarray, axis: int) -> np.ndarray:
        return np.moveaxis(values.reshape(self.shape), axis, 0).reshape(self.shape[axis], -1)

    def _extent(self, log_mass: Floats, unreachable: np.ndarray) -> Extent:
        top = np.fmax.reduce(log_mass)
        if not np.isfinite(top):
            return (
                Extent() if top > 0 or log_mass is self.log_weight else replace(self.support, log_mean=-np.inf)
            )  # the integrand may be all 0
        with np.errstate(all="ignore"):
            mass = np.nan_to_num(np.exp(log_mass - top))
        lost = mass[maximum_filter(unreachable.reshape(self.shape), 3).ravel()].sum()
        box = []
        for axis, line in enumerate(self.axes):
            heights = np.fmax.reduce(self._slices(log_mass, axis), axis=1)
            density = self._slices(self.log_weight, axis).max(axis=1)
            known = np.flatnonzero(~np.isnan(heights) & (density > -np.inf))
            for tail, end in ((known[:4][::-1], 0), (known[-4:], len(line) - 1)):
                if tail[-1] != end and density[tail[-1]] > _UNDERFLOW:
                    continue
                with np.errstate(all="ignore"):
                    rises = np.diff(heights[tail])
                # The other axis's nodes are sparse out here, so a ridge that crosses them rises and falls like a saw.
                outer = heights[known[line[known] * line[tail[-1]] >= line[tail[-1]] ** 2 / 2]]
                if heights[tail[-1]] >= outer.max() - 0.01 and _diverges(line[tail], heights[tail], self.scales[axis]):
                    return Extent(infinite=True)
                if heights[tail[-1]] >= top - _DEPTH:  # the rest, were it to go on falling at this rate
                    lost += self._slices(mass, axis)[tail[-1]].sum() / -np.expm1(min(rises[-1], -1e-12))
            inside = np.flatnonzero(heights >= top - _DEPTH)  # a huge top absorbs the depth
            box.append((line[inside[0]] - self.step, line[inside[-1]] + self.step))
        log_mean = top + np.log((mass.sum() + lost) / self.weights.sum()) - self.log_weight.max()
        return Extent(tuple(box), float(lost / mass.sum()), log_mean=float(log_mean))


class Survey:
    """The peaks of a posterior, and the grids over it."""

    def __init__(self, posterior: Posterior) -> None:
        self.landscape = Landscape(posterior)
        self.peak = self.landscape.highest()
        self._grids: dict[int, Grid] = {}
        self.peaks = self._all_peaks()

    @property
    def improper(self) -> bool:
        limits, peak = self.landscape.limits, self.peak
        return self.grid().support.infinite or bool((np.abs(limits.T - peak.point) < peak.widths).any())

    def grid(self, objective: Objective | None = None) -> Grid:
        """The grid whose lines cross the objective's kinks most squarely."""
        inner = 0
        if objective is not None and objective.kinks:
            steps = np.diag(self.peak.widths)
            around = self.landscape.posterior.variables(self.peak.point + np.vstack([steps, -steps]))
            inner = int(np.abs(np.subtract(*np.split(objective.at(around).target, 2))).argmax())
        if inner not in self._grids:
            self._grids[inner] = Grid(self.landscape, self.peak, inner)
        return self._grids[inner]

    def _all_peaks(self) -> list[Peak]:
        """Climb from the local maxima of a scan: even a needle of a peak has a wide foot."""
        grid, peaks = self.grid(), [self.peak]
        points, shape = grid.points, grid.shape
        if grid.dimension == 1:  # where a far finer scan costs little
            points, shape = grid.to_points(np.unique([*grid.axes[0], *np.arange(-6, 6, 1 / 200)])[:, None]), (-1,)
        heights = self.landscape(points).reshape(shape)
        highest = maximum_filter(heights, 3, mode="constant", cval=np.inf)
        local = np.flatnonzero((heights == highest) & (heights > -np.inf))
        for index in local[np.argsort(-heights.ravel()[local])][:6]:
            if not _near(peaks, points[index]):
                found = self.landscape.climb(points[index])
                if found.log_mass > self.peak.log_mass - 25 and not any(self._joined(found, p) for p in peaks):
                    peaks.append(found)
        return peaks

    def _joined(self, one: Peak, other: Peak) -> bool:
        """Whether no valley lies between the two."""
        return bool(self.landscape(np.linspace(one.point, other.point, 33)).min() > min(one.height, other.height) - 0.5)


def _diverges(v: Floats, heights: Floats, scale: float) -> bool:
    """Whether a tail, given outwards by its last few log heights, can never turn down. If in doubt, it may."""
    if len(v) < 4 or not np.isfinite(heights).all():
        return False
    if abs(v[-1]) == _FARTHEST:  # a parameter on the whole line, where a power law is straight in v
        return bool((np.diff(heights) > -1e-6).all())
    # Floats ran out first, as for a logarithm, where a power law is straight in u. A gentle rise there may be only
    # a factor of ln θ, which a slow decay outlasts: its slope falls like 1/u, and is extrapolated away.
    u = scale * np.abs(np.sinh(v))
    slopes, middles = (
        np.diff(heights - np.log(np.cosh(v))) / np.diff(u),
        np.diff(u) / np.diff(np.log(np.maximum(u, 1e-300))),
    )
    with np.errstate(all="ignore"):
        eventual = slopes[-1] + (slopes[-1] - slopes[0]) * middles[0] / (middles[-1] - middles[0])
    return bool((np.abs(slopes) < 1e-9).all() or ((slopes > 0).all() and eventual > 1e-4))


def _near(peaks: list[Peak], point: Floats) -> bool:
    return any((np.abs(point - peak.point) < peak.widths).all() for peak in peaks)


def _frame(landscape: Landscape, peak: Peak, inner: int) -> Floats:
    """The matrix A: the peak's widths, sheared to follow a strong correlation."""
    if landscape.dimension == 1:
        return peak.widths[None]
    outer, steps = 1 - inner, np.diag(peak.widths) / 100
    gradients = landscape.posterior.log_density(peak.point + np.vstack([steps, -steps]))[1]
    with np.errstate(all="ignore"):
        curvature = (gradients[2:] - gradients[:2]) / (2 * np.diag(steps))[:, None]
        shared = curvature[0, 1] ** 2 / (curvature[0, 0] * curvature[1, 1])  # the squared correlation
    matrix = np.zeros((2, 2))
    matrix[outer, 0], matrix[inner, 1] = peak.widths[outer], peak.widths[inner]
    if 0.5 < shared < 1:
        matrix[outer, 0] /= np.sqrt(1 - shared)
        matrix[inner, 0] = -matrix[outer, 0] * curvature[0, 1] / curvature[inner, inner]
    return matrix
