"""Finds recognizers by name, and adapts programs and chat endpoints to the interface of a Python class."""
