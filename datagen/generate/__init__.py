"""Turns a recipe into a dataset on disk, on one core, on all of them, or on a cluster."""
