"""False alarms, power and simulation-based calibration, and the memory of a long run against a short one.

python benchmarks/calibration.py [DIRECTORY FOR THE REPORTS]
"""

import sys
import tempfile

from measure import BAYESCHECK, measure

with tempfile.TemporaryDirectory() as scratch:
    folder = sys.argv[1] if len(sys.argv) > 1 else scratch
    peaks = {}
    measure([*BAYESCHECK, "calibrate", "--runs", "20", "--workers", "2"])  # so that neither run has to compile
    for runs in (200, 2000):
        found = measure([*BAYESCHECK, "calibrate", "--runs", str(runs), "--workers", "2", "--out", f"{folder}/{runs}"])
        peaks[runs] = found.peak_bytes
        print(f"{found.output}\n{runs} runs: {found.seconds:.0f} s, {found.peak_bytes / 1e9:.2f} GB\n", flush=True)
print(f"peak memory, 2000 runs over 200: {peaks[2000] / peaks[200]:.2f}")
