"""Degradations, one a file. A new effect needs its file and its line in `catalogue.py`."""
