"""Print pip constraints that hold each dependency at the lowest version that pyproject.toml allows.

A floor must therefore name a real release. `.ci/run` does not try those of the `dask` and `train` extras, nor
compare digests: OpenCV 4 and 5 degrade an image slightly differently.
"""

import re
import sys
import tomllib
from pathlib import Path


def lowest(requirement: str) -> str:
    """Return a requirement pinned to its lowest version."""
    found = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
    if not found:
        sys.exit(f"pyproject.toml gives no lowest version for {requirement}: write NAME>=VERSION")
    return f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [each for name, listed in project["optional-dependencies"].items() if name != "dev" for each in listed]
    print(*map(lowest, project["dependencies"] + extras), sep="\n")
