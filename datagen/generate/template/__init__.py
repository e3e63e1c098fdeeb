"""Reads a `--template`: a blank form, the boxes of its fields, and its printed text."""
