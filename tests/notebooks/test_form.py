"""Whether each committed notebook has the form of an article."""

import itertools
import json
import re

import nbformat
import pytest
from helpers import ROOT

from heteroanova.methods._table import SIMULATED
from heteroanova.replication._records import EXHIBIT_KEY, notebook_names

pytestmark = pytest.mark.parametrize("name", notebook_names())

NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?%?")
NO_RESULT = re.compile(r"\b(19|20)\d\d\b|\]\([^)]*\)|(Tables?|Figures?|Theorem|Section|Chapter) A?[\d.]+")
CODE_NAME = re.compile(r"\b[a-z]+(_[a-z0-9]+)+\b|\b(pb|ob|lr|cat|alexandergovern)\b")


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


def test_each_number_of_the_abstract_is_one_that_the_run_computed(name):
    [abstract] = re.findall(r"## Abstract\n(.*?)(?=\n## |\Z)", cells(name)[0].source, re.DOTALL)
    numbers = set(NUMBER.findall(NO_RESULT.sub("", abstract)))
    computed = " ".join(output.data["text/plain"] for output in outputs(name) if is_computed_prose(output))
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


def test_each_exhibit_is_followed_by_what_to_see_in_it(name):
    flow = []  # an exhibit's name, or whether an item is prose
    for cell in cells(name):
        if cell.cell_type == "markdown":
            flow.append(not cell.source.startswith("#"))
        for output in cell.get("outputs", ()):
            if is_exhibit(output):
                flow.append(about(output)["name"])
            elif about(output).get("kind") != "caption":
                flow.append(is_comment(output))
    pairs = itertools.pairwise([*flow, False])
    assert [item for item, following in pairs if isinstance(item, str) and following is not True] == []


def test_tables_and_captions_use_words(name):
    for output in filter(is_exhibit, outputs(name)):
        page = output.data.get("text/html", "").partition("<table")[2]
        texts = [about(output)["caption"], *re.findall(r"<th\b[^>]*>(.*?)</th>", page)]
        texts += [text for text in re.findall(r"<td[^>]*>(.*?)</td>", page) if text in SIMULATED]
        assert [text for text in texts if CODE_NAME.search(text) or text in SIMULATED] == []


def test_cells_are_short_and_plumbing_is_folded(name):
    code = [cell for cell in cells(name) if cell.cell_type == "code"]
    assert max(len(cell.source.splitlines()) for cell in code) <= 40
    for cell in code:
        is_folded = "hide-input" in cell.metadata.get("tags", ())
        assert is_folded == cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert is_folded or not re.search(r"^(import|from) |plt\.", cell.source, re.MULTILINE)
        # JupyterLab shows a folded cell's first line.
        assert cell.source.startswith("# ") or not is_folded


def test_the_file_is_small_and_prints_nothing_raw(name):
    assert path(name).stat().st_size < 2_000_000
    assert [json.dumps(output)[:80] for output in outputs(name) if output.output_type == "stream"] == []
