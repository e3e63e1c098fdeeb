"""AbdelRaouf, Higgins, Pridmore and Khalil, "Fast Arabic Glyph Recognizer based on Haar Cascade Classifiers"."""

from baselines.cascade.recognizer import Cascade, export_opencv

__all__ = ["Cascade", "export_opencv"]
