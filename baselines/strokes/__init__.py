"""Implements Khedher and Abandah, "Arabic Character Recognition using Approximate Stroke Sequence", 2002."""

from baselines.strokes.recognizer import Strokes

__all__ = ["Strokes"]
