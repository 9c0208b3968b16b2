"""The time to regenerate everything, against release 1.0.0. It takes about a quarter of an hour.

Run it on Linux with: .venv/bin/python benchmarks/whole_archive.py
Both versions run at the same time, each on a core of its own, so that both meet the same machine.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import released


def regenerate(source, core):
    with tempfile.TemporaryDirectory() as out:
        pinned = ["taskset", "--cpu-list", str(core), sys.executable, "-m", "heteroanova"]
        settings = {"cwd": source, "env": released.environment(source), "text": True}
        start = time.perf_counter()
        log = subprocess.check_output([*pinned, "replicate", "--workers", "1", "--out", out], **settings)
        seconds = time.perf_counter() - start
        verdict = subprocess.run([*pinned, "verify", out], stdout=subprocess.PIPE, **settings).stdout
    return seconds, "\n".join([*log.splitlines()[:-1], verdict])


def main():
    cores = sorted(os.sched_getaffinity(0))
    with released.checkout() as old, ThreadPoolExecutor(min(2, len(cores))) as threads:
        (theirs, their_log), (ours, our_log) = threads.map(
            regenerate, [old, released.ROOT], [cores[0], cores[-1]]
        )
    print(f"Release 1.0.0\n{their_log}\nThis version\n{our_log}")
    print(f"{ours:.0f} s against {theirs:.0f} s: ratio {ours / theirs:.2f}, limit 1, aim 0.5")
    if ours > theirs:
        sys.exit("Over the limit.")


if __name__ == "__main__":
    main()
