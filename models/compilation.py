"""Compile a model once for its structure."""

from collections.abc import Hashable
from typing import Any
from weakref import WeakKeyDictionary

import nutpie
import pymc as pm

_by_structure: dict[Hashable, Any] = {}
_by_model: WeakKeyDictionary[pm.Model, dict[Hashable, Any]] = WeakKeyDictionary()


def compiled(model: pm.Model, structure: Hashable | None) -> Any:
    """nutpie's compiled form of `model`, holding the present values of its data."""
    cache = _by_structure
    if structure is None:
        # A user may add a variable to a model, or resize one, between two checks.
        cache = _by_model.setdefault(model, {})
        sizes = [data.get_value(borrow=True).shape for data in model.data_vars if model.deterministics]
        structure = (*model.named_vars, *map(tuple, model.eval_rv_shapes().values()), *sizes)
    if structure not in cache:
        cache[structure] = nutpie.compile_pymc_model(model)
    used = {variable.name for variable in cache[structure].shared_var_keys}
    return cache[structure].with_data(**{data.name: data.get_value() for data in model.data_vars if data.name in used})
