"""Runs Tesseract, the yardstick for the other recognizers."""

from baselines.tesseract.recognizer import Tesseract

__all__ = ["Tesseract"]
