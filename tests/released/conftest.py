import shutil

import pytest

from tests.released.answers import FILES


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Copy stored folders into the current one, so that no test can change the originals."""
    monkeypatch.chdir(tmp_path)

    def make(*names):
        for name in names:
            shutil.copytree(FILES / name, tmp_path / name)

    return make
