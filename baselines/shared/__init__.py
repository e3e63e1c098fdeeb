"""Holds what several recognizers use: model files, an MLP, n-grams and line normalisation."""
