"""Classifies single letters with a convolutional network, which has no need of the line model's LSTM."""
