"""Unpack a git revision so that it runs beside this checkout, in the same environment."""

import subprocess
import tomllib
from pathlib import Path


def git(checkout: Path, *arguments: str) -> str | None:
    """Return what a git command prints, or None if it fails."""
    done = subprocess.run(["git", "-C", checkout, *arguments], capture_output=True, text=True)
    return done.stdout.strip() if done.returncode == 0 else None


def unpack(checkout: Path, revision: str, folder: Path) -> None:
    """Write the revision's files, and its package metadata, into an empty folder."""
    archive = subprocess.run(["git", "-C", checkout, "archive", revision], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    write_metadata(folder)


def write_metadata(tree: Path) -> None:
    """Give a tree its own entry points. Being first on the path, they hide the installed checkout's."""
    project = tomllib.loads((tree / "pyproject.toml").read_text("utf-8"))["project"]
    folder = tree / f"{project['name']}-{project['version']}.dist-info"
    folder.mkdir()
    (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {project['version']}\n")
    with (folder / "entry_points.txt").open("w", encoding="utf-8") as file:
        for group, entries in project.get("entry-points", {}).items():
            print(f"[{group}]", *(f"{name} = {target}" for name, target in entries.items()), sep="\n", file=file)
