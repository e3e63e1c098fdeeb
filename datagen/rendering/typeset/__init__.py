"""From text and fonts to placed ink: bidi runs, the two shapers, the glyph cache, line and page."""
