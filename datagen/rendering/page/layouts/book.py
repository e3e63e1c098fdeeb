"""Lays out prose as `plain` does, but chooses its own columns, alignment, headings, footnotes and page numbers."""

from datagen.rendering.page.layouts.plain import lay_out

__all__ = ["DEFAULTS", "lay_out"]

DEFAULTS = {"columns": "1,2", "align": "ragged,spaces,kashida", "headings": 0.25, "footnotes": 0.5, "page_numbers": 1}
