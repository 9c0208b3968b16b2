"""What a run keeps, and where: notebooks, their parameters, their files and `run.json`.

A notebook writes these and the commands read them, so both take them from here.
"""

from ._files import (
    ARCHIVE,
    DATA,
    ENGINE_VARIABLE,
    EXHIBIT_KEY,
    INSTALLED,
    PAPERS,
    RECORD_FORMAT,
    STUDY_VARIABLE,
    Record,
    figures_folder,
    notebook_names,
    notebook_path,
    read_record,
    record_path,
    recorded_files,
    results_folder,
)
from ._ownership import claim_run, expected_files, lacks_ledger, unedited_files
from ._parameters import defaults, saved_parameters, typed

__all__ = [
    "ARCHIVE",
    "DATA",
    "ENGINE_VARIABLE",
    "EXHIBIT_KEY",
    "INSTALLED",
    "PAPERS",
    "RECORD_FORMAT",
    "STUDY_VARIABLE",
    "Record",
    "claim_run",
    "defaults",
    "expected_files",
    "figures_folder",
    "lacks_ledger",
    "notebook_names",
    "notebook_path",
    "read_record",
    "record_path",
    "recorded_files",
    "results_folder",
    "saved_parameters",
    "typed",
    "unedited_files",
]
