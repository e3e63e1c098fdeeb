"""Finds fonts, and checks what they really draw."""

import os
import re


def split_font_names(names: str) -> list[str]:
    """Split a `--fonts` value at its commas. A variable font's file name may hold one: Cairo[slnt,wght].ttf."""
    if os.path.exists(names):
        return [names]
    return [name.strip() for name in re.split(r",(?![^\[]*\])", names) if name.strip()]
