"""Settings: what all kinds share, one model a kind, and `Recipe`, which takes any of them.

`--help` is built from the kinds' models, so they import no NumPy.
"""
