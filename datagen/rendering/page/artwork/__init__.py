"""Draws what is not text: outlines, photographs, portraits and clip art. Nothing here reads a file."""
