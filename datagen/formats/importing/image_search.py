"""Find the image of a truth file by name alone, without taking one that belongs to another."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

Folders = tuple[str, ...]

_FILE_TYPE = (
    r"alto|annotations?|data|ground|groundtruth|gt|hocr|images?|imgs?|jpe?g|json|labels?|markdown|md|ocr|pages?|pagexml|png|"
    r"scans?|texts?|tiff?|transcriptions?|truth|txt|xmls?"
)
_FILE_TYPE_FOLDER = re.compile(rf"(?i)ocr-d-.*|({_FILE_TYPE})([ _.-]({_FILE_TYPE}))*")
_NO_TRUTH = ("mets.xml", "metadata.xml", "doc.xml")


def collection_of(name: str) -> Folders:
    """Return the folders that say where a file is from, not what type it has: `book1` of `book1/page/7.xml`."""
    return _collection(posixpath.dirname(name))


@lru_cache(maxsize=65_536)
def _collection(folder: str) -> Folders:
    return tuple(part for part in folder.split("/") if part and not _FILE_TYPE_FOLDER.fullmatch(part))


def stem_of(name: str) -> str:
    """Return `7` for `7.png`, `7.gt.txt` and OCRopus's `7.bin.png`."""
    return re.sub(r"(?i)\.(gt|bin|nrm|raw)$", "", posixpath.splitext(posixpath.basename(name))[0])


def _affinity(one: Folders, other: Folders) -> tuple[bool, int]:
    return one == other, len(set(one) & set(other))


def _without_numbers(collection: Folders) -> Folders:
    return tuple(re.sub(r"\d+", "0", part) for part in collection)


class ImageIndex:
    """Finds images by their stems. `files` maps each name, as another file would write it, to its name on the disk."""

    def __init__(self, files: dict[str, str], images: set[str]) -> None:
        self._files = files
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        self._image_collections: set[Folders] = set()
        self._truth_collections: dict[str, set[Folders]] = defaultdict(set)
        self._verdicts: dict[tuple[str, Folders, Folders], bool] = {}
        for name in files:
            if name in images:
                self._by_stem[stem_of(name)].append(name)
                self._image_collections.add(collection_of(name))
            elif posixpath.basename(name).lower() not in _NO_TRUTH:
                self._truth_collections[posixpath.splitext(name)[1].lower()].add(collection_of(name))

    def find(self, truth: str, wanted: str) -> str | None:
        """Return the one image with the stem of `wanted` that is nearest to the file `truth`, if it may be its."""
        base, folders = posixpath.basename(wanted), set(wanted.split("/")[:-1])
        nearness = {
            image: (
                _affinity(collection_of(truth), collection_of(image)),
                len(posixpath.commonpath([image, truth])),
                len(folders.intersection(image.split("/"))),
                posixpath.basename(image) == base,
                posixpath.splitext(posixpath.basename(image))[0] == posixpath.splitext(base)[0],
            )
            for image in self._by_stem.get(stem_of(wanted), ())
        }
        best = max(nearness.values(), default=None)
        nearest = [image for image, score in nearness.items() if score == best]
        return self._files[nearest[0]] if len(nearest) == 1 and self._may_pair(truth, nearest[0]) else None

    def _may_pair(self, truth: str, image: str) -> bool:
        ours, theirs = collection_of(truth), collection_of(image)
        if ours == theirs:
            return True
        if any(posixpath.splitext(image)[0] + suffix in self._files for suffix in (".gt.txt", ".txt", ".xml")):
            return False
        key = posixpath.splitext(truth)[1].lower(), ours, theirs
        if key not in self._verdicts:
            self._verdicts[key] = self._belong_together(*key)
        return self._verdicts[key]

    def _belong_together(self, suffix: str, truths: Folders, images: Folders) -> bool:
        """Two folders do, unless one has a better match, or they are numbered alike, as `book1` and `book2` are."""

        def has_better(one: Folders, others: Iterable[Folders]) -> bool:
            return any(_affinity(one, other) > _affinity(truths, images) for other in others)

        if has_better(truths, self._image_collections) or _without_numbers(truths) == _without_numbers(images):
            return False
        return truths[: len(images)] == images or not has_better(images, self._truth_collections[suffix])
