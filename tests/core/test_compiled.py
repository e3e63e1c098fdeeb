import os
import subprocess
import sys

import numba

from datagen.core.compiled import _NEWEST_TRIED_NUMBA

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

print(doubled(np.array([4])), doubled.stats.cache_hits.total(), "numba.np.arraymath" in sys.modules)
if sys.argv[1:]:
    print(doubled(np.array([1.25])))
"""


def test_machine_code_that_an_upgrade_left_behind_is_compiled_again(tmp_path):
    for upgrade, module in enumerate(("old", "new")):
        (tmp_path / f"{module}.py").write_text("from typing import NamedTuple\nclass Pair(NamedTuple): a: int; b: int")
        (tmp_path / "kernel.py").write_text(KERNEL.format(module=module))
        # Without bytecode: Python would miss a change of the same size within the same second.
        command = [sys.executable, "-B", "-c", "import kernel"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout == "7\n", done.stderr
        (tmp_path / f"{module}.py").unlink()
        if not upgrade:
            (index,) = tmp_path.glob("__pycache__/*.nbi")
            os.utime(index, (0, 0))


def test_kept_machine_code_loads_without_the_compiler_which_still_works_after(tmp_path):
    (tmp_path / "kernel.py").write_text(DOUBLING)
    for arguments in ([], ["again"]):
        done = subprocess.run([sys.executable, "kernel.py", *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == [f"8 1 {numba.version_info.short > _NEWEST_TRIED_NUMBA}", "2.5"]


def test_a_loop_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "kernel.py").write_text(DOUBLING)
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "__pycache__"))
    done = subprocess.run([sys.executable, "kernel.py"], cwd=tmp_path, capture_output=True, text=True, env=env)
    assert done.stdout.startswith("8 0 "), done.stderr
    assert not list(tmp_path.rglob("*.nbi"))
