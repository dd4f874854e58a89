"""The share of each command's time that goes to importing, compiling, sampling and the report, cold and warm.

python benchmarks/where_time_goes.py

The command's stack is looked at every 10 ms, and each interval is put down to the outermost stage in it.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter

from measure import SLOW_COMMANDS, caches_in

STAGES = {
    ("<frozen importlib._bootstrap>", "_find_and_load"): "import",
    ("compilation.py", "compiled"): "compile or load",
    ("sampler.py", "sample"): "sample",
    ("writing.py", "write"): "report",
}


def watch(seconds: Counter[str], thread: int | None) -> None:
    last = time.perf_counter()
    while True:
        time.sleep(0.01)
        frame, stage = sys._current_frames().get(thread or 0), "the rest"
        while frame:
            stage = STAGES.get((os.path.basename(frame.f_code.co_filename), frame.f_code.co_name), stage)
            frame = frame.f_back
        now = time.perf_counter()
        seconds[stage], last = seconds[stage] + now - last, now


def profile(arguments: list[str]) -> None:
    seconds: Counter[str] = Counter()
    threading.Thread(target=watch, args=(seconds, threading.get_ident()), daemon=True).start()
    from bayescheck.cli import main

    main(arguments)
    total = seconds.total()
    print(f"{total:.0f} s:", ", ".join(f"{s} {seconds[s] / total:.0%}" for s in (*STAGES.values(), "the rest")))


if len(sys.argv) > 1:
    profile(sys.argv[1:])
else:
    for name, arguments in SLOW_COMMANDS.items():
        with tempfile.TemporaryDirectory() as scratch:
            for start in ("cold", "warm"):
                command = [sys.executable, __file__, name, *arguments, "--out", f"{scratch}/report"]
                output = subprocess.run(
                    command, env=os.environ | caches_in(scratch), capture_output=True, text=True
                ).stdout
                print(f"{name}, {start},", output.splitlines()[-1], flush=True)
