"""Trains the page model on generated pages. It needs PyTorch."""
