"""Holds the bundled effects, one a file. Each has a line under `mashq.effects` in pyproject.toml."""
