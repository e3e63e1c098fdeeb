"""Reads printed lines, with chains of letter HMMs under a letter n-gram."""
