"""Checks generated pages against their pixels, and their Markdown with another parser."""
