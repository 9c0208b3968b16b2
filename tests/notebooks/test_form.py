"""Whether each committed notebook's abstract and captions agree with what it computed."""

import json
import re
import symtable

import nbformat
import papermill
import pytest
from helpers import ROOT

from heteroanova.replication._parameters import defaults
from heteroanova.replication._records import EXHIBIT_KEY, notebook_names

pytestmark = pytest.mark.parametrize("name", notebook_names())

NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?%?")
NO_RESULT = re.compile(r"\b(19|20)\d\d\b|\]\([^)]*\)|(Tables?|Figures?|Theorem|Section|Chapter) A?[\d.]+")


def path(name):
    return ROOT / "notebooks" / f"{name}.ipynb"


def cells(name):
    return nbformat.read(path(name), as_version=4).cells


def outputs(name):
    return [output for cell in cells(name) for output in cell.get("outputs", ())]


def about(output):
    return output.get("metadata", {}).get(EXHIBIT_KEY, {})


def is_exhibit(output):
    return about(output).get("kind") in ("table", "figure")


def is_comment(output):
    data = output.get("data", {})
    return "text/markdown" in data or data.get("text/html", "").startswith('<p class="prose')


def is_computed_prose(output):
    return is_comment(output) or 'class="claim"' in output.get("data", {}).get("text/html", "")


def is_claims_table(output):
    return about(output).get("name", "").startswith(("claims_", "readings"))


def test_each_number_of_the_abstract_is_one_that_the_run_computed(name):
    [abstract] = re.findall(
        r"## Abstract of the archived run\n(.*?)(?=\n## |\Z)", cells(name)[0].source, re.DOTALL
    )
    numbers = set(NUMBER.findall(NO_RESULT.sub("", abstract)))
    sources = [output for output in outputs(name) if is_computed_prose(output) or is_claims_table(output)]
    computed = " ".join(output.data["text/plain"] for output in sources)
    assert len(numbers) >= 3
    assert numbers <= set(NUMBER.findall(computed))


def test_each_exhibit_is_numbered_once_and_names_data_that_exist(name):
    exhibits = [about(output) for output in outputs(name) if is_exhibit(output)]
    labels = [
        re.match(r"(Table|Figure) A?\d+(\.\d+)?[a-z]?(?=\. \S)", each["caption"])[0] for each in exhibits
    ]
    assert labels and len(set(labels)) == len(labels)
    assert [each["name"] for each in exhibits if not each["data"]] == []
    assert [file for each in exhibits for file in each["data"] if not (ROOT / file).is_file()] == []

    prose = [cell.source for cell in cells(name) if cell.cell_type == "markdown"]
    prose += [output.data["text/plain"] for output in outputs(name) if is_computed_prose(output)]
    assert set(re.findall(r"(?:Table|Figure) A\d+", " ".join(" ".join(prose).split()))) <= set(labels)


def test_no_warning_or_stray_print_is_archived(name):
    assert [json.dumps(output)[:80] for output in outputs(name) if output.output_type == "stream"] == []


def test_papermill_sees_each_parameter_with_a_type_and_a_line_of_help(name):
    found = papermill.inspect_notebook(path(name))
    assert set(found) == set(defaults(name))
    assert [key for key, each in found.items() if each["inferred_type_name"] == "None"] == []
    assert [key for key, each in found.items() if len(each["help"].split()) < 3] == []


def test_no_cell_overwrites_a_parameter(name):
    """In JupyterLab, running the first cells again would take the new value for the reader's."""
    code = [
        c.source
        for c in cells(name)
        if c.cell_type == "code" and "parameters" not in c.metadata.get("tags", ())
    ]
    variables = {
        each.get_name()
        for each in symtable.symtable("\n".join(code), name, "exec").get_symbols()
        if each.is_assigned()
    }
    assert variables & set(defaults(name)) == set()
