"""The lexicons whose lines we compose: where each comes from, and its lines, which are kept on disk."""

from collections.abc import Iterator
from importlib.metadata import version

from datagen.cache import Findings, code_version
from datagen.corpus.lexicon import LICENCE
from datagen.errors import import_extra
from datagen.store.manifest import TextEntry

TEXT_CODE = ("corpus/**/*.py", "corpus/**/*.txt", "corpus/**/*.toml", "script/*.py")  # what makes and cleans text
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
    findings: Findings[list[str]] = Findings("lexicons", (name, version("wordfreq"), code_version(*TEXT_CODE)))
    return findings.get("lines", lambda: list(_compose(name)))


def _compose(name: str) -> Iterator[str]:
    from datagen.corpus.book_text import book_lines
    from datagen.corpus.running_text import running_lines
    from datagen.corpus.uthmani import uthmani_lines
    from datagen.corpus.vocalised import vocalised_lines

    own = {"books": book_lines, "vocalised": vocalised_lines, "uthmani": uthmani_lines}
    return own[name]() if name in own else running_lines(name.removesuffix("-text"))
