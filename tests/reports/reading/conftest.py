import pytest

import heteroanova as ha


@pytest.fixture
def read(tmp_path):
    def reading(content, *arguments, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ha.read_groups(path, *arguments, **options)

    return reading
