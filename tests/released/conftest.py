import shutil

import pytest


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Copy a release's folders into the current one, so that no test can change the originals."""
    monkeypatch.chdir(tmp_path)

    def make(release, *names):
        for name in names:
            shutil.copytree(release / name, tmp_path / name)

    return make
