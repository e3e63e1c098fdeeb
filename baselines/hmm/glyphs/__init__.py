"""Classifies single letters, with whole HMMs for each class."""
