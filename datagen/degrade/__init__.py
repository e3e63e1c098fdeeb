"""Degrades samples: the effects, the presets that list them, and the pipeline that applies them."""
