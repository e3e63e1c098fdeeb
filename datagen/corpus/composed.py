"""The lexicons whose lines we compose: where each comes from, and its lines, which are kept on disk."""

import hashlib
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from datagen.cache import Findings
from datagen.corpus.lexicon import LICENCE
from datagen.errors import import_extra
from datagen.store.manifest import TextEntry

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
    folder, digest = Path(__file__).parent, hashlib.sha256()
    for file in sorted([*folder.rglob("*"), *folder.with_name("script").glob("*.py")]):
        if file.suffix in (".py", ".txt", ".toml"):
            digest.update(file.read_bytes())
    findings: Findings[list[str]] = Findings("lexicons", (name, version("wordfreq"), digest.hexdigest()))
    return findings.get("lines", lambda: list(_compose(name)))


def _compose(name: str) -> Iterator[str]:
    from datagen.corpus.book_text import book_lines
    from datagen.corpus.running_text import running_lines
    from datagen.corpus.uthmani import uthmani_lines
    from datagen.corpus.vocalised import vocalised_lines

    own = {"books": book_lines, "vocalised": vocalised_lines, "uthmani": uthmani_lines}
    return own[name]() if name in own else running_lines(name.removesuffix("-text"))
