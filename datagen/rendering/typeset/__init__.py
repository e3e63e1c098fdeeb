"""Sets text in lines: cuts it into runs, shapes those, and places their glyphs' cached bitmaps."""
