"""The lexicons whose lines we compose: where each comes from, and its lines, which are kept on disk."""

from collections.abc import Iterator
from importlib.metadata import version

from datagen.core.cache import DiskCache, code_version
from datagen.core.errors import import_extra
from datagen.core.provenance import TextEntry
from datagen.text.lexicon import LICENCE

SOURCES: dict[str, TextEntry] = {
    "books": {"name": "wordfreq (books)", "licence": LICENCE},
    **{
        f"{code}-text": {"name": f"wordfreq ({code}) with model-written phrases", "licence": LICENCE}
        for code in ("ar", "fa", "ur")
    },
    "vocalised": {"name": "model-written roots, patterns and words", "licence": "MIT"},
    "uthmani": {"name": "model-written roots, patterns and words in Uthmani spelling", "licence": "MIT"},
}


def composed_lines(name: str) -> list[str]:
    import_extra("wordfreq", "lexicon")  # the manifest of any lexicon names its version
    findings: DiskCache[list[str]] = DiskCache("lexicons", (name, version("wordfreq"), code_version()))
    return findings.get("lines", lambda: list(_compose(name)))


def _compose(name: str) -> Iterator[str]:
    from datagen.text.book_text import book_lines
    from datagen.text.running_text import running_lines
    from datagen.text.uthmani import uthmani_lines
    from datagen.text.vocalised import vocalised_lines

    own = {"books": book_lines, "vocalised": vocalised_lines, "uthmani": uthmani_lines}
    return own[name]() if name in own else running_lines(name.removesuffix("-text"))
