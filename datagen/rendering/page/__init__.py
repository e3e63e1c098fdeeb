"""Lays out pages: blocks of text flow through frames, as a layout directs."""
