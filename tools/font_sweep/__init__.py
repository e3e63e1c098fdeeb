"""Draws test lines in every Arabic font of the Debian packages that we name, and judges them by their pixels.

Lines are drawn at 64 px to the em, with `--missing skip`. `letters` has the checks of ink, joins, digits and marks.

Once the columns are aligned, no 5 pixels of ink in one piece may lie over a pixel (two in bold) from the ink that
Raqm draws, nor the reverse. For the reshaper, Raqm draws without ligatures and kerning. A presentation form may be 3
pixels further from that if it matches Raqm's drawing of the same form, and any distance in the few fonts that `raqm`
lists as having two designs.
"""
