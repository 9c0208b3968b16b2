"""The project's metadata and docs."""

import importlib.metadata
import importlib.util
import subprocess
import sys
import tomllib

import yaml
from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import heteroanova as ha
from heteroanova.replication._parameters import defaults
from heteroanova.replication._records import notebook_names, read_record

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS, PDF_PINS = (
    [Requirement(line) for line in (ROOT / name).read_text().splitlines()]
    for name in ("requirements.lock", "requirements-pdf.lock")
)


def test_importing_the_package_leaves_slow_libraries_alone():
    code = "import sys; from heteroanova import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "papermill", "scipy.stats"} & set(loaded)


def test_help_waits_for_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "heteroanova", "analyze", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "heteroanova.cli" in done.stderr
    assert "numpy" not in done.stderr


def test_the_lock_files_pin_everything_that_is_declared():
    pins = [pin for pin in PINS + PDF_PINS if not pin.marker or pin.marker.evaluate()]
    pinned = {canonicalize_name(pin.name): pin for pin in pins}
    assert len(pinned) == len(pins)  # so the first command does not install the article's tools
    assert all(not pin.url and [spec.operator for spec in pin.specifier] == ["=="] for pin in PINS + PDF_PINS)
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for needed in map(Requirement, PROJECT["dependencies"] + extras):
        if needed.name == "pyarrow":  # left out for its size
            continue
        pin = pinned[canonicalize_name(needed.name)]
        [spec] = pin.specifier
        assert spec.version in needed.specifier
        if pin not in PDF_PINS or importlib.util.find_spec(pin.name):
            assert spec.version == importlib.metadata.version(needed.name)


def test_the_citation_matches_the_package_and_credits_five_papers_and_the_laminate_data():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["version"], citation["license"]) == (ha.__version__, PROJECT["license"])
    assert citation["authors"] == PROJECT["authors"]
    assert sorted(paper["year"] for paper in citation["references"]) == [1999, 2007, 2007, 2012, 2015, 2021]


def test_the_archive_records_every_parameter():
    """One that it lacked would have no default, and an edit of it would rewrite the archive."""
    for name in notebook_names():
        assert set(defaults(name)) - {"out_dir"} == set(read_record(ROOT, name)["parameters"]), name
