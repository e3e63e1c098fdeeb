import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[1]
SKIPS = {
    "package": "pytest.importorskip('no_such_package')\ndef test_a(): pass",
    "tool": "@pytest.mark.skipif(True, reason='needs no_such_tool')\ndef test_a(): pass",
    "shared": "def test_a(): pytest.skip('needs shared/no_such_data')",
}


@pytest.mark.parametrize(
    ("missing", "ci", "fails"),
    [("package", "true", True), ("tool", "true", True), ("shared", "true", False), ("tool", "", False)],
)
def test_a_skip_gives_its_reason_and_fails_in_ci(tmp_path, missing, ci, fails):
    (tmp_path / "test_a.py").write_text(f"import pytest\n{SKIPS[missing]}")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-c", CHECKOUT / "pyproject.toml", tmp_path],
        env={**os.environ, "CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        cwd=CHECKOUT, capture_output=True, text=True,
    )  # fmt: skip
    assert "no_such_" in done.stdout
    assert bool(done.returncode) == ("CI may not skip" in done.stdout) == fails
