"""Start a recognizer for `bench read`, with a copy on each core if it allows that, and ask it about pages in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from bench.adapters.entrant import Entrant
from bench.running.batching import predict
from bench.running.models import Models
from bench.tasks.answers import Answer
from bench.worker.client import Worker
from datagen import InputError
from datagen.recognizer import Input

Job = TypeVar("Job")

# The most pages, and their bytes, that are sent together: to one of several copies, and to the only one.
_FOR_A_COPY, _FOR_THE_ONLY = (16, 1_000_000), (1_024, 64_000_000)


class Readers:
    """The processes of one recognizer. `first` describes it. Models are loaded only when they are needed."""

    def __init__(self, recognizer: str | Entrant, task: str, pages: int, cores: int, timeout: float) -> None:
        self._recognizer, self._timeout, self._stack = recognizer, timeout, ExitStack()
        self._wanted_task, self._pages, self._cores = task, pages, cores

    def __enter__(self) -> Self:
        with self._stack:
            self.first = self._start(1 if self._pages > 1 else self._cores)
            about = self.first.description
            self._copies = min(self._pages, self._cores) if about.reads_in_parallel else 0
            if not self._copies and self.first.threads < self._cores:
                self._stack.close()
                self.first = self._start(self._cores)
            self.task = about.choose_task(self._wanted_task)
            self._models = Models(self.first, self.task)
            if self._models.need_samples:
                raise InputError(f"{about.name} ships no model: make one with `bench train`, and give it as --model")
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def answers(
        self, jobs: Iterable[Job], input_of: Callable[[Job], Input | None]
    ) -> Iterator[tuple[Job, Answer[Any] | None]]:
        """Yield each job in order, with the answer to its input if it has one. Few are held at a time."""
        ask = self._side_by_side if self._copies and not self._models.must_train else self._in_turn
        limits = _FOR_THE_ONLY if ask == self._in_turn else _FOR_A_COPY
        for held, answers in ask(_batches(jobs, input_of, *limits)):
            yield from ((job, next(answers) if input_of(job) else None) for job in held)

    def _in_turn(
        self, batches: Iterable[tuple[list[Job], list[Input]]]
    ) -> Iterator[tuple[list[Job], Iterator[Answer[Any]]]]:
        self._models.use_pretrained()
        for held, inputs in batches:
            yield held, (answer for _, answer in predict(self.first, self.task, range(len(inputs)), inputs.__getitem__))

    def _side_by_side(
        self, batches: Iterable[tuple[list[Job], list[Input]]]
    ) -> Iterator[tuple[list[Job], Iterator[Answer[Any]]]]:
        idle, ready = SimpleQueue[Worker](), set[Worker]()
        for worker in (self.first, *(self._start(1) for _ in range(self._copies - 1))):
            idle.put(worker)

        def ask(inputs: list[Input]) -> list[Answer[Any]]:
            worker = idle.get()
            try:
                if inputs and worker not in ready:
                    (self._models if worker is self.first else Models(worker, self.task)).use_pretrained()
                    ready.add(worker)
                return worker.predict(self.task, inputs)[0] if inputs else []
            finally:
                idle.put(worker)

        threads, asked = ThreadPoolExecutor(self._copies), deque[tuple[list[Job], Future[list[Answer[Any]]]]]()
        self._stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        for held, inputs in batches:
            asked.append((held, threads.submit(ask, inputs)))
            # One more for each copy waits its turn, so that none idles while a slow page holds up the rest.
            while asked and (len(asked) > 2 * self._copies or asked[0][1].done()):
                held, answers = asked.popleft()
                yield held, iter(answers.result())
        while asked:
            held, answers = asked.popleft()
            yield held, iter(answers.result())

    def _start(self, threads: int) -> Worker:
        return self._stack.enter_context(Worker(self._recognizer, threads, self._timeout))


def _batches(
    jobs: Iterable[Job], input_of: Callable[[Job], Input | None], most: int, most_bytes: int
) -> Iterator[tuple[list[Job], list[Input]]]:
    held, inputs, size = list[Job](), list[Input](), 0
    for job in jobs:
        held.append(job)
        if given := input_of(job):
            inputs.append(given)
            size += given.image.nbytes
        if len(held) >= most or size >= most_bytes:
            yield held, inputs
            held, inputs, size = [], [], 0
    yield held, inputs
