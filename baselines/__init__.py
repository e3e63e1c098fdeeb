"""Holds the bundled recognizers, one to a folder."""
