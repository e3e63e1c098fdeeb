"""Judging pages of blocks by their pixels, and their Markdown by another parser."""
