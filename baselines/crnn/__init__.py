"""A convolutional and recurrent line recognizer, trained on generated lines alone."""

from baselines.crnn.recognizer import Crnn

__all__ = ["Crnn"]
