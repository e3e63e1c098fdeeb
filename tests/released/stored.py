"""Finding the files that each release stored."""

import json
from pathlib import Path

FILES = Path(__file__).with_name("files")


def stored(pattern):
    """Return the paths of every release that match a pattern, by a name that says which release."""
    found = {}
    for release in sorted(path for path in FILES.iterdir() if path.is_dir()):
        found |= {f"{release.name}/{path.relative_to(release)}": path for path in sorted(release.glob(pattern))}
    assert found, pattern
    return found


def release_of(path):
    return FILES / path.relative_to(FILES).parts[0]


def read_json(path):
    return json.loads(path.read_bytes())
