"""Manages an unfinished dataset: claims its folder, resumes it, and puts it in place.

`FOLDER/.work` holds the plan, the locks, and a receipt for each finished shard. A dataset that will
replace another is built in `.work/staged`, so the old one stays whole until the new one is.
"""

import hashlib
import logging
import os
import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from types import TracebackType
from typing import Self

import orjson
from filelock import FileLock, Timeout

from datagen.core.errors import InputError
from datagen.core.files.atomic import open_atomic, write_atomic
from datagen.core.sample import SPLITS
from datagen.dataset.comparison import SettingsOf, differences
from datagen.dataset.file_names import MANIFEST, METADATA, WORK, files_under, loader_files, own_files
from datagen.dataset.hugging_face import TypeCheck, write_typed_records
from datagen.dataset.manifest import (
    FORMAT,
    Manifest,
    dataset_digest,
    encode_manifest,
    library_versions,
    other_release,
    read_manifest,
)
from datagen.dataset.shard import ShardWriter

log = logging.getLogger("datagen")

# The workers of a killed run hold its lock for a moment longer.
_LOCK_PATIENCE = 2.0


class Workspace:
    """Holds a dataset's folder for one run, or for part `part` = (I, N) of one.

    `description` is the head of the manifest. On entry `finished` says that the folder already
    holds this very dataset; otherwise write shards with `writer`, then call `finish`.
    """

    def __init__(
        self,
        folder: Path,
        description: Manifest,
        *,
        force: bool = False,
        part: tuple[int, int] = (0, 1),
        settings_of: SettingsOf | None = None,
    ) -> None:
        self.folder, self.work = folder, folder / WORK
        self.description: Manifest = {"format": FORMAT, **description}
        self.description["versions"] = library_versions() | description.get("versions", {})
        self.force, self.part, self.settings_of = force, part, settings_of
        self.finished = False
        self._run_lock = FileLock(self.work / "run-{}-of-{}.lock".format(*part))

    @property
    def writer(self) -> ShardWriter:
        """The writer of this dataset's shards."""
        root = self.work / "staged" if (self.work / "staged").is_dir() else self.folder
        return ShardWriter(root, self.work / "receipts", bool(self.description.get("pack")))

    def __enter__(self) -> Self:
        if not self.work.is_dir() and self._is_finished():
            self.finished = True
            return self
        with self._exclusively():
            self._refuse_other_runs()
            try:
                self.finished = self._is_finished()
            except InputError:
                self._tidy_if_unused()
                raise
            if self.finished:
                self._tidy_if_unused()
            else:
                self._prepare()
                self._run_lock.acquire()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._run_lock.release()

    def finished_shards(self) -> set[int]:
        """Return the numbers of the shards that have a receipt."""
        return {int(name) for name in os.listdir(self.writer.receipts) if name.isdigit()}

    def discard(self) -> None:
        """Remove what this dataset has written so far, unless another run is still at it."""
        with self._exclusively():
            self._run_lock.release()
            if not self._other_runs(patience=0):
                if self.writer.root == self.folder:
                    self._remove_files(self.description["kind"])
                shutil.rmtree(self.work, ignore_errors=True)
        with suppress(OSError):
            self.folder.rmdir()

    def finish(self, shards: int, skipped: Counter[str]) -> Manifest | None:
        """Put the dataset in place and return its manifest; None if other parts have yet to end."""
        with self._exclusively():
            self._run_lock.release()
            if self._other_runs(patience=0) or not self.finished_shards().issuperset(range(shards)):
                return None
            manifest = self._join_receipts(shards, skipped)
            if (self.folder / MANIFEST).exists():
                os.replace(self.folder / MANIFEST, self.work / "replaced.json")
            if (self.work / "replaced.json").exists():
                self._remove_files(read_manifest(self.work / "replaced.json")["kind"])
                (self.work / "replaced.json").unlink()
            _move_into(self.work / "staged", self.folder)
            _move_into(self.work / "records", self.folder)
            write_atomic(self.folder / MANIFEST, encode_manifest(manifest), self.work)
            (self.work / "plan.json").unlink()
            shutil.rmtree(self.work, ignore_errors=True)
        return manifest

    @contextmanager
    def _exclusively(self) -> Iterator[None]:
        """Let one run at a time look at the folder and decide."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file, not a folder")
        self.work.mkdir(parents=True, exist_ok=True)
        with FileLock(self.work / "gate.lock"):
            yield

    def _other_runs(self, patience: float) -> list[str]:
        """Return the locks that other runs still hold after `patience` seconds."""
        held = []
        for path in self.work.glob("run-*.lock"):
            try:
                with FileLock(path, timeout=patience):
                    pass
            except Timeout:
                held.append(path.name)
        return held

    def _refuse_other_runs(self) -> None:
        own = Path(self._run_lock.lock_file).name

        def clashing(patience: float) -> bool:
            return any(
                name == own or not name.endswith(f"-of-{self.part[1]}.lock") for name in self._other_runs(patience)
            )

        if clashing(0) and clashing(_LOCK_PATIENCE):
            raise InputError(f"another run is writing {self.folder}: wait for it, or choose another --out")

    def _plan(self) -> Manifest | None:
        with suppress(FileNotFoundError, orjson.JSONDecodeError):
            plan: Manifest = orjson.loads((self.work / "plan.json").read_bytes())
            return plan
        return None

    def _is_finished(self) -> bool:
        """Return whether this dataset is already here. Refuse to touch anything else unasked."""
        folder, plan = self.folder, self._plan()
        old = None
        if (folder / MANIFEST).exists():
            try:
                old = read_manifest(folder)
            except InputError as error:
                raise InputError(f"{error}. Choose another --out") from None
            changed = differences(old, self.description, self.settings_of)
            if not changed and not self.force:
                _check_whole(folder, old)
                if other_release(old):
                    log.info("%s is from mashq %s; --force draws it again", folder, old["versions"].get("mashq"))
                return True
            if not self.force:
                raise InputError(
                    f"{folder} holds a different dataset (its {', '.join(changed)}): "
                    "add --force to replace it, or choose another --out"
                )
        if plan is not None and not self.force and (release := other_release(plan)):
            raise InputError(
                f"{folder} is unfinished, and this version would draw the rest differently. "
                f"Finish it with {release}, or add --force to start again"
            )
        if plan is not None and not self.force and (changed := self._changes_from(plan)):
            raise InputError(
                f"{folder} holds a different, unfinished dataset (its {', '.join(changed)}): "
                "run the command that began it, add --force to replace it, or choose another --out"
            )
        if old is None and plan is None and (foreign := next(files_under(folder), None)):
            raise InputError(f"{folder} holds files that are not a dataset, such as {foreign}: choose another --out")
        return False

    def _changes_from(self, plan: Manifest) -> list[str]:
        """Name what keeps us from going on with an unfinished dataset."""
        found = differences(plan, self.description, self.settings_of)
        if not plan["versions"].items() <= self.description["versions"].items():
            found.append("library versions")
        return found

    def _prepare(self) -> None:
        plan = self._plan()
        if plan is not None and not self._changes_from(plan):
            return
        if self._other_runs(patience=0):
            raise InputError(f"another run is writing a different dataset to {self.folder}")
        replacing = (self.folder / MANIFEST).exists() or (self.work / "replaced.json").exists()
        for name in ("receipts", "staged", "records"):
            shutil.rmtree(self.work / name, ignore_errors=True)
        if plan is not None and not replacing:
            self._remove_files(plan["kind"])
        (self.work / "receipts").mkdir()
        if replacing:
            (self.work / "staged").mkdir()
        write_atomic(self.work / "plan.json", encode_manifest(self.description))

    def _tidy_if_unused(self) -> None:
        if self._plan() is None:
            shutil.rmtree(self.work, ignore_errors=True)

    def _remove_files(self, kind: str) -> None:
        for name in loader_files():
            (self.folder / name).unlink(missing_ok=True)
        emptied = set()
        for name in own_files(self.folder, kind):
            (self.folder / name).unlink()
            emptied.add((self.folder / name).parent)
        for folder in [*sorted(emptied, reverse=True), *(self.folder / split for split in SPLITS)]:
            with suppress(OSError):  # it stays if the user keeps something in it
                folder.rmdir()

    def _join_receipts(self, shards: int, skipped: Counter[str]) -> Manifest:
        """Join the receipts into each split's metadata file, and return the manifest."""
        counts: Counter[str] = Counter()
        skipped, writer = Counter(skipped), self.writer
        notes = Counter(self.description.get("notes", {}))
        types = TypeCheck()
        digests = {split: hashlib.sha256() for split in SPLITS}
        with ExitStack() as stack:
            files = {}
            for shard in range(shards):
                with writer.receipt(shard).open("rb") as receipt:
                    head = orjson.loads(receipt.readline())
                    skipped.update(head["skipped"])
                    notes.update(head.get("notes", {}))
                    counts.update(head["counts"])
                    for split in filter(head["counts"].get, SPLITS):
                        if split not in files:
                            (self.work / "records" / split).mkdir(parents=True, exist_ok=True)
                            target = self.work / "records" / split / METADATA
                            files[split] = stack.enter_context(open_atomic(target, self.work))
                        lines = b"".join(islice(receipt, head["counts"][split]))
                        files[split].write(lines)
                        digests[split].update(lines)
                        types.add(split, head["types"][split], len(lines))
        if not writer.pack and types.would_guess_wrongly:
            write_typed_records(self.work / "records", [split for split in SPLITS if counts[split]])
        hashes = {f"{split}/{METADATA}": digests[split].hexdigest() for split in SPLITS if counts[split]}
        return {
            **self.description,
            "counts": {split: counts[split] for split in SPLITS if counts[split]},
            "skipped": dict(sorted(skipped.items())),
            "notes": dict(sorted(notes.items())),
            "files": hashes,
            "digest": dataset_digest(hashes),
        }


def _check_whole(folder: Path, manifest: Manifest) -> None:
    """Refuse a dataset that has too few files. Counting is far cheaper than `verify`, and notices a deleted folder."""
    if manifest.get("pack"):
        whole = all((folder / name).is_file() for name in manifest["files"])
    else:
        per_sample = 2 if (manifest.get("recipe") or {}).get("masks") else 1
        expected = len(manifest["files"]) + per_sample * sum(manifest["counts"].values())
        whole = sum(1 for _ in own_files(folder, manifest["kind"])) >= expected
    if not whole:
        raise InputError(f"{folder} holds this dataset, but files are missing: add --force to make it again")


def _move_into(source: Path, target: Path) -> None:
    """Move a tree's content into another. It can be cut short and run again."""
    if not source.is_dir():
        return
    for entry in source.iterdir():
        if entry.is_dir() and (target / entry.name).is_dir():
            _move_into(entry, target / entry.name)
        else:
            os.replace(entry, target / entry.name)
