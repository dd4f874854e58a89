"""Compile a model once for its structure: once in a process, and for our own models once on a machine."""

from collections.abc import Hashable
from typing import Any
from weakref import WeakKeyDictionary

import nutpie
import pymc as pm
import pytensor

from . import disk_cache

_by_structure: dict[Hashable, Any] = {}
_by_model: WeakKeyDictionary[pm.Model, dict[Hashable, Any]] = WeakKeyDictionary()


def compiled(model: pm.Model, structure: Hashable | None) -> Any:
    """nutpie's compiled form of `model`, holding the present values of its data."""
    if structure is None:
        # A user may add a variable to a model, or resize one, between two checks.
        sizes = [data.get_value(borrow=True).shape for data in model.data_vars if model.deterministics]
        cache, key = (
            _by_model.setdefault(model, {}),
            (*model.named_vars, *map(tuple, model.eval_rv_shapes().values()), *sizes),
        )
    else:
        cache, key = _by_structure, structure
    if key not in cache:
        cache[key] = _compile(model) if structure is None else disk_cache.cached(model, structure, _compile)
    used = {variable.name for variable in cache[key].shared_var_keys}
    return cache[key].with_data(**{data.name: data.get_value() for data in model.data_vars if data.name in used})


def _compile(model: pm.Model) -> Any:
    # nutpie asks for Numba by name where speed matters; its helpers for shapes and starts need no compiler.
    with pytensor.config.change_flags(mode="FAST_COMPILE"):
        return nutpie.compile_pymc_model(model)
