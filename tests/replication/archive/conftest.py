import pytest
from helpers import ROOT, snapshot

from heteroanova.cli import main


@pytest.fixture(autouse=True)
def archive_is_untouched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = snapshot(ROOT / "notebooks", ROOT / "data", ROOT / "figures")
    yield
    assert snapshot(ROOT / "notebooks", ROOT / "data", ROOT / "figures") == before


@pytest.fixture(scope="session")
def rerun(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a rerun")
    assert (
        main(
            [
                "replicate",
                "zhang2021",
                "overview",
                "-p",
                "runs",
                "1e3",
                "-p",
                "seed",
                "7",
                "--out",
                str(folder),
            ]
        )
        == 0
    )
    return folder
