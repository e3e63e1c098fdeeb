"""Builds the phrases that messages share."""


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Return a count with its noun, as in "1 sample" and "1,200 samples". The plural adds an s unless it is given."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
