"""What is found out about a font's glyphs by drawing them, kept on disk between runs."""

from collections.abc import Callable

import uharfbuzz as hb

from datagen.core.cache import DiskCache, code_version


class GlyphVerdicts(dict[int, bool]):
    """Each glyph's answer to one question. `subject` names the font, and all else that it depends on."""

    def __init__(self, question: str, subject: object, judge: Callable[[int], bool]) -> None:
        versions = code_version(), hb.version_string()
        self._findings: DiskCache[bool] = DiskCache("glyphs", (question, subject, versions))
        self._judge = judge

    def __missing__(self, glyph: int) -> bool:
        self[glyph] = verdict = self._findings.get(str(glyph), lambda: self._judge(glyph))
        return verdict
