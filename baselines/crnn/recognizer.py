"""Give the CRNN the `Recognizer` interface: its options, training, reading and classifying."""

import filecmp
import math
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from baselines.crnn.letters.model import LetterClassifier, LetterModel
from baselines.crnn.line_reader import ModelReader
from baselines.crnn.model import CrnnModel, ReadingDefaults
from baselines.crnn.plan import TrainingPlan
from baselines.crnn.print_or_hand import PrintOrHandReader
from baselines.crnn.shape import SIZES
from baselines.layout.model import PageModel, shipped_page_model
from baselines.page import LineReader, ReadPage, markdown_of, read_page
from baselines.shared.language_tags import iso_codes
from baselines.shared.network.history import TrainingRun, check_schedule, file_names
from datagen import Sample
from datagen.arabic.languages import AUTO, FOLDS
from datagen.arabic.normalise import strip_marks
from datagen.core.arrays import Grey, Picture
from datagen.core.boxes import union
from datagen.core.errors import InputError, import_extra
from datagen.recognizer import Input, Line, Recognizer, UsualData

_SHIPPED = ("print", "handwriting", "books")
PRETRAINED_LETTERS = Path(__file__).with_name("letters") / "pretrained.npz"
_NEW_STEPS, _NEW_LEARNING_RATE = 3_600, 5e-3
_TUNING_STEPS, _TUNING_LEARNING_RATE = 500, 5e-4
_ENDLESS = 10**9  # steps
_SURVEYED_LABELS, _SURVEYED_IMAGES = 500, 40  # of the user's samples


class Crnn(Recognizer):
    """Convolutions, a BiLSTM and CTC, trained on generated lines alone.

    `language` (auto, ar, fa or ur) and `marks` say what to write, and what training keeps of its labels; by default
    they are as the model was trained. `ngram_weight` is that of the model's letter n-gram and word list. `shipped`
    names a shipped model, or else print is told from handwriting. `layout` is a page model of your own.
    The rest are for training. `recipe`, `fonts` and `text` say what to generate when no data is given; with data,
    `text` only gives the word list. `tune` starts from the shipped model, `size` names a new network, `rate` is the
    peak learning rate, and `minutes` is the CPU time to take in place of `steps`. `retain` is the share of
    the starting model that is averaged into the tuned one, which helps where the labels have errors.

    Training to classify letters takes `steps`, `rate` and `tune`, which is then on by default.
    """

    tasks = ("read", "parse", "classify")
    saves_npz = True
    datasets = {"read": UsualData("lines")}  # noqa: RUF012
    variants = {"hand": {"shipped": "handwriting"}, "books": {"shipped": "books"}}  # noqa: RUF012
    generates = ("read", "parse")
    fine_tunes = True
    colour_pages = True
    reads_in_parallel = True

    def __init__(
        self,
        recipe: str = "books",
        fonts: str | None = None,
        text: str | None = None,
        tune: bool | None = None,
        steps: int | None = None,
        rate: float | None = None,
        minutes: float | None = None,
        language: str | None = None,
        marks: bool | None = None,
        size: str | None = None,
        ngram_weight: float = 0.5,
        shipped: str | None = None,
        layout: Path | None = None,
        retain: float = 0.0,
    ) -> None:
        if shipped not in (None, *_SHIPPED):
            raise InputError(f"shipped is one of {', '.join(_SHIPPED)}, not {shipped!r}")
        language = language if language in (None, AUTO) else _known_language(language)
        if size is not None and size not in SIZES:
            raise InputError(f"size is one of {', '.join(SIZES)}, not {size!r}")
        if not 0 <= ngram_weight <= 2:
            raise InputError("ngram_weight must be from 0 to 2")
        check_schedule(steps, rate)
        if minutes is not None and not 0 < minutes < math.inf:
            raise InputError("minutes must be above 0")
        if not 0 <= retain < 1:
            raise InputError("retain must be from 0 to under 1")
        self.recipe, self.fonts, self.text = recipe, fonts, text
        self.tune, self.steps, self.rate, self.minutes = tune, steps, rate, minutes
        self.language, self.marks, self.size, self.ngram_weight = language, marks, size, ngram_weight
        self.shipped, self.layout, self.retain = shipped, layout, retain
        self.model: CrnnModel | None = None
        self._reader: LineReader | None = None
        self._tells_handwriting = False
        self._classifier: LetterClassifier | None = None

    def shipped_model(self) -> Path | None:
        return None if self.context.task == "classify" else _shipped(self.shipped or "print")

    def load(self, path: Path) -> None:
        task = "classify" if LetterModel.is_in(path) else "read"
        if self.context.task and (task == "classify") != (self.context.task == "classify"):
            raise InputError(f"{path} is a model for --task {task}, not {self.context.task}")
        if task == "classify":
            self._classifier = LetterClassifier(LetterModel.load(path), self.context.threads)
        else:
            self.model, self._reader = CrnnModel.load(path), None
            self._tells_handwriting = not self.shipped and filecmp.cmp(path, _shipped("print"), shallow=False)

    def save(self, path: Path) -> None:
        model = self._classifier.model if self._classifier else self.model
        assert model is not None, "fit or load comes first"
        model.save(path)

    def fit(self, samples: Sequence[Sample] | None) -> None:
        import_extra("torch", "train")
        if self.context.task == "classify":
            self._fit_letters(samples or ())
        else:
            self._fit_lines(samples)

    def _fit_letters(self, samples: Sequence[Sample]) -> None:
        from baselines.crnn.letters.training import train_letters

        if self.fonts or self.text or self.size or self.recipe != "books":
            raise InputError("recipe, fonts, text and size are for training on lines: leave them out to classify")
        start = self._classifier.model if self._classifier else None
        if start is None and self.tune is not False:
            start = LetterModel.load(PRETRAINED_LETTERS)
            if any(self.context.unseen_font in stage.get("font_names", ()) for stage in start.history):
                start = None
        words = ["bench", "train", "--recognizer", "crnn", "--task", "classify", "--seed", str(self.context.seed)]
        words += ["--data", "DATA"] + ["--model", "MODEL"] * (self._classifier is not None)
        command = shlex.join(words + ["--option", "tune=false"] * (start is None))
        model = train_letters(samples, start, command, self.steps, self.rate, self.context)
        self._classifier = LetterClassifier(model, self.context.threads)

    def _fit_lines(self, samples: Sequence[Sample] | None) -> None:
        from baselines.crnn.stream import TrainingStream
        from baselines.crnn.training import train
        from baselines.shared.network.recipes import describe_recipe, recipe_settings
        from datagen.text.sources import read_lines

        start = self.model or (self._model_to_tune(samples) if self.tune else None)
        start = start and start.with_room()
        steps = self.steps or (_ENDLESS if self.minutes else _TUNING_STEPS if start else _NEW_STEPS)
        learning_rate = self.rate or (_TUNING_LEARNING_RATE if start else _NEW_LEARNING_RATE)
        shape = start.shape if start else SIZES[self.size or "small"]
        if self.size and not SIZES[self.size].is_like(shape):
            raise InputError(f"size={self.size} is for a new network: the model to go on from has another shape")
        language, marks = self._options(start)
        if self.marks is None and samples is not None:  # transcribers often leave out the marks that are printed
            texts = (sample.truth.get("text", "") for sample in _spread(samples, _SURVEYED_LABELS))
            marks = any(strip_marks(text) != text for text in texts)
        own_text = samples is not None or bool(self.text)
        plan = TrainingPlan(shape, steps, learning_rate, language, marks, own_text, self.minutes, self.retain)
        manifest: TrainingRun = {"command": self._command(samples is not None, plan)}
        if samples is None:
            samples = stream = TrainingStream(recipe_settings(self.recipe, self.context.seed, self.fonts, self.text))
            manifest |= describe_recipe(stream.recipe)
            corpus: Iterable[str] = stream.texts()
        elif self.fonts or self.recipe != "books":
            raise InputError("recipe and fonts say what to generate: give either them or data to train on")
        elif not len(samples):
            raise InputError("there are no samples to train on")
        else:
            manifest["samples"] = len(samples)
            corpus = list(read_lines([self.text], Counter(), has_encoding_option=False)) if self.text else ()
        self.model = train(samples, corpus, start, manifest, plan, self.context)
        self._reader, self._tells_handwriting = None, False

    def read(self, inputs: Sequence[Input]) -> list[list[Line]]:
        return [
            self._read_page(each.image).placed_lines() if each.kind == "page" else self._read_line(each.image)
            for each in inputs
        ]

    def parse(self, inputs: Sequence[Input]) -> list[str]:
        return [markdown_of(self._read_page(each.image)) for each in inputs]

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        assert self._classifier is not None, "fit or load comes first"
        return list(map(self._classifier, inputs))

    def _model_to_tune(self, samples: Sequence[Sample] | None) -> CrnnModel:
        """Return the shipped model that is named, or else the one that reads most of the samples better."""
        if self.shipped or not samples:
            return CrnnModel.load(_shipped(self.shipped or "print"))
        surveyed = _spread(samples, _SURVEYED_LABELS)
        scanned = [sample for sample in surveyed if sample.truth.get("origin")] or surveyed
        images = [sample.image for sample in _spread(scanned, _SURVEYED_IMAGES)]
        printed, handwritten = self._print_or_hand(CrnnModel.load(_shipped("print"))).read(images)
        return CrnnModel.load(_shipped("handwriting" if 2 * len(handwritten) > len(printed) else "print"))

    def _options(self, model: CrnnModel | None) -> tuple[str, bool]:
        """Return the language, and whether marks are read: as given, or else as the model was tuned."""
        language, marks = model.defaults if model else ReadingDefaults(AUTO, True)
        return self.language or language, marks if self.marks is None else self.marks

    def line_reader(self) -> LineReader:
        """Return the function that reads the images of one page's lines."""
        assert self.model is not None, "fit or load comes first"
        # Not on loading: a model that can't do what is asked may be about to learn it.
        if self._reader is None:
            self._reader = (self._print_or_hand if self._tells_handwriting else self._reader_of)(self.model)
        return self._reader

    def _reader_of(self, model: CrnnModel) -> ModelReader:
        return ModelReader(model, *self._options(model), self.ngram_weight, self.context.threads)

    def _print_or_hand(self, printed: CrnnModel) -> PrintOrHandReader:
        return PrintOrHandReader(self._reader_of(printed), self._open_handwriting)

    def _open_handwriting(self) -> ModelReader:
        return self._reader_of(CrnnModel.load(_shipped("handwriting")))

    def _read_line(self, image: Grey) -> list[Line]:
        (reading,) = self.line_reader()([image])
        words = [word._replace(box=(*word.box[:3], min(word.box[3], len(image)))) for word in reading.words]
        return [Line(union(word.box for word in words), reading.text, words)] if words else []

    def _read_page(self, image: Picture) -> ReadPage:
        return read_page(image, self._page_model, self.line_reader())

    @cached_property
    def _page_model(self) -> PageModel:
        threads = self.context.threads
        return PageModel.load(self.layout, threads) if self.layout else shipped_page_model(threads)

    def _command(self, has_data: bool, plan: TrainingPlan) -> str:
        """Return the command for this training, without the folders of this machine."""
        sources = {"recipe": "" if has_data else self.recipe, "fonts": self.fonts, "text": self.text}
        options = [f"{name}={file_names(value)}" for name, value in sources.items() if value]
        options += [f"size={self.size}"] * bool(self.size) + [f"language={plan.language}"] * (plan.language != AUTO)
        options += ["marks=false"] * (not plan.marks) + ["tune=true"] * bool(self.tune)
        options += [f"shipped={self.shipped}"] * bool(self.tune and self.shipped)
        options += [f"minutes={plan.minutes:g}"] if plan.minutes else []
        options += [f"retain={plan.retain:g}"] if plan.retain else []
        options += [f"steps={plan.steps}"] * (plan.steps != _ENDLESS) + [f"rate={plan.learning_rate:g}"]
        words = ["bench", "train", "--recognizer", "crnn", "--seed", str(self.context.seed)]
        words += ["--data", "DATA"] * has_data + ["--model", "MODEL"] * (self.model is not None)
        return shlex.join(words + [word for option in options for word in ("--option", option)])


def _shipped(name: str) -> Path:
    return Path(__file__).with_name(f"{name}.npz")


def _spread(samples: Sequence[Sample], count: int) -> list[Sample]:
    """Return at most so many of the samples, from all over."""
    return [samples[number] for number in range(0, len(samples), len(samples) // count + 1)]


def _known_language(tags: str) -> str:
    """Return the language that a tag names. Tesseract's `fas+eng` will do, since Latin is read in every language."""
    languages = {tag if tag in FOLDS else iso_codes(tag)[0] for tag in tags.split("+")} - {"en"}
    if len(languages) != 1 or not languages <= FOLDS.keys():
        raise InputError(f"crnn has no model for the language {tags!r}: language is one of {AUTO}, {', '.join(FOLDS)}")
    return languages.pop()
