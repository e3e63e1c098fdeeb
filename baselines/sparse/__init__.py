"""Implements Alsaidi, Li, Wei and Khaji, "Improved Hierarchical Sparse Method", for handwritten Arabic letters."""

from baselines.sparse.recognizer import Sparse

__all__ = ["Sparse"]
