import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from datagen import Recipe, render

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Keep the user's cache out of the tests, and the tests out of it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MASHQ_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    """Return a path in the folder of real data and schemas beside the checkout, or skip the test."""

    def find(name):
        path = CHECKOUT.parent / "shared" / name
        if not path.exists():
            pytest.skip(f"needs shared/{name}")
        return path

    return find


@pytest.fixture
def run(tmp_path):
    """Run `datagen` or `bench` in an empty folder, as a user would, and check the exit code."""

    def call(command, *arguments, code=0, **options):
        done = subprocess.run(
            [sys.executable, "-m", command, *map(str, arguments)],
            **{"cwd": tmp_path, "capture_output": True, "encoding": "utf-8", "timeout": 300, **options},
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return call


@pytest.fixture(scope="session")
def rendered(tmp_path_factory):
    """Return the dataset for some recipe settings, drawn once a session. Tests must not change it."""
    made = {}

    def get(kind, pack=False, **options):
        key = repr((kind, pack, sorted(options.items())))
        if key not in made:
            made[key] = render(Recipe(kind=kind, **options), tmp_path_factory.mktemp(kind), jobs=1, pack=pack)
        return made[key]

    return get


@pytest.fixture
def browser(tmp_path):
    """Return a file's page as Chromium has it once loaded."""
    if not shutil.which("chromium"):
        pytest.skip("needs chromium")
    flags = ["--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root otherwise

    def load(path):
        command = ["chromium", *flags, "--dump-dom", path.absolute().as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    return load
