"""Holds the types, errors, limits and other small parts that every stage uses."""
