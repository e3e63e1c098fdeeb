"""Reads lines with a convolutional and recurrent network, trained on generated lines alone."""

from baselines.crnn.recognizer import Crnn

__all__ = ["Crnn"]
