import os
import subprocess
import sys

KERNEL = """
from datagen.core.compiled import compiled
from {module} import Pair

@compiled
def first(pair):
    return pair.a

print(first(Pair(7, 8)))
"""
DOUBLING = """
import sys
import numpy as np
from datagen.core.compiled import compiled

@compiled
def doubled(row):
    return row[0] * 2

print(doubled(np.array([4])), doubled.stats.cache_hits.total(), "scipy.linalg" in sys.modules)
import scipy.linalg.cython_blas
"""


def test_machine_code_that_an_upgrade_left_behind_is_compiled_again(tmp_path):
    for upgrade, module in enumerate(("old", "new")):
        (tmp_path / f"{module}.py").write_text("from typing import NamedTuple\nclass Pair(NamedTuple): a: int; b: int")
        (tmp_path / "kernel.py").write_text(KERNEL.format(module=module))
        done = subprocess.run([sys.executable, "-c", "import kernel"], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout == "7\n", done.stderr
        (tmp_path / f"{module}.py").unlink()
        if not upgrade:
            (index,) = tmp_path.glob("__pycache__/*.nbi")
            os.utime(index, (0, 0))


def test_machine_code_is_kept_and_loads_without_scipy_which_still_imports(tmp_path):
    (tmp_path / "kernel.py").write_text(DOUBLING)
    for hits in (0, 1):
        done = subprocess.run([sys.executable, "kernel.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert done.stdout == f"8 {hits} False\n"


def test_a_loop_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "kernel.py").write_text(DOUBLING)
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "__pycache__"))
    done = subprocess.run([sys.executable, "kernel.py"], cwd=tmp_path, capture_output=True, text=True, env=env)
    assert done.stdout == "8 0 False\n", done.stderr
    assert not list(tmp_path.rglob("*.nbi"))
