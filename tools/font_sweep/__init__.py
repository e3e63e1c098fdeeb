"""Draws test lines in every Arabic font of the Debian packages that we name, and judges them by their pixels."""
