"""Makes the parts of a manuscript: its writing, its aged leaves, and what a library photographs around them."""
