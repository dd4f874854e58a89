"""Find a posterior of one or two parameters: its peak, its width, and the range that floats can represent."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ...lifedata.errors import InputError
from ...lifedata.records import Floats
from ...models.sampler import Posterior

_FAR = np.sinh(np.linspace(-70, 70, 2801))


@dataclass(frozen=True)
class Peak:
    point: Floats
    height: float
    widths: Floats  # along each axis, the distance over which the log density falls by a half

    @property
    def log_mass(self) -> float:
        return self.height + float(np.log(self.widths).sum())


class Landscape:
    """The log density in the unconstrained space, and -inf wherever a parameter over- or underflows."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.dimension = posterior, posterior.dimension
        self.limits = np.array([self._representable(axis) for axis in range(self.dimension)])

    def __call__(self, points: Floats) -> Floats:
        inside = ((points >= self.limits[:, 0]) & (points <= self.limits[:, 1])).all(axis=1)
        values = np.full(len(points), -np.inf)
        values[inside] = self.posterior.log_density(points[inside])[0]
        return np.where(np.isfinite(values), values, -np.inf)

    def highest(self) -> Peak:
        line = np.sinh(np.linspace(-7, 7, 29))
        starts = np.stack(np.meshgrid(*[line] * self.dimension), axis=-1).reshape(-1, self.dimension)
        point = starts[self(starts).argmax()]
        for axis in list(range(self.dimension)) * (1 if self.dimension == 1 else 3):
            point = self._best_along(point, axis, _FAR[700:-700:4])
        if self(point[None])[0] == -np.inf:
            raise InputError(
                "the posterior density is zero or not a number everywhere. "
                "Check the parameters' ranges, and that the data are possible under the model."
            )
        return self.climb(point)

    def climb(self, point: Floats) -> Peak:
        """The local peak above `point`."""
        for _ in range(2):
            widths = self._widths(point)
            simplex = np.vstack([np.zeros(self.dimension), np.eye(self.dimension)])
            with np.errstate(invalid="ignore"):
                best = minimize(
                    lambda z, point=point, widths=widths: -self((point + z * widths)[None])[0],
                    simplex[0],
                    method="Nelder-Mead",
                    options={"initial_simplex": simplex, "xatol": 0.02, "fatol": 1e-3, "maxfev": 600},
                )
            point = point + best.x * widths
        return Peak(point, float(self(point[None])[0]), self._widths(point))

    def _along(self, point: Floats, axis: int, offsets: Floats) -> Floats:
        return point + offsets[:, None] * np.eye(self.dimension)[axis]

    def _best_along(self, point: Floats, axis: int, offsets: Floats) -> Floats:
        for _ in range(15):
            values = self(self._along(point, axis, offsets))
            best = int(values.argmax())
            around = slice(max(best - 1, 0), best + 2)
            found = offsets[best]
            if values[best] == -np.inf:
                return point
            if values[best] - values[around].min() < 0.1:
                break
            offsets = np.unique([found, *np.linspace(offsets[around][0], offsets[around][-1], 17)])
        return self._along(point, axis, np.array([found]))[0]  # type: ignore

    def _widths(self, point: Floats) -> Floats:
        offsets = np.exp2(np.arange(-70.0, 70))
        height = self(point[None])[0]

        def width(axis: int) -> float:
            sides = []
            for sign in (-1, 1):
                fall = height - self(self._along(point, axis, sign * offsets))
                first = int(np.argmax(fall > 0.5))
                if 0.5 < fall[first] < np.inf:  # a wall says nothing of the width
                    sides.append(offsets[first] * max(0.5, np.sqrt(0.5 / fall[first])))
            return min(sides, default=1.0)

        return np.array([width(axis) for axis in range(self.dimension)])

    def _representable(self, axis: int) -> tuple[float, float]:
        """The range over which a step along the axis still changes a parameter."""
        variables = self.posterior.variables(self._along(np.zeros(self.dimension), axis, _FAR))
        free = np.column_stack([variables[v.name].reshape(len(_FAR), -1) for v in self.posterior.model.free_RVs])
        with np.errstate(all="ignore"):
            change = np.abs(np.diff(free, axis=0))
            moves = (change > np.maximum(1e-290, 1e-14 * np.abs(free[1:]))) & (change < 1e290)
        steps = np.flatnonzero(moves.any(axis=1))
        return _FAR.item(steps[0] + 1), _FAR.item(steps[-1])
