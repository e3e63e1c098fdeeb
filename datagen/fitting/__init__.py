"""Fit a recipe to the user's scans: `datagen fit`."""
