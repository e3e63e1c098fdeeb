"""Make a dataset of the scanned lines that can be found in an edition."""

import hashlib
import logging
import tempfile
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import orjson

from bench.adapters.entrant import Entrant, as_entrant
from bench.aligning.edition import Edition, read_text
from bench.aligning.placing import place_lines
from bench.aligning.scanned_lines import draft_lines, open_scans, scanned_lines, store_lines
from bench.names import PathLike, as_paths
from bench.reading.shelf import find_documents
from bench.worker.client import TIMEOUT
from datagen import Dataset, InputError, Sample
from datagen.arabic.normalise import clean_line, strip_marks
from datagen.core.truth import Truth
from datagen.core.wording import counted
from datagen.dataset.file_names import MANIFEST, WORK
from datagen.dataset.writer import write_dataset
from datagen.generate.workers.pool import usable_cores

# An edition that has so many vowel marks a character may be its editor's work, unless this share of them is read.
_VOCALISED, _LEAST_MARKS_READ = 0.05, 0.15

log = logging.getLogger("bench")


class Labels(NamedTuple):
    """The texts that an edition gives to some lines, by their numbers."""

    texts: dict[int, str]
    spans: dict[int, tuple[int, int]]  # in `edition`
    edition: str
    left_out: Counter[str]  # the other lines, by reason


def align(
    recognizer: str | Entrant,
    scans: PathLike | Sequence[PathLike],
    text: PathLike,
    out: PathLike,
    *,
    pages: str | Container[int] | None = None,
    force: bool = False,
    threads: int | None = None,
    timeout: float = TIMEOUT,
) -> Dataset:
    """Label the lines of some scans from `text`, a typed edition of them, and write them to the folder `out`.

    `scans` are images of lines or pages, PDFs, and folders of them. A line that is in doubt is left out, and counted
    in the manifest's `skipped`.
    """
    folder, cores = Path(out), threads or usable_cores()
    paths = as_paths(scans)
    _check_out(folder, paths)
    documents, edition = find_documents(paths, pages), read_text(text)
    with tempfile.TemporaryDirectory(prefix="bench-") as scratch:
        count = sum(len(document.numbers) for document in documents)
        lines = store_lines(scanned_lines(open_scans(documents), count, cores, timeout), Path(scratch, "lines"))
        labels = label_lines([draft.text for draft in draft_lines(recognizer, lines, cores, timeout)], edition)
        if not labels.texts:
            raise InputError(
                f"none of {counted(len(lines), 'line')} was found in {text}, so nothing was written. "
                "Either it is not an edition of these scans, or the recognizer reads them too badly"
            )
        checksum = hashlib.sha256(lines.digest.encode() + orjson.dumps(list(labels.texts.items()))).hexdigest()
        source = {"title": paths[0].resolve().stem, "formats": ["aligned"], "sha256": checksum}
        source |= {
            "text": Path(text).name,
            "recognizer": Path(as_entrant(recognizer).recognizer.partition(":")[0]).name,
        }
        samples = labelled_samples(lines, labels.texts)
        return write_dataset(samples, folder, kind="lines", source=source, skipped=labels.left_out, force=force)


def label_lines(drafts: Sequence[str], text: str) -> Labels:
    """Return the labels that an edition gives to lines that were read as `drafts`."""
    drafts = [clean_line(draft) for draft in drafts]
    placements = place_lines(drafts, edition := Edition(text, drafts))
    spans = {at: edition.offsets(match.start, match.end) for at, (match, _) in enumerate(placements) if match}
    texts = {at: edition.text[start:end] for at, (start, end) in spans.items()}
    typed, read = (sum(len(own[at]) - len(strip_marks(own[at])) for at in texts) for own in (texts, drafts))
    if typed > _VOCALISED * sum(map(len, texts.values())) and read < _LEAST_MARKS_READ * typed:
        log.info("the labels have no vowel marks: the text has %s, but only %s were read", f"{typed:,}", f"{read:,}")
        texts = {at: clean_line(strip_marks(label)) for at, label in texts.items()}
    return Labels(texts, spans, edition.text, Counter(f"lines {doubt}" for _, doubt in placements if doubt))


def labelled_samples(lines: Dataset, texts: dict[int, str]) -> Iterator[Sample]:
    """Yield those of the cut lines that have a text, with it."""
    for number, record in enumerate(lines.records()):
        if number in texts:
            truth = Truth(split="train", text=texts[number], origin=record["origin"], scan=record["scan"])
            yield Sample(lines.image(record), truth)


def _check_out(folder: Path, scans: Sequence[Path]) -> None:
    """Refuse, before the long work, a folder that the dataset could not be written to."""
    if any(folder.resolve().is_relative_to(path.resolve()) for path in scans):
        raise InputError(f"{folder} is among the scans: choose another --out")
    is_ours = (folder / MANIFEST).is_file() or (folder / WORK).is_dir()
    if folder.is_file() or (folder.is_dir() and not is_ours and any(folder.glob("[!.]*"))):
        raise InputError(f"{folder} exists and is not a dataset: choose another --out")
