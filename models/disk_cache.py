"""Keep a compiled model's machine code on disk. Numba's own cache can't hold nutpie's callbacks.

Whatever goes wrong here costs only a fresh compilation.
"""

import ctypes
import hashlib
import json
import os
import re
import sys
import tempfile
import zipfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numpy as np
import platformdirs
import pymc as pm
import pytensor
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from nutpie.compile_pymc import CompiledPyMCModel, make_user_data

_CONTEXT: Any = cpu_target.target_context
_MOST_FILES = 300  # of about 100 kB each
_DOUBLES, _SIZE = ctypes.POINTER(ctypes.c_double), ctypes.c_uint64
_SIGNATURES = {
    "compiled_logp_func": ctypes.CFUNCTYPE(ctypes.c_int64, _SIZE, _DOUBLES, _DOUBLES, _DOUBLES, ctypes.c_void_p),
    "compiled_expand_func": ctypes.CFUNCTYPE(ctypes.c_int64, _SIZE, _SIZE, _DOUBLES, _DOUBLES, ctypes.c_void_p),
}


def directory() -> Path:
    return Path(os.environ.get("BAYESCHECK_CACHE") or platformdirs.user_cache_dir("bayescheck"))


def cached(model: pm.Model, structure: Hashable, compile_model: Callable[[pm.Model], Any]) -> Any:
    outputs: Any = [model.logp(), *model.unobserved_value_vars]
    graph = pytensor.dprint(outputs, file="str")
    path = directory() / f"{hashlib.sha256(repr((_environment(), structure, graph)).encode()).hexdigest()[:40]}.model"
    with suppress(OSError, ValueError, LookupError, zipfile.BadZipFile):
        return _load(path, model)
    result = compile_model(model)
    with suppress(OSError, ValueError, LookupError):
        _save(path, model, result)
    return result


class _Callback:
    """A function in an object file. Each has its own engine: Numba's symbols are unique only within a process."""

    def __init__(self, code: bytes, name: str, needs: list[str], signature: Any) -> None:
        _CONTEXT.refresh()
        rtsys.initialize(_CONTEXT)
        machine = llvm.Target.from_default_triple().create_target_machine(jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        if not all(map(llvm.address_of_symbol, needs)):  # LLVM would end the process over it
            raise LookupError("a symbol is missing")
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self.address = self._engine.get_function_address(name)
        if not self.address:
            raise LookupError(name)
        self.ctypes = signature(self.address)


def _save(path: Path, model: pm.Model, result: Any) -> None:
    callbacks = {field: getattr(result, field) for field in _SIGNATURES}
    if any(callback._library.has_dynamic_globals for callback in callbacks.values()):
        return  # the code holds addresses of this process
    names, _, shapes = result.shape_info
    header = {
        "dimension": int(result.n_dim),
        "variables": [(name, [int(size) for size in shape]) for name, shape in zip(names, shapes, strict=True)],
        "hidden": result.reparameterized_names,
        "data": [(variable.name, key) for variable, key in result.shared_var_keys.items()],
        **{field: (callback.native_name, _needs(callback.inspect_llvm())) for field, callback in callbacks.items()},
    }
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with tempfile.TemporaryDirectory(dir=path.parent) as staging:
        new = Path(staging) / path.name
        with zipfile.ZipFile(new, "w") as archive:  # its checksums catch a damaged file
            archive.writestr("header.json", json.dumps(header))
            for field, callback in callbacks.items():
                archive.writestr(field, callback._library.serialize_using_object_code()[2][0])
        # Code that calls back into Python needs objects that stay behind; such a model is not kept.
        if _outputs(_load(new, model)) == _outputs(result):
            new.replace(path)
    for old in sorted(path.parent.glob("*.model"), key=lambda file: file.stat().st_mtime)[:-_MOST_FILES]:
        old.unlink()


def _load(path: Path, model: pm.Model) -> Any:
    with zipfile.ZipFile(path) as archive:
        header = json.loads(archive.read("header.json"))
        callbacks: dict[str, Any] = {f: _Callback(archive.read(f), *header[f], _SIGNATURES[f]) for f in _SIGNATURES}  # type: ignore
    keys = {model[name]: key for name, key in header["data"]}
    data = {key: np.array(variable.get_value(), order="C") for variable, key in keys.items()}
    shapes = {name: tuple(shape) for name, shape in header["variables"]}
    ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in shapes.values())]).tolist()
    return CompiledPyMCModel(
        **callbacks,
        dims={},
        reparameterized_names=header["hidden"],
        initial_point_func=None,  # type: ignore - the sampler always brings its own
        shared_data=data,
        shared_var_keys=keys,
        user_data=make_user_data(keys, data),
        n_expanded=ends[-1],
        shape_info=(list(shapes), list(map(slice, ends, ends[1:])), list(shapes.values())),
        logp_func=None,
        expand_func=None,
        _n_dim=header["dimension"],
        _shapes=shapes,
        _coords={},
    )


def _outputs(result: Any) -> bytes:
    """All that both callbacks give at one point."""
    point, data = np.linspace(0.1, 0.7, result.n_dim), result.user_data.ctypes.data
    gradient, value, expanded = np.zeros(result.n_dim), np.zeros(1), np.zeros(result.n_expanded)
    x, *outputs = (array.ctypes.data_as(_DOUBLES) for array in (point, gradient, value, expanded))
    codes = [
        result.compiled_logp_func.ctypes(result.n_dim, x, *outputs[:2], data),
        result.compiled_expand_func.ctypes(result.n_dim, result.n_expanded, x, outputs[2], data),
    ]
    return np.concatenate([codes, gradient, value, expanded]).tobytes()


def _needs(assembly: str) -> list[str]:
    """The symbols that the code takes from the process."""
    found = re.findall(r'^declare [^@]*@"?([^"(]+)|^@"?([^" ]+)"? = external', assembly, flags=re.MULTILINE)
    return sorted(name for name in map("".join, found) if not name.startswith("llvm."))


@cache
def _environment() -> tuple[Any, ...]:
    """All that machine code depends on, beside the model's graph."""
    packages = ("pymc", "pytensor", "nutpie", "numba", "llvmlite", "numpy", "scipy")
    source = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.rglob("*.py"))))
    processor = _CONTEXT.codegen().magic_tuple()
    return (sys.version, processor, pytensor.config.numba__fastmath, source.hexdigest(), *map(version, packages))
