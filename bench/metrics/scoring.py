"""The user's choice of what counts as right."""

from dataclasses import dataclass

from bench.metrics.profiles import check_profile, join_words, normalise, split_words
from datagen import InputError


@dataclass(frozen=True)
class Scoring:
    """What counts as the same text or class; docs/metrics.md explains each."""

    profile: str = "standard"
    fold_persian: bool = False
    classes: str = "positional"
    fold_spelling: bool = False

    def __post_init__(self) -> None:
        check_profile(self.profile)
        if self.classes not in ("positional", "letters"):
            raise InputError(f"--classes is positional or letters, not {self.classes!r}")

    def text(self, text: str) -> str:
        return normalise(text, self.profile, self.fold_persian, self.fold_spelling)

    def words(self, text: str) -> list[str]:
        return split_words(text, self.profile, self.fold_persian, self.fold_spelling)

    def join(self, words: list[str]) -> str:
        return join_words(words, self.profile)
