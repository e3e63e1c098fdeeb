"""Runs, trains and sweeps recognizers, under a protocol."""
