"""Degradations: the pipeline that applies effects to a sheet, and the presets that list them."""
