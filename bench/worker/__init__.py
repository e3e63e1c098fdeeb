"""Runs a recognizer in a process of its own. Only that process imports the recognizer's code."""
