"""Tune a recognizer on a collection in rounds, each of which labels the lines with the model of the one before."""

import logging
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from bench.adapters.entrant import Description, Entrant
from bench.adapting.lessons import lesson
from bench.adapting.sure_words import sure_words
from bench.adapting.trial import WORDS, Trial, choose_trial, words_of
from bench.adapting.workshop import Workshop
from bench.aligning.align import label_lines
from bench.aligning.scanned_lines import Draft, draft_lines, store_lines
from bench.running.training import train
from datagen import Dataset, InputError, Sample, fit, read_recipe
from datagen.arabic.languages import language_of
from datagen.core.files.atomic import write_atomic
from datagen.core.truth import Truth
from datagen.core.wording import counted
from datagen.generate.recipe.mix import overridden
from datagen.text.running_text import word_frequencies

# For each round: its share of the time that is left, and the share of the unlabelled lines' words that it learns.
ROUNDS = ((0.2, 0.4), (0.35, 0.5), (1.0, 0.6))
_RATE = 0.002  # the peak learning rate, for a recognizer that takes one
_RETAINED = 0.3  # of the starting model, after a round that had only the model's own word for the scans
_LEAST_MINUTES = 0.02
_OVERHEAD = 12  # CPU seconds of a round, besides its training and its reading
_TRAINING_SHARE = 0.93  # of the rest; drawing the lines takes what is over
_SPECIMENS = 40  # labelled lines, with which no draft is needed to fit a recipe
_LINE_LENGTH = 200  # characters, at which the text is cut into the lines of a corpus

log = logging.getLogger("bench")


@dataclass
class Adaptation:
    """One adaptation's material, and its stages."""

    workshop: Workshop
    old: Entrant
    about: Description
    lines: Dataset  # the scans' lines, and then the transcribed ones, which have a text
    text: str  # the user's, or nothing
    minutes: float
    recipe: str | None  # to generate from, in place of a fitted one
    fonts: str | None
    seed: int
    cores: int
    timeout: float

    def tune(self) -> Entrant:
        """Return the recognizer with its model after the last round."""
        start = entrant = self.old
        drafts = self.first_drafts
        for number, (share, sure_share) in enumerate(ROUNDS, 1):
            name = f"round-{number}"
            labels = self.labels(drafts, number - 1)
            labels = {at: text for at, text in labels.items() if at not in self._held_out}
            learns_letters = bool(self.text) and number == 1  # until then, its readings may lack the language's
            sure = {} if learns_letters else sure_words(drafts, {*labels, *self._held_out}, sure_share)
            settings = self._settings | {"seed": self.seed + number}
            minutes = self.workshop.stage(f"{name} minutes", partial(self._minutes_for, number, share))
            log.info(
                "round %d of %d, for %.1f CPU minutes: %s, %s, and generated lines",
                *(number, len(ROUNDS), minutes, counted(len(labels), "labelled line")),
                counted(sum(map(len, sure.values())), "sure word"),
            )
            self._store(name, lesson, self.lines, labels, sure, settings, minutes)
            # Errors add up over rounds of self-training, so each of those starts from the same model.
            is_taught = learns_letters or bool(labels)
            entrant = self._trained(start, name, minutes, 0 if is_taught else _RETAINED)
            start, drafts = entrant if is_taught else start, self.drafts(entrant, number)
        return entrant

    @cached_property
    def first_drafts(self) -> list[Draft]:
        """What the old model reads in each line."""
        return self.drafts(self.old, 0)

    @cached_property
    def trial(self) -> Trial:
        """The lines that are held out."""
        aligned, drafts = self.labels(self.first_drafts, 0), [draft.text for draft in self.first_drafts]
        if not any(drafts) and not self._transcribed:
            raise InputError("the recognizer read nothing in any line of the scans")
        return choose_trial(self._transcribed, aligned, drafts, self.seed)

    def drafts(self, entrant: Entrant, rounds: int) -> list[Draft]:
        """Return what the model of so many rounds reads in each line."""

        def read() -> tuple[list[Draft], float]:
            began = self.workshop.cpu_seconds
            return draft_lines(entrant, self.lines, self.cores, self.timeout), self.workshop.cpu_seconds - began

        drafts, self._reading_seconds = self.workshop.stage(f"drafts {rounds}", read)
        return [Draft(*draft) for draft in drafts]

    def labels(self, drafts: list[Draft], rounds: int) -> dict[int, str]:
        """Return the transcriptions, and the labels that the text gives to the drafts of so many rounds."""

        def align() -> list[tuple[int, str]]:
            scanned = [draft.text for number, draft in enumerate(drafts) if number not in self._transcribed]
            found = label_lines(scanned, self.text).texts if self.text and scanned else {}
            if self.text:
                log.info("found %s of %s in the text", f"{len(found):,}", counted(len(scanned), "line"))
            return list(found.items())

        return dict(self.workshop.stage(f"labels {rounds}", align)) | self._transcribed

    def error(self, entrant: Entrant, rounds: int) -> float:
        """Return a model's error on the held-out lines."""
        if self.trial.kind != WORDS:
            drafts = self.drafts(entrant, rounds)
            return self.trial.error([drafts[number].text for number in self.trial.lines], ())
        # A model that is led by a word list would be marking its own work.
        unled = replace(entrant, options={**entrant.options, **self._known(ngram_weight=0)})
        self._store("held-out", self._samples, dict.fromkeys(self.trial.lines, ""))
        drafts = draft_lines(unled, Dataset(self.workshop.folder / "held-out"), 1, self.timeout)
        words = self._corpus.read_text(encoding="utf-8") if self._corpus else " ".join(word_frequencies(self._language))
        return self.trial.error([draft.text for draft in drafts], set(words_of(words)))

    @cached_property
    def _transcribed(self) -> dict[int, str]:
        return {number: record["text"] for number, record in enumerate(self.lines.records()) if record["text"]}

    @cached_property
    def _held_out(self) -> set[int]:
        return self.trial.copies([self._transcribed.get(at, draft.text) for at, draft in enumerate(self.first_drafts)])

    @cached_property
    def _language(self) -> str:
        """The language that most of the lines seem to be in."""
        texts = self._transcribed.values() or (draft.text for draft in self.first_drafts)
        return Counter([*filter(None, map(language_of, texts)), "ar"]).most_common(1)[0][0]

    @cached_property
    def _corpus(self) -> Path | None:
        """The file of the user's words, without those of the held-out lines."""
        if not self.text:
            return None
        known = " ".join(text for number, text in self._transcribed.items() if number not in self._held_out)
        path = self.workshop.folder / "text.txt"

        def write() -> None:
            text = f"{self.trial.without_its_words(self.text)} {known}"
            write_atomic(path, "\n".join(re.findall(rf"\S.{{0,{_LINE_LENGTH}}}\S*", text)).encode())

        self.workshop.stage("text", write)
        return path

    @cached_property
    def _settings(self) -> dict[str, Any]:
        """The settings of the generated lines."""
        path = self.workshop.folder / "recipe.toml"

        def fit_recipe() -> None:
            texts = {number: draft.text for number, draft in enumerate(self.first_drafts) if draft.text}
            labels = self.labels(self.first_drafts, 0)
            texts = labels if len(labels) >= _SPECIMENS else texts | labels
            self._store("specimens", self._samples, {at: texts[at] for at in texts.keys() - self._held_out or texts})
            nearest = fit(self.workshop.folder / "specimens", path, fonts=self.fonts, force=True).fonts[0]
            log.info("fitted a recipe; the nearest font is %s", nearest.id)

        if not self.recipe:
            self.workshop.stage("recipe", fit_recipe)
        words = {"text": self._corpus} if self._corpus else {"lexicon": f"{self._language}-text"}
        fixed = {"line_words": (3, 8), "splits": (1, 0, 0), "masks": False}
        return overridden(
            read_recipe(self.recipe or path), words | fixed | {"language": "und" if self._corpus else self._language}
        )

    def _minutes_for(self, number: int, share: float) -> float:
        overhead = (len(ROUNDS) + 1 - number) * (_OVERHEAD + self._reading_seconds)
        left = 60 * self.minutes - self.workshop.cpu_seconds - overhead
        return round(max(share * left / 60 * _TRAINING_SHARE, _LEAST_MINUTES), 2)

    def _trained(self, entrant: Entrant, name: str, minutes: float, retain: float) -> Entrant:
        """Return the recognizer after a round."""
        options = self._known(minutes=minutes, rate=_RATE, retain=retain)
        if entrant is self.old:
            options |= self._known(text=str(self._corpus)) if self._corpus else self._known(language=self._language)
            options |= {} if entrant.model else self._known(tune=True)
        model, learner = (
            self.workshop.folder / f"{name}.model",
            replace(entrant, options={**options, **entrant.options}),
        )

        def learn() -> None:
            data = self.workshop.folder / name
            train(
                learner,
                data,
                out=model,
                task="read",
                threads=self.cores,
                seed=self.seed,
                force=True,
                timeout=self.timeout,
            )

        self.workshop.stage(f"{name} model", learn)
        shutil.rmtree(self.workshop.folder / name, ignore_errors=True)
        return replace(self.old, model=model)

    def _store(self, name: str, samples: Callable[..., Iterable[Sample]], *arguments: Any) -> None:
        self.workshop.stage(f"{name} lines", lambda: len(store_lines(samples(*arguments), self.workshop.fresh(name))))

    def _samples(self, texts: dict[int, str]) -> Iterator[Sample]:
        for number, record in enumerate(self.lines.records()):
            if number in texts:
                yield Sample(self.lines.image(record), Truth(split="train", text=texts[number]))

    def _known(self, **options: Any) -> dict[str, Any]:
        """Return those of some options that the recognizer has."""
        return {name: value for name, value in options.items() if name in self.about.options}
