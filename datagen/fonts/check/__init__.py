"""The font check: what a font really draws, judged on pixels, since its character map promises too much."""
