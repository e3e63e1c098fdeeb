"""Measures Arabic recognizers: how accurate and how fast they are, and whether they got worse.

The names in `__init__.pyi` are the public interface. Every submodule is internal.
"""

import lazy_loader

from datagen.recognizer import Context, Detection, Input, Line, Published, Recognizer, UsualData, Word

# Lazily, so that `--help` imports no NumPy.
__getattr__, _, _lazy_names = lazy_loader.attach_stub(__name__, __file__)
__all__ = ["Context", "Detection", "Input", "Line", "Published", "Recognizer", "UsualData", "Word"]
__all__ += _lazy_names
