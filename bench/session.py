"""One recognizer at work: making its model, asking it, and bringing it back after a crash."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Self

from bench.entrant import ENTRY_POINTS, Description, Entrant, as_entrant
from bench.process import Died, Process, Raised
from bench.timing import Cost, Timing
from datagen.errors import InputError
from datagen.recognizer import Context, Input
from datagen.sample import Record

Places = Sequence[tuple[str, int]]


def recognizers() -> list[str]:
    """Return the names of the installed recognizers."""
    return sorted(entry_points(group=ENTRY_POINTS).names)


def describe(recognizer: str) -> Description:
    """Return what a recognizer declares: its tasks, variants, options and so on."""
    with Session(recognizer) as session:
        return session.description


class Session:
    context: Context
    shipped: Path | None

    def __init__(self, recognizer: str | Entrant, threads: int = 1) -> None:
        if threads < 1:
            raise InputError("--threads must be at least 1")
        self.entrant, self.threads, self.timing = as_entrant(recognizer), threads, Timing()
        self._scratch = tempfile.TemporaryDirectory(prefix="bench-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)
        self._process = Process(threads, self.scratch)
        self._description: Description | None = None
        self._restore: Callable[[], object] = self._construct

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._scratch.cleanup()

    @property
    def description(self) -> Description:
        if self._description is None:
            self._description = self._call("describe", self.entrant.recognizer)
        return self._description

    def begin(self, task: str, seed: int = 0) -> None:
        """Check the entrant's settings, and learn whether it ships a model for the task."""
        self.context = Context(task, self.threads, seed)
        if self.entrant.model is not None and not self.description.loads:
            raise InputError(f"{self.description.name} has no `load`, so it takes no --model")
        self._construction = self._construct().seconds

    @property
    def needs_samples(self) -> bool:
        """Whether it can do the task only after training on data."""
        has_model = self.entrant.model or self.shipped or self.context.task in self.description.generates
        return self.description.fits and not has_model

    def make_ready(self) -> None:
        """Take the user's model, or the shipped one, or one trained on its own data, or the bare instance."""
        if path := self.entrant.model or self.shipped:
            self._adopt(Path(path))
        elif self.context.task in self.description.generates:
            self.fit(None)
            self.reload()
        else:
            self.timing.loads.append(self._construction)

    def fit(self, folder: Path | None, places: Places = (), checkpoints: Path | None = None) -> None:
        """Train a new instance, from the user's model if there is one."""
        name = self.description.name
        if not self.description.fits:
            raise InputError(f"{name} cannot be trained: it has no `fit`")
        if self.entrant.model is not None and not self.description.fine_tunes:
            raise InputError(f"{name} cannot go on from a model: leave out --model to train a new one")

        def train() -> Cost:
            self._construct(checkpoints or Path(tempfile.mkdtemp(dir=self.scratch)))
            if self.entrant.model is not None:
                self._call("load", Path(self.entrant.model))
            return self._call("fit", folder, places)

        self.timing.fits.append(train())
        self._restore = train

    def save(self, path: Path) -> None:
        self._call("save", path)

    def reload(self) -> None:
        """Put the trained model through its file, if it has one: that is what users get, and it survives a crash."""
        if self.description.saves and self.description.loads:
            path = self.scratch / "model.npz"
            path.unlink(missing_ok=True)
            self.save(path)
            self._adopt(path)

    def training_fingerprints(self) -> set[int]:
        return self._call("training_fingerprints")

    def answer(self, inputs: list[Input], timeout: float | None) -> tuple[list[Record], Cost]:
        """Raise `Raised` or `Died` if the batch fails."""
        if not self._process.alive:
            self._process = Process(self.threads, self.scratch)
            self._restore()
        # Plain values cross several times as fast as pickled arrays in dataclasses.
        parts = [(x.image.tobytes(), x.image.shape, x.kind, x.strokes, x.form, x.dpi) for x in inputs]
        return self._process.call("answer", self.context.task, parts, timeout=timeout)

    def note_memory(self) -> None:
        if self._process.alive:
            with suppress(Died, Raised):
                self.timing.peak_memory = max(self.timing.peak_memory, self._process.call("peak_memory"))

    def _construct(self, checkpoints: Path | None = None) -> Cost:
        self.shipped, cost = self._call("construct", self.entrant, replace(self.context, checkpoints=checkpoints))
        return cost

    def _adopt(self, path: Path) -> None:
        self._restore = partial(self._load, path)
        self.timing.loads.append(self._load(path))
        self.timing.model_sizes.append(path.stat().st_size)

    def _load(self, path: Path) -> float:
        return self._construct().seconds + self._call("load", path).seconds

    def _call(self, method: str, *arguments: Any) -> Any:
        """Make a call that the work cannot go on without."""
        if not self._process.alive:
            self._process = Process(self.threads, self.scratch)
        name = self.entrant.recognizer
        try:
            return self._process.call(method, *arguments)
        except Raised as error:
            raise InputError(str(error) if name in str(error) else f"{name}: {error}") from None
        except Died as error:
            raise InputError(f"{name} {error} in `{method}`") from None
