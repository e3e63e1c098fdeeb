"""Takes paragraphs and titles for a layout from the recipe's text."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

import regex

from datagen.arabic.controls import without_controls
from datagen.rendering.page.content.numbers import Digits
from datagen.rendering.page.content.vocabulary import vocabulary

_CLAUSE_END = regex.compile(r"[،؛:.!؟?,;(«]")
_GOES_ON = regex.compile("و|ف(?!ي )|ثم |أما |لكن|كما |في المقابل")
_LOOK_AHEAD = 12  # sentences
_MOST_PASSED = 800  # sentences, in search of a topic; the bundled prose has fewer
_MOST_WORDS = 120  # of a paragraph, unless one sentence is longer


class TextSource(NamedTuple):
    """The text that one page may print."""

    sentences: Iterator[str]  # those of the page's split, once each
    topic_of: Callable[[str], str | None] | None  # only the bundled prose has topics
    in_split: Callable[[int], bool]  # whether the nth of some things, dealt to the splits, goes to the page's
    language: str = "ar"  # or en, ar+en, fa or ur

    @property
    def bundled(self) -> bool:
        return self.topic_of is not None


class Prose:
    """Gives one page its sentences, paragraphs and titles.

    The bundled prose gets titles written for its topic, and the page's digits. Any other text gives its own words.
    A text that is shorter than the page starts again.
    """

    def __init__(self, source: TextSource, layout: str, digits: Digits, rng: Random) -> None:
        self._bundled, self._layout, self._digits, self._rng = source.bundled, layout, digits, rng
        self._topic_of = source.topic_of or (lambda _: None)
        self._sentences = cycle(source.sentences)
        self._coming = deque(islice(self._sentences, _LOOK_AHEAD if source.bundled else 1))
        self._titles: set[str] = set()
        self._find_topic(None)
        if source.bundled and self._topic_of(self._coming[-1]) != self.topic():
            self.change_topic()  # this one is about to end

    def topic(self) -> str | None:
        """Return the topic of the next sentence, if it has one."""
        return self._topic_of(self._coming[0])

    def _take(self) -> str:
        self._coming.append(next(self._sentences))
        return self._coming.popleft()

    def _find_topic(self, other_than: str | None) -> None:
        for _ in range(_MOST_PASSED):
            topic = self.topic()
            if topic is None or (topic != other_than and self._layout in vocabulary("topics")[topic]["used_in"]):
                return
            self._take()

    def change_topic(self) -> None:
        """Skip to a sentence on another topic."""
        if topic := self.topic():
            self._find_topic(topic)
            for _ in range(self._rng.randrange(_LOOK_AHEAD)):
                if self._topic_of(self._coming[-1]) == self.topic():
                    self._take()

    def start_afresh(self) -> None:
        """Go on to a sentence that can follow a heading: one of this topic that does not open with "and" or "so"."""
        topic = self.topic()
        fresh = (
            at for at, each in enumerate(self._coming) if self._topic_of(each) == topic and not _GOES_ON.match(each)
        )
        for _ in range(next(fresh, 0) if topic else 0):
            self._take()

    def sentence(self) -> str:
        sentence = self._take()
        self._find_topic(None)
        return self._digits(sentence) if self._bundled else sentence

    def sentences(self, count: int) -> list[str]:
        return [self.sentence() for _ in range(count)]

    def paragraph(self, least: int = 2, most: int = 5) -> list[str]:
        """Return the sentences of one paragraph."""
        sentences = [self.sentence()]
        for _ in range(self._rng.randint(least, most) - 1):
            if sum(sentence.count(" ") for sentence in sentences) < _MOST_WORDS:
                sentences.append(self.sentence())
        return sentences

    def words(self, count: int) -> list[str]:
        words = (word for _ in range(count) for word in without_controls(self.sentence()).split(" "))
        return list(islice(words, count))

    def headline(self) -> str:
        return self._title("headlines", 8)

    def title(self) -> str:
        return self._title("titles", 4)

    def label(self, most_words: int = 3) -> str:
        """Return a few words on the topic, for a diagram, a cell or a bullet."""
        return self._title("titles", most_words)

    def question(self) -> str:
        """Return a question on the topic, as a textbook asks."""
        return f"{self.title()}؟"

    def section(self) -> str:
        """Return the name of a newspaper's section."""
        topic = self.topic()
        return str(vocabulary("topics")[topic]["section"]) if topic else self._title("titles", 2)

    def _title(self, kind: str, most_words: int) -> str:
        if topic := self.topic():
            titles = vocabulary("topics")[topic][kind]
            title: str = self._rng.choice([each for each in titles if each not in self._titles] or titles)
            self._titles.add(title)
            return title
        sentence = without_controls(self.sentence())
        clause = _CLAUSE_END.split(sentence)[0].split()
        words = (clause if len(clause) > 1 else sentence.split())[:most_words]
        while len(words) > 2 and len(words[-1]) <= 3:  # most likely a particle
            words.pop()
        return " ".join(words)
