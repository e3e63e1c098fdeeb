"""Users' effects import `Sheet` from here, as 0.1's manual showed them."""

from datagen.compose.sheet import Sheet

__all__ = ["Sheet"]
