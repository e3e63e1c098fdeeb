"""Importing and exporting whole datasets."""
