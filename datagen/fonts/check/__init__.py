"""Checks what a font really draws. It judges by pixels, since a character map promises too much."""
