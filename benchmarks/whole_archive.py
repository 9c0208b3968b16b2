"""The time to regenerate everything, and to test it, against release 1.1.0.

Run it on an idle machine with: .venv/bin/python benchmarks/whole_archive.py [archive] [tests]
The two versions take turns, each with every core, as `./run_all.sh` and `./run_all.sh test` run them.
"""

import re
import subprocess
import sys
import tempfile
import time

import released

PLAN = '[{"n": [8, 8], "mean": 500, "sd": [200, 120], "family": "weibull", "stop": 700}]'
PYTEST = ["pytest", "-q", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "worksteal"]


def timed(source, *command, must_pass=True):
    """The seconds that `python -m` takes for this command, and what it prints."""
    settings = {"cwd": source, "env": released.environment(source), "text": True, "stdout": subprocess.PIPE}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", *command], **settings)
    if done.returncode and must_pass:
        sys.exit(f"{done.stdout[-3000:]}\nThis failed in {source}: {' '.join(command)}")
    return time.perf_counter() - start, done.stdout


def replicate(source, *arguments):
    with tempfile.TemporaryDirectory() as out:
        return timed(source, "heteroanova", "replicate", *arguments, "--out", out)


def report(work, ours, theirs, limit, aim):
    print(f"{work}: {ours:.0f} s against {theirs:.0f} s; ratio {ours / theirs:.2f}, limit {limit}, aim {aim}")
    return ours <= limit * theirs


def main(parts):
    within = []
    with released.checkout("1.1.0") as old:
        if "archive" in parts:
            (theirs, their_log), (ours, our_log) = replicate(old), replicate(released.ROOT)
            print(f"Release 1.1.0\n{their_log}\nThis version\n{our_log}")
            within.append(report("The archive", ours, theirs, 0.8, 0.5))
            default_run = int(re.search(r"li2007 \.\.\. (\d+) s", their_log)[1])
            own, _ = replicate(released.ROOT, "li2007", "-p", "designs", PLAN)
            within.append(report("One design, against the release's li2007", own, default_run, 0.1, 0.05))
        if "tests" in parts:
            # The release's tests run on today's packages and outside git, so a few may fail.
            theirs, their_log = timed(old, *PYTEST, must_pass=False)
            ours, our_log = timed(released.ROOT, *PYTEST)
            print(f"Release 1.1.0: {their_log.splitlines()[-1]}\nThis version: {our_log.splitlines()[-1]}")
            within.append(report("The tests", ours, theirs, 0.8, 0.5))
    if not all(within):
        sys.exit("Over a limit.")


if __name__ == "__main__":
    main(sys.argv[1:] or ["archive", "tests"])
