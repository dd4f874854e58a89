import numpy as np
import nutpie
import pymc as pm
import pytest

from bayescheck.models import compilation
from bayescheck.models.sampler import Posterior


def log_density(power, centre):
    """As a new process would find it: with nothing compiled in memory."""
    compilation._by_structure.pop("test", None)
    with pm.Model() as model:
        pm.Potential("density", -((pm.Flat("x") - pm.Data("centre", centre)) ** power))
    return Posterior(model, structure="test").log_density(np.array([[3.0]]))[0][0]


def test_the_cache_serves_the_same_graph_only_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("BAYESCHECK_CACHE", str(tmp_path))
    assert log_density(2, 1.0) == -4
    [stored] = tmp_path.glob("*.model")
    assert log_density(4, 1.0) == -16
    with monkeypatch.context() as patch:
        patch.setattr(nutpie, "compile_pymc_model", lambda *a, **k: pytest.fail("compiled again"))
        assert (log_density(2, 0.5), log_density(4, 0.0)) == (-6.25, -81)
    content = bytearray(stored.read_bytes())
    content[len(content) // 2] ^= 0xFF
    stored.write_bytes(content)
    assert log_density(2, 0.0) == -9
