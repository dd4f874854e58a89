"""The quick commands against importing PyMC, and the slow ones from a cold and from a warm start.

python benchmarks/startup.py [PYTHON OF AN EARLIER RELEASE, whose warm `validate` is timed too]
"""

import statistics
import sys
import tempfile
from pathlib import Path

from measure import BAYESCHECK, SLOW_COMMANDS, caches_in, measure

with tempfile.TemporaryDirectory() as scratch:
    (Path(scratch) / "times.csv").write_text("time,event\n0.3,1\n0.8,1\n1.4,1\n2.1,1\n1.2,1\n1.5,0\n")
    quick = {
        "import pymc": [sys.executable, "-c", "import pymc"],
        "--help": [*BAYESCHECK, "--help"],
        "estimate maxwell FILE": [*BAYESCHECK, "estimate", "maxwell", "times.csv", "--set", "alpha=1.7"],
        "estimate gamma-hierarchical FILE": [*BAYESCHECK, "estimate", "gamma-hierarchical", "times.csv"],
        "estimate maxwell (two cases, one an attribute test)": [*BAYESCHECK, "estimate", "maxwell"],
        "estimate gamma-hierarchical (three cases)": [*BAYESCHECK, "estimate", "gamma-hierarchical"],
    }
    bytecode = {"PYTHONDONTWRITEBYTECODE": ""}  # or a checkout is compiled on every run, and the installed PyMC is not
    rounds = [{name: measure(command, bytecode, scratch).seconds for name, command in quick.items()} for _ in range(9)]
    medians = {name: statistics.median(times[name] for times in rounds) for name in quick}
    for name, seconds in medians.items():
        print(f"{name}: {seconds:.2f} s, {seconds / medians['import pymc']:.2f} of importing PyMC", flush=True)

    for name, arguments in SLOW_COMMANDS.items():
        empty = caches_in(f"{scratch}/{name}-caches")
        cold, warm = (measure([*BAYESCHECK, name, *arguments, "--out", name], empty, scratch) for _ in range(2))
        print(
            f"{name} --out: cold {cold.seconds:.1f} s in {cold.peak_bytes / 1e9:.2f} GB, warm {warm.seconds:.1f} s, "
            f"ratio {warm.seconds / cold.seconds:.2f}; exit {cold.status}",
            flush=True,
        )
        if name == "validate" and len(sys.argv) > 1:  # the cold run above has filled PyTensor's cache for it, too
            earlier = measure([sys.argv[1], *BAYESCHECK[1:], name, "--out", "earlier"], empty, scratch)
            print(f"earlier release, warm: {earlier.seconds:.1f} s; now {warm.seconds / earlier.seconds:.2f} of that")
