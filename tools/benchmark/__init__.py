"""Measure the figures of speed and memory that the manual gives: `python -m tools.benchmark STUDY`."""
