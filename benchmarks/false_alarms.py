"""Rerun every notebook with few runs and other seeds, and count the changes that `verify` wrongly reports.

Run it with: .venv/bin/python benchmarks/false_alarms.py [RUNS ...]
Each count gets another seed.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from heteroanova.replication.archive._verify import verify

COUNTS = (10, 30, 100, 300, 1000)


def alarms(runs: int, seed: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "heteroanova", "replicate", "--out", folder]
        subprocess.run([*command, "-p", "runs", str(runs), "-p", "seed", str(seed)], check=True)
        findings = verify(Path(folder))
    changed = findings[findings.status == "changed"]
    tested = (findings.status == "noise").sum()
    print(
        f"{runs} runs, seed {seed}: {tested} tables differ by noise, and {len(changed)} are called changed."
    )
    for row in changed.itertuples():
        print(f"    {row.notebook}/{row.file}: {row.detail}")
    return len(changed)


if __name__ == "__main__":
    counts = [int(runs) for runs in sys.argv[1:]] or COUNTS
    sys.exit(int(sum(alarms(runs, seed) for seed, runs in enumerate(counts, start=101)) > 0))
