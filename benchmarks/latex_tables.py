"""Compile every LaTeX table of a run, and report errors, overfull boxes and missing characters.

Run it with: .venv/bin/python benchmarks/latex_tables.py [RUN] [--keep DIR]. It needs pdflatex.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PAGES = ("10pt,a4paper", "11pt,letterpaper", "12pt,a4paper")
FAULT = re.compile(r"!|Overfull|Missing character")
MARK = "TABLE "


def faults(tables: list[Path], page: str, folder: Path) -> list[str]:
    lines = [rf"\documentclass[{page}]{{article}}", r"\usepackage{longtable,booktabs,amssymb}"]
    lines.append(r"\begin{document}")
    for table in tables:
        lines += [rf"\typeout{{{MARK}{table.parent.name}/{table.name}}}", table.read_text(encoding="utf-8")]
    document = folder / f"tables-{page[:4]}.tex"
    document.write_text("\n".join([*lines, r"\end{document}"]), encoding="utf-8")
    for _ in range(2):  # longtable settles its widths in the second pass
        command = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", document.name]
        subprocess.run(command, cwd=folder, capture_output=True, check=False)
    found, current = [], "preamble"
    for line in document.with_suffix(".log").read_text(errors="replace").splitlines():
        if line.startswith(MARK):
            current = line.removeprefix(MARK)
        elif FAULT.match(line):
            found.append(f"{current} ({page}): {line}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", nargs="?", type=Path, default=Path(__file__).parents[1])
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the PDF files there")
    options = parser.parse_args()
    tables = sorted(options.run.glob("data/results/*/[!.]*.tex"))
    if not tables or not shutil.which("pdflatex"):
        parser.error("it needs pdflatex, and a run that has tables")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        found = [fault for page in PAGES for fault in faults(tables, page, folder)]
    print(*found, f"{len(tables)} tables on {len(PAGES)} kinds of page: {len(found)} faults", sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
