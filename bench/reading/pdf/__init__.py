"""Writes `--format pdf`: the scan as it came, with invisible text on it."""
