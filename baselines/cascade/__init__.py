"""Implements "Fast Arabic Glyph Recognizer based on Haar Cascade Classifiers", by AbdelRaouf et al."""

from baselines.cascade.recognizer import Cascade, export_opencv

__all__ = ["Cascade", "export_opencv"]
