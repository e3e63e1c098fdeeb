"""Takes paragraphs, titles and questions for a layout from the recipe's text."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

import regex

from datagen.arabic.controls import without_controls
from datagen.rendering.page.content.vocabulary import vocabulary
from datagen.text.digits import Digits
from datagen.text.grammar import grammar
from datagen.text.languages import BILINGUAL

_CLAUSE_END = regex.compile(r"[،؛:.!؟?,;(«۔]")
_GOES_ON = regex.compile("و|ف(?!ي )|ثم |أما |لكن|كما |في المقابل")
_MOST_WORDS = 120  # of a paragraph, unless one sentence is longer
_TRIES = 8
_IN_ENGLISH = 0.15  # the share of a bilingual page's paragraphs and labels
_WRITTEN_TITLES = 0.25


class TextSource(NamedTuple):
    """The text that one page may print."""

    sentences: Iterator[str]  # those of the page's split, once each
    on_topic: Callable[[str, str], Iterator[str]] | None  # by language and topic; only our own prose has topics
    in_split: Callable[[int], bool]  # whether the nth of some things, shared among the splits, goes to the page's
    language: str = "ar"  # one of `text.languages.LANGUAGES`
    entries: Iterator[str] = iter(())  # the user's sentences again, for names and goods

    @property
    def bundled(self) -> bool:
        return self.on_topic is not None


class Prose:
    """Gives one page its sentences, paragraphs and titles.

    Our own prose keeps to a topic that suits the layout, with titles for it, and takes the page's digits. Any other
    text gives its own words, and starts again if it is shorter than the page.
    """

    def __init__(self, source: TextSource, layout: str, digits: Digits, rng: Random) -> None:
        self._source, self._digits, self._rng = source, digits, rng
        self._streams: dict[tuple[str, str | None], Iterator[str]] = {}
        self._titles: set[str] = set()
        self._topic: str | None = None
        self._topics = _topics_for(layout, source.language) if source.bundled else []
        self._afresh = False
        self.change_topic()

    def topic(self) -> str | None:
        """Return the topic of the next sentence, if it has one."""
        return self._topic

    def change_topic(self) -> None:
        """Go on to another topic."""
        if others := [topic for topic in self._topics if topic != self._topic]:
            self._topic = self._rng.choice(others)

    def start_afresh(self) -> None:
        """Go on to a sentence that can follow a heading: one that does not open with "and" or "so"."""
        self._afresh = self._topic is not None

    def sentence(self) -> str:
        return self._sentence(self._source.language)

    def sentences(self, count: int) -> list[str]:
        return [self.sentence() for _ in range(count)]

    def paragraph(self, least: int = 2, most: int = 5) -> list[str]:
        """Return the sentences of one paragraph."""
        language = self._language()
        sentences = [self._sentence(language)]
        for _ in range(self._rng.randint(least, most) - 1):
            if sum(sentence.count(" ") for sentence in sentences) < _MOST_WORDS:
                sentences.append(self._sentence(language))
        return sentences

    def words(self, count: int) -> list[str]:
        words = (word for _ in range(count) for word in without_controls(self.sentence()).split(" "))
        return list(islice(words, count))

    def headline(self) -> str:
        return self._title("headline", 8)

    def title(self) -> str:
        return self._title("title", 4)

    def label(self, most_words: int = 3) -> str:
        """Return a few words on the topic, for a diagram, a cell or a bullet."""
        if not self._topic:
            return self._opening(most_words)
        language = self._language()
        for _ in range(_TRIES):
            label = self._compose("title" if most_words > 2 else "thing", language)
            if label.count(" ") < most_words and label not in self._titles:
                break
        self._titles.add(label)
        return " ".join(label.split()[:most_words])

    def question(self) -> str:
        """Return a question on the topic, as a textbook asks."""
        if self._topic:
            return self._compose("question", self._source.language)
        return self._opening(9) + ("?" if self._source.language == "en" else "؟")

    def section(self) -> str:
        """Return the name of a newspaper's section."""
        if not self._topic:
            return self._opening(2)
        return str(vocabulary("topics", self._source.language)[self._topic]["section"])

    def _language(self) -> str:
        language = self._source.language
        return "en" if language == BILINGUAL and self._topic and self._rng.random() < _IN_ENGLISH else language

    def _topic_in(self, language: str) -> str:
        """Return the topic or, if a bilingual page's English lacks it, one that every language has."""
        return self._topic if self._topic and self._topic in grammar(language[:2]).topics else "travel"

    def _sentence(self, language: str) -> str:
        source, key = self._source, (language, self._topic)
        if key not in self._streams:
            own = source.on_topic
            self._streams[key] = cycle(own(language, self._topic_in(language)) if own else source.sentences)
        for sentence in islice(self._streams[key], _TRIES):
            if not (self._afresh and _GOES_ON.match(sentence)):
                break
        self._afresh = False
        return self._digits.in_prose(sentence) if source.bundled and language != "en" else sentence

    def _compose(self, rule: str, language: str) -> str:
        text = grammar(language[:2]).compose(rule, self._topic_in(language), self._rng)
        return text if language == "en" else self._digits.in_prose(text)

    def _title(self, rule: str, most_words: int) -> str:
        if not self._topic:
            return self._opening(most_words)
        language = self._source.language
        written = vocabulary("topics")[self._topic].get(f"{rule}s") if language.startswith("ar") else None
        for _ in range(_TRIES):
            use_written = written and self._rng.random() < _WRITTEN_TITLES
            title: str = self._rng.choice(written) if written and use_written else self._compose(rule, language)
            if title not in self._titles and title.count(" ") <= most_words:
                break
        self._titles.add(title)
        return title

    def _opening(self, most_words: int) -> str:
        """Return the first words of the next sentence."""
        sentence = without_controls(self.sentence())
        clause = _CLAUSE_END.split(sentence)[0].split()
        words = (clause if len(clause) > 1 else sentence.split())[:most_words]
        while len(words) > 2 and len(words[-1]) <= 3:  # most likely a particle
            words.pop()
        return " ".join(words)


def _topics_for(layout: str, language: str) -> list[str]:
    """Return the topics that name the layout, or else those that suit any."""
    uses = {topic: vocabulary("topics")[topic]["used_in"] for topic in grammar(language[:2]).topics}
    return [topic for topic in uses if layout in uses[topic]] or [topic for topic in uses if "any" in uses[topic]]
