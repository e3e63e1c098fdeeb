"""Keeps a run's answers as they come, so that after a stop the same command need not ask for them again."""

import fcntl
import hashlib
import logging
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import orjson

from bench.results.predictions import as_prediction, stored_answer
from bench.running.timing import RunCosts
from bench.tasks.answers import Answer
from bench.tasks.task import Task
from bench.worker.requests import Call, Cost
from datagen.core.wording import counted

_FORMAT = 1
_SUFFIX = ".unfinished.jsonl"

log = logging.getLogger("bench")


class Journal:
    """The answers so far. Each line of its file is one batch; with no file it keeps nothing."""

    def __init__(self, task: Task[Any], threads: int, file: BinaryIO | None = None) -> None:
        self._task, self._threads, self._file = task, threads, file
        self.answers: dict[str, Answer[Any]] = {}  # from before, by the sample's id
        self.failed: set[str] = set()  # before; those are asked again
        self.costs = RunCosts()  # of the answers from before
        self.has_answers = self.is_finished = False
        self._outages = 0

    def load(self) -> None:
        """Read the file's answers, up to a line that a crash cut short."""
        assert self._file
        self._file.seek(0)
        end = 0
        for line in self._file:
            try:
                if not line.endswith(b"\n"):
                    break
                self._take(orjson.loads(line))
            except (ValueError, LookupError, TypeError, AttributeError):
                break
            end += len(line)
        self._file.truncate(end)
        self.has_answers = bool(self.answers)

    def add(self, answers: Mapping[str, Answer[Any]], singles: Sequence[Call], batches: Sequence[Call]) -> None:
        """Append a batch of answers with what they cost."""
        self.has_answers = self.has_answers or any(answer.error is None for answer in answers.values())
        self._outages += sum(answer.transient for answer in answers.values())
        if self._file:
            line = {
                "format": _FORMAT,
                "answers": [as_prediction(name, answer, self._task) for name, answer in answers.items()],
                "threads": self._threads,
                "singles": [(size, *cost) for size, cost in singles],
                "batches": [(size, *cost) for size, cost in batches],
            }
            self._file.write(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE))
            self._file.flush()

    def finish(self, kept: Collection[str]) -> None:
        """Let the file be deleted, unless it has more answers than those `kept` in the result or the server failed."""
        self.is_finished = not self._outages and self.answers.keys() <= set(kept)

    def _take(self, line: Any) -> None:
        answers = {str(fields["id"]): stored_answer(fields, self._task, self._task.field) for fields in line["answers"]}
        singles, batches = (
            [(int(size), Cost(float(wall), float(cpu))) for size, wall, cpu in line[name]]
            for name in ("singles", "batches")
        )
        self.answers |= {name: answer for name, answer in answers.items() if answer.error is None}
        self.failed |= {name for name, answer in answers.items() if answer.error is not None}
        if line["threads"] == self._threads:
            self.costs.add_calls(singles, batches)


@contextmanager
def open_journal(
    folder: Path | None, name: str, job: object, code: Sequence[Path], task: Task[Any], threads: int, fresh: bool
) -> Iterator[Journal]:
    """Open and lock a run's journal. `job` is all that decides the answers besides the recognizer's files, `code`."""
    if folder is None:
        yield Journal(task, threads)
        return
    stem = f"{name}-{_digest(orjson.dumps([_FORMAT, job], option=orjson.OPT_SORT_KEYS))}"
    path = folder / f"{stem}-{_digest(b''.join(map(_file_digest, code)))}{_SUFFIX}"
    with path.open("a+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            log.warning("another process is writing %s, so this run can't be resumed if it stops", path)
            yield Journal(task, threads)
            return
        except OSError:  # a network's file system may have no locks
            pass
        if fresh:
            file.truncate(0)
        journal = Journal(task, threads, file)
        journal.load()
        if journal.answers:
            log.info("resuming with the %s in %s; --fresh asks again", counted(len(journal.answers), "answer"), path)
        for other in sorted(set(folder.glob(f"{stem}-*{_SUFFIX}")) - {path}):
            log.warning("the recognizer's files have changed since the answers in %s, which are not used", other)
        try:
            yield journal
        finally:
            if journal.is_finished or not journal.has_answers:
                path.unlink(missing_ok=True)
            else:
                log.info("the answers so far are in %s: the same command asks only for the rest", path)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:10]


def _file_digest(path: Path) -> bytes:
    if not os.access(path, os.R_OK):  # a program may be run without being read
        return b""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
