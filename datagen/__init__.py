"""Synthetic Arabic OCR datasets with exact truth.

The names in `__init__.pyi` are the public interface, with `datagen.recognizer`; see docs/python.md.
"""

import lazy_loader

# Lazily, so that `--help` imports no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
