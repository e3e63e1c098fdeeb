"""Trains, stores and runs the neural networks of `crnn` and of the page model."""
