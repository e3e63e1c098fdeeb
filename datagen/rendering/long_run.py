"""When to take up the compiled loops. They take half a second to load, which a short run would not win back."""

from types import ModuleType

_GLYPHS_BEFORE_COMPILING = 10_000  # about 200 lines, or three pages

loops: ModuleType | None = None  # `bitmap_loops`, once it pays. The results are the same without it
_painted = 0


def count_glyphs(count: int) -> None:
    global _painted
    _painted += count
    if loops is None and _painted > _GLYPHS_BEFORE_COMPILING:
        load_loops()


def load_loops() -> None:
    global loops
    from datagen.rendering import kernels as bitmap_loops

    loops = bitmap_loops
