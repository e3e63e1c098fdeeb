import os
import subprocess
import sys

KERNEL = """
from datagen.compiled import compiled
from {module} import Pair

@compiled
def first(pair):
    return pair.a

print(first(Pair(7, 8)))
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
