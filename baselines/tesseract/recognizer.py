"""Read images by running the `tesseract` program."""

import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from baselines.shared.language_tags import iso_codes
from datagen.core.errors import InputError
from datagen.core.files.png import encode_png
from datagen.recognizer import Input, Line, Recognizer, UsualData, Word

_WHOLE_PAGE, _ONE_BLOCK, _RAW_LINE = 3, 6, 13
_LINE_ROW, _WORD_ROW = "4", "5"


class Tesseract(Recognizer):
    """The installed Tesseract, with its Arabic model."""

    tasks = ("read",)
    datasets = {"read": UsualData("lines")}  # noqa: RUF012
    reads_in_parallel = True

    def __init__(self, language: str = "ara", psm: int | None = None, tessdata: Path | None = None) -> None:
        """`language` is a tag such as `fa`, the name of a model such as `fas`, or several joined by `+`."""
        if shutil.which("tesseract") is None:
            names = [iso_codes(tag)[1] for tag in language.split("+")]
            raise InputError(f"tesseract is not installed. {_how_to_get(names)}")
        if psm is not None and psm not in (1, *range(3, 14)):
            raise InputError("psm must be a page segmentation mode that reads: 1, or 3 to 13")
        self.psm = psm
        self._models = [] if tessdata is None else ["--tessdata-dir", str(tessdata.absolute())]
        installed = self._run(["--list-langs", *self._models]).splitlines()[1:]
        names = [tag if tag in installed else iso_codes(tag)[1] for tag in language.split("+")]
        if missing := [name for name in names if name not in installed]:
            advice = f"Put {missing[0]}.traineddata in {tessdata}" if tessdata else _how_to_get(missing)
            raise InputError(f"tesseract has no model for the language {missing[0]!r}. {advice}")
        self.language = "+".join(names)

    def read(self, inputs: Sequence[Input]) -> list[list[Line]]:
        by_mode = defaultdict(list)
        for number, each in enumerate(inputs):
            by_mode[self.psm or _segmentation_mode(each)].append(number)
        answers: dict[int, list[Line]] = {}
        for mode, numbers in by_mode.items():
            answers.update(zip(numbers, self._read([inputs[number] for number in numbers], mode), strict=True))
        return [answers[number] for number in range(len(inputs))]

    def _read(self, inputs: list[Input], mode: int) -> list[list[Line]]:
        """Read all in one process, to load the model once."""
        with tempfile.TemporaryDirectory() as folder:
            for number, each in enumerate(inputs):
                Path(folder, f"{number}.png").write_bytes(encode_png(each.image, each.dpi))
            Path(folder, "images.txt").write_text("".join(f"{number}.png\n" for number in range(len(inputs))))
            settings = ["-l", self.language, "--psm", str(mode), "-c", "tessedit_create_tsv=1"]
            return _parse_tsv(self._run(["images.txt", "stdout", *self._models, *settings], folder), len(inputs))

    def _run(self, arguments: list[str], folder: str | None = None) -> str:
        done = subprocess.run(["tesseract", *arguments], cwd=folder, capture_output=True)
        if done.returncode:
            last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise InputError(f"tesseract ended with code {done.returncode}: {last_words}")
        return done.stdout.decode(errors="replace")


def _segmentation_mode(given: Input) -> int:
    """Return the `--psm` for an image. A wide, low one is a paragraph, whose lines the page layout analysis drops."""
    if given.kind != "page":
        return _RAW_LINE
    height, width = given.image.shape[:2]
    return _ONE_BLOCK if width >= 2 * height else _WHOLE_PAGE


def _how_to_get(models: list[str]) -> str:
    packages = " ".join(f"tesseract-ocr-{name.lower().replace('_', '-').replace('/', '-')}" for name in models)
    return f"On Debian or Ubuntu: apt install tesseract-ocr {packages}. On macOS: brew install tesseract-lang"


def _parse_tsv(table: str, images: int) -> list[list[Line]]:
    pages: list[list[Line]] = [[] for _ in range(images)]
    for cells in (row.split("\t", 11) for row in table.split("\n")):
        if cells[0] not in (_LINE_ROW, _WORD_ROW):
            continue
        lines = pages[int(cells[1]) - 1]
        x, y, width, height = map(int, cells[6:10])
        box = (x, y, x + width, y + height)
        if cells[0] == _LINE_ROW:
            lines.append(Line(box))
        elif text := cells[11].strip():
            words = (*lines[-1].words, Word(box, text, min(max(float(cells[10]) / 100, 0), 1)))
            lines[-1] = lines[-1]._replace(text=f"{lines[-1].text} {text}".lstrip(), words=words)
    return [[line for line in lines if line.text] for lines in pages]
