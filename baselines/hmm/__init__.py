"""Implements Hassan, Abbas and Abdelreheem, "Optical Character Recognition of Printed Arabic Text (OCRA)"."""

from baselines.hmm.recognizer import Hmm

__all__ = ["Hmm"]
