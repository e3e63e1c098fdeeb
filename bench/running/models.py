"""Loads or trains the model that answers: the user's, the shipped one, or a new one (docs/recognizers.md)."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bench.running.timing import RunCosts
from bench.worker.client import Worker
from bench.worker.requests import Construct, Fit, Load, Save
from datagen import Dataset, InputError
from datagen.core.truth import Truth
from datagen.recognizer import Context


class Models:
    """Makes a worker's models for one task, each in a new instance, and notes what they cost.

    It starts with a bare instance, so a bad option is refused before any work.
    """

    def __init__(self, worker: Worker, task: str, seed: int = 0) -> None:
        self._worker, self._about, self._context = worker, worker.description, Context(task, worker.threads, seed)
        self._given = None if worker.entrant.model is None else Path(worker.entrant.model)
        if self._given and not self._about.loads:
            raise InputError(f"{self._about.name} has no `load`, so it takes no --model")
        self._bare = worker.build(Construct(worker.entrant, self._context))
        self._pretrained = self._given or self._bare.shipped_model
        self._generates = task in self._about.generates
        self.costs = RunCosts()

    @property
    def need_samples(self) -> bool:
        """Whether the recognizer can do the task only after training on data."""
        return self._about.fits and not (self._pretrained or self._generates)

    @property
    def must_train(self) -> bool:
        """Whether `use_pretrained` has to train a model first."""
        return self._generates and not self._pretrained

    def use_pretrained(self) -> None:
        """Take the user's model, or the shipped one, or one trained on its own data, or the bare instance."""
        if self._pretrained:
            self._load(self._pretrained)
        elif self._generates:
            self.train(None)
            self.reload()
        else:
            self.costs.loads.append(self._bare.cost.seconds)

    def train(
        self,
        dataset: Dataset | None,
        rows: Sequence[Truth] = (),
        checkpoints: Path | None = None,
        unseen_font: str | None = None,
    ) -> None:
        """Train on `rows`, or with no dataset on what the recognizer generates. Go on from the user's model, if any."""
        if not self._about.fits:
            raise InputError(f"{self._about.name} cannot be trained: it has no `fit`")
        if self._given and not self._about.fine_tunes:
            raise InputError(f"{self._about.name} cannot go on from a model: leave out --model to train a new one")
        worker = self._worker
        context = replace(self._context, checkpoints=checkpoints, unseen_font=unseen_font)
        worker.build(Construct(worker.entrant, context, to_train=True))
        if self._given:
            worker.build(Load(self._given))
        folder = None if dataset is None else dataset.path.absolute()
        self.costs.fits.append(worker.build(Fit(folder, [(row["split"], row["row"]) for row in rows])))

    def reload(self) -> None:
        """Put the trained model through its file, if it has one: that is what users get, and it survives a crash."""
        if self._about.saves and self._about.loads:
            path = self._worker.scratch / "model.npz"
            path.unlink(missing_ok=True)
            self._worker.call(Save(path))
            self._load(path)

    def _load(self, path: Path) -> None:
        instance = self._worker.build(Construct(self._worker.entrant, self._context))
        self.costs.loads.append(instance.cost.seconds + self._worker.build(Load(path)).seconds)
        self.costs.model_sizes.append(path.stat().st_size)
