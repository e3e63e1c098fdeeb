"""Choose the base direction of a transcription whose file states none."""

import unicodedata


def script_of(text: str) -> str:
    """Return R if any letter runs right to left, else L if any runs left to right, else EN for a number."""
    kinds = {"R" if kind == "AL" else kind for kind in map(unicodedata.bidirectional, set(text))}
    return next((kind for kind in ("R", "L", "EN") if kind in kinds), "")


def _lettered_words(text: str) -> list[str]:
    return [script for script in map(script_of, text.split()) if script in ("L", "R")]


def likely_direction(text: str) -> str:
    """Return `rtl`, or `ltr` if the line begins with a Latin word and most of its words are Latin."""
    scripts = _lettered_words(text)
    return "ltr" if scripts[:1] == ["L"] and 2 * scripts.count("L") > len(scripts) else "rtl"


def has_two_readings(text: str) -> bool:
    """Return whether the line begins with a Latin word and holds Arabic: people set those either way."""
    scripts = _lettered_words(text)
    return scripts[:1] == ["L"] and "R" in scripts


def is_undecided(text: str) -> bool:
    """Return whether the line has two readings, and neither script has twice as many words as the other."""
    scripts = _lettered_words(text)
    fewer, more = sorted(map(scripts.count, "LR"))
    return scripts[:1] == ["L"] and more < 2 * fewer


def direction_note(direction: str) -> str:
    """Return the manifest's note for lines with two readings that were taken in this direction."""
    way = "right to left" if direction == "rtl" else "left to right"
    return f"lines beginning in Latin and holding Arabic, taken as {way} (--direction decides)"
