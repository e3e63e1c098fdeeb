"""Computes the figures that the tasks' metrics are built from. docs/metrics.md defines each metric."""
