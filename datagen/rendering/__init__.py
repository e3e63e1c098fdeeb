"""Turns text into ink: lines, pages and handwriting, painted on a sheet with their truth."""
