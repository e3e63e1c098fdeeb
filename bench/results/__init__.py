"""Scores answers, stores and reads results, reads other programs' predictions, and compares results."""
