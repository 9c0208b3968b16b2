"""How long a million simulated rows take to read in each form, as a multiple of plain CSV.

Run it with: .venv/bin/python benchmarks/large_files.py
"""

import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

import heteroanova as ha

ROWS = 1_000_000
RNG = np.random.default_rng(0)
FRAME = pd.DataFrame({"g": RNG.choice([*"ABCDE"], ROWS), "y": RNG.normal(100, 10, ROWS).round(3)})
ODS = Path(__file__).parents[1] / "tests" / "reports" / "reading" / "inputs" / "libreoffice.ods"


def as_csv(frame, **settings):
    return lambda path: frame.to_csv(path, index=False, **settings)


def as_ods(path):
    """LibreOffice's file, with our rows in place of its own."""
    word = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    cells = [word.format("g") + word.format("y"), *map((word + number).format, FRAME.g, FRAME.y)]
    rows = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    with zipfile.ZipFile(ODS) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in source.namelist():
            content = source.read(name)
            if name == "content.xml":
                start, end = content.index(b"<table:table-row"), content.index(b"</table:table>")
                content = content[:start] + rows.encode() + content[end:]
            copy.writestr(name, content)


FORMS = {
    "CSV": (as_csv(FRAME), {}),
    "CSV, a range": (as_csv(FRAME), {"cell_range": f"A1:B{ROWS}"}),
    "CSV, no header": (as_csv(FRAME, header=False), {"header": False}),
    "CSV, where": (as_csv(FRAME.assign(site=RNG.choice([*"NS"], ROWS))), {"where": {"site": "N"}}),
    "CSV, an empty row after each": (as_csv(FRAME, lineterminator="\n\n"), {}),
    "CSV, a unit": (as_csv(FRAME.assign(y=FRAME.y.map("{} MPa".format))), {}),
    "CSV, powers of ten": (as_csv(FRAME.assign(y=FRAME.y.map("{}x10^5".format))), {}),
    "ods": (as_ods, {}),
    "SPSS": (lambda path: pyreadstat.write_sav(FRAME, path), {}),
    "Stata": (lambda path: FRAME.astype({"g": "category"}).to_stata(path, write_index=False), {}),
    "Parquet": (FRAME.to_parquet, {}),
}

if __name__ == "__main__":
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, options) in FORMS.items():
            write(path := Path(folder) / "data")
            start = time.perf_counter()
            ha.read_groups(path, **options)
            seconds[name] = time.perf_counter() - start
            print(f"{name:30} {seconds[name]:5.1f} s {seconds[name] / seconds['CSV']:5.1f}", flush=True)
