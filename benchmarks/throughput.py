"""Posteriors a second over 200 data sets, against rebuilding the model and calling `pm.sample` for each.

python benchmarks/throughput.py [DATA SETS FOR pm.sample, 200 by default]

Both take 4 chains of 2,500 draws after 400 tuning steps. Our time includes one compilation from an empty cache.
"""

import os
import sys
import tempfile
import time

import numpy as np
import pymc as pm

from bayescheck.models import build
from bayescheck.models.building import posterior_of
from bayescheck.problems.problem import pose

SETTINGS = {"alpha": 1.7}
random = np.random.default_rng(1)
data = [random.exponential(1, random.integers(5, 30)) for _ in range(200)]
some = data[: int(sys.argv[1])] if len(sys.argv) > 1 else data

with tempfile.TemporaryDirectory() as os.environ["BAYESCHECK_CACHE"]:
    start = time.perf_counter()
    for seed, times in enumerate(data):
        posterior_of(pose("maxwell", times, SETTINGS)).sample(draws=2500, seed=seed).trace()
    ours = (time.perf_counter() - start) / len(data)

start = time.perf_counter()
for seed, times in enumerate(some):
    model = build("maxwell", times, settings=SETTINGS)
    pm.sample(2500, tune=400, chains=4, model=model, random_seed=seed, quiet=True, compute_convergence_checks=False)
theirs = (time.perf_counter() - start) / len(some)
print(f"ours {ours:.3f} s each over {len(data)}; pm.sample {theirs:.2f} s each over {len(some)}: {theirs / ours:.0f}×")
