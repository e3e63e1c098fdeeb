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
LOADED_THEN_COMPILED = """
import sys
import numpy as np
from datagen.core.compiled import compiled

@compiled
def sums(rows):
    return np.sort(rows[0] + rows[1])

print(sums(np.array([[2, 1], [4, 3]])), sums.stats.cache_hits.total(), "numba.np.arrayobj" in sys.modules)
if sys.argv[1:]:
    print(sums(np.array([[1.0], [1.5]])))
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


def test_kept_machine_code_loads_without_the_compiler_which_still_works_after(tmp_path):
    (tmp_path / "kernel.py").write_text(LOADED_THEN_COMPILED)
    for arguments in ([], ["again"]):
        done = subprocess.run([sys.executable, "kernel.py", *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == [f"[4 6] 1 {numba.version_info.short > _NEWEST_TRIED_NUMBA}", "[2.5]"]
