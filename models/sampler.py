"""nutpie on a PyMC model: compiled once for a structure, with data and settings swapped in."""

import dataclasses
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numba
import numpy as np
import nutpie
import pyarrow
import pymc as pm
import pytensor
import xarray as xr
from arviz_base import from_dict
from numpy.typing import NDArray

from ..lifedata.errors import InputError
from ..lifedata.records import Floats
from .compilation import compiled

CHAINS = 4
_STATS = ("diverging", "energy", "depth", "maxdepth_reached", "n_steps", "step_size", "logp")

type Start = Callable[[np.random.Generator], Floats]


@dataclass(frozen=True)
class Chains:
    """Draws after tuning. Every array starts with the axes (chain, draw)."""

    points: Floats  # in the sampler's unconstrained space
    variables: dict[str, Floats]
    stats: dict[str, NDArray[Any]]

    def trace(self) -> xr.DataTree:
        """The draws as an ArviZ trace."""
        return from_dict({"posterior": self.variables, "sample_stats": self.stats})


class Posterior:
    """A model's compiled log density at the model's present data.

    Models that share a `structure` must differ only in the values of their `pm.Data`; they share one compilation.
    Without a structure the model is its own.
    """

    def __init__(self, model: pm.Model, structure: Hashable | None = None) -> None:
        self.model = model
        self._compiled = compiled(model, structure)
        self.dimension: int = int(self._compiled.n_dim)

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each free variable and deterministic."""
        hidden = set(self._compiled.reparameterized_names)
        return {name: shape for name, shape in self._compiled.shapes.items() if name not in hidden}

    def log_density(self, points: Floats) -> tuple[Floats, Floats]:
        """The log density, Jacobian included, and its gradient at each row of `points`."""
        points = np.ascontiguousarray(points, dtype=float)
        return _log_density(self._compiled.compiled_logp_func.ctypes, self._compiled.user_data.ctypes.data, points)

    def variables(self, points: Floats) -> dict[str, Floats]:
        """The model's variables at each row of `points`."""
        points = np.ascontiguousarray(points, dtype=float)
        model = self._compiled
        flat = _expand(model.compiled_expand_func.ctypes, model.user_data.ctypes.data, points, model.n_expanded)
        return {
            name: np.ascontiguousarray(flat[:, part]).reshape(len(points), *shape)
            for name, part, shape in zip(*model.shape_info, strict=True)
            if name in self.shapes
        }

    def _default_start(self) -> Start:
        """PyMC's initial point for this model's own data, jittered as PyMC would."""
        with pytensor.config.change_flags(mode="FAST_COMPILE"):
            point = self.model.initial_point(0)
        centre = np.concatenate([np.ravel(point[self.model.rvs_to_values[rv].name]) for rv in self.model.free_RVs])
        return lambda random: centre + random.uniform(-1, 1, len(centre))

    def sample(
        self,
        *,
        draws: int,
        seed: int,
        tune: int = 400,
        target_accept: float = 0.9,
        start: Start | None = None,
        **options: Any,
    ) -> Chains:
        """Run four chains of NUTS. `start` gives a chain its unconstrained first point; `options` go to nutpie."""
        first = start or self._default_start()
        model = dataclasses.replace(self._compiled, initial_point_func=lambda seed: first(np.random.default_rng(seed)))
        run = nutpie.sample(
            model,
            draws=draws,
            tune=tune,
            chains=CHAINS,
            seed=seed,
            target_accept=target_accept,
            progress_bar=False,
            store_unconstrained=True,
            return_raw_trace=True,
            blocking=False,  # a blocking call would answer Ctrl-C with half a trace
            **options,
        )
        try:
            raw: Any = run.wait()
        except RuntimeError as error:
            if "initiali" not in str(error).lower():
                raise
            cause = "the sampler found no starting point at which the log density is finite"
            raise InputError(f"{cause}. Check the parameters' bounds against the data.") from None
        batches = [pyarrow.record_batch(batch).slice(tune) for batch in raw.get_arrow_trace()[1]]

        def column(name: str) -> NDArray[Any]:
            parts = (batch.column(name) for batch in batches)
            return np.stack([np.asarray(part.flatten() if hasattr(part, "flatten") else part) for part in parts])

        points = column("unconstrained_draw").reshape(CHAINS, draws, self.dimension)
        variables = self.variables(points.reshape(-1, self.dimension))
        return Chains(
            points,
            {name: values.reshape(CHAINS, draws, *values.shape[1:]) for name, values in variables.items()},
            {name: column(name) for name in _STATS},
        )


@numba.njit(cache=True)
def _log_density(function: Any, data: int, points: Floats) -> tuple[Floats, Floats]:
    value, gradient = np.full(len(points), np.nan), np.full(points.shape, np.nan)
    for i in range(len(points)):
        function(points.shape[1], points[i].ctypes, gradient[i].ctypes, value[i:].ctypes, data)
    return value, gradient


@numba.njit(cache=True)
def _expand(function: Any, data: int, points: Floats, size: int) -> Floats:
    values = np.full((len(points), size), np.nan)
    for i in range(len(points)):
        function(points.shape[1], size, points[i].ctypes, values[i].ctypes, data)
    return values
