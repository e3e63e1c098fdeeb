"""Adds what `--colour` gives a sample: its palette, background, stamps, watermarks, folds and shadows."""
