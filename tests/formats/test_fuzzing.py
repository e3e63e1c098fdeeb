"""Damaged copies of our own files give a result or an InputError, in bounded time and memory."""

import json
import logging
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

import pytest
from PIL import Image

from datagen import InputError, export_dataset, import_dataset
from datagen.formats.importer import read_page_text

ROUNDS = 100
MAX_CPU_SECONDS = 30
MAX_MEMORY_BYTES = 3 * 2**30
_TOKEN = re.compile(rb"<[^<>]*>|-?\d+(?:\.\d+)?|\"[^\"]*\"|[\x80-\xff]+|\n")
_NUMBERS = [b"", b"0", b"-1", b"1e-320", b"1e308", b"nan", b"inf", b"999999999", b"9" * 5000, b"0.5", "٣".encode()]
_JUNK = [
    b"",
    b'"',
    b'""',
    b"\t",
    b",",
    b"\0",
    b"\xff",
    b"../",
    b"[",
    b"null",
    b"[]",
    b"&#0;",
    b"<![",
    "\u202eﷺ\u2066".encode(),
]


def damage(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        tokens = [token.span() for token in _TOKEN.finditer(data)] or [(0, 0)]
        numbers = [number.span() for number in re.finditer(rb"\d+", data)] or [(0, 0)]
        (start, end), other = rng.choice(tokens), data[slice(*rng.choice(tokens))]
        way = rng.randrange(8)
        if way < 3:
            (start, end), new = rng.choice(numbers), rng.choice(_NUMBERS)
        elif way == 3 and (elements := list(re.finditer(rb"<(\w+)[^<>]*(/>|>[^<]*</\1>)| \w+=\"[^\"]*\"", data))):
            element = rng.choice(elements)
            (start, end), new = element.span(), element[0] * rng.choice([0, 0, 2, 300])
        elif way == 4:
            start, end, new = rng.randrange(len(data) + 1), len(data), b""
        else:
            new = rng.choice([other, other * 200, *_JUNK])
        data = data[:start] + new + data[end:]
    return data


def fuzz(file, rounds):
    """Print how many copies were read, and how many refused."""
    resource.setrlimit(resource.RLIMIT_CPU, (MAX_CPU_SECONDS, MAX_CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    logging.disable(logging.WARNING)
    original, refused = file.read_bytes(), 0
    for seed in range(rounds):
        print("seed", seed, file=sys.stderr)
        file.write_bytes(damage(original, Random(seed)))
        try:
            with tempfile.TemporaryDirectory() as scratch:
                if file.suffix == ".hocr":
                    read_page_text(file)
                else:
                    dataset = import_dataset(file.parent, Path(scratch, "data"))
                    export_dataset(dataset.path, "paddleocr", Path(scratch, "lines"))
        except InputError:
            refused += 1
    print(rounds - refused, refused)


def own_file(name, rendered, folder):
    if name in ("page", "alto", "hocr"):
        book = rendered("pages", count=1, paper="70x50", dpi=100, sizes="14", fonts="amiri")
        export_dataset(book.path, name, folder)
        return next(path for path in folder.rglob("pages-*") if path.suffix != ".png")
    Image.new("L", (90, 40), 255).save(folder / "0.png")
    Image.new("L", (90, 40), 250).save(folder / "1.png")
    strokes = [[[14, 10], [13, 32], [4, 30]], [[9, 35]]]
    box = {"transcription": "باب 12", "points": [[1, 2], [80, 2], [80, 30], [1, 30]]}
    rows = {
        "inkml": json.dumps({"text": "باب", "strokes": strokes}),
        "strokes.jsonl": json.dumps({"text": "باب", "strokes": strokes}, ensure_ascii=False),
        "list.csv": 'file_name,text,writer\n0.png,"باب, دار",7\n1.png,قلم 12,8\n',
        "list.tsv": "0.png\tباب دار\n1.png\tقلم 12\n",
        "list.jsonl": json.dumps({"image": "0.png", "text": "باب 12", "writer": 7}, ensure_ascii=False),
        "Label.txt": f"0.png\t{json.dumps([box], ensure_ascii=False)}\n",
        "0.json": json.dumps({"width": 90, "height": 40, "lines": [{"bbox": [1, 2, 80, 30], "text": "باب"}]}),
    }
    file = folder / name.replace("inkml", "ink.jsonl")
    file.write_text(rows[name], "utf-8")
    if name != "inkml":
        return file
    export_dataset(import_dataset(file, folder / "data").path, "inkml", folder / "ink")
    return next(folder.rglob("*.inkml"))


@pytest.mark.parametrize(
    "name",
    ["page", "alto", "hocr", "inkml", "strokes.jsonl", "list.csv", "list.tsv", "list.jsonl", "Label.txt", "0.json"],
)
def test_damaged_files_are_read_or_refused(rendered, tmp_path, name):
    arguments = [sys.executable, __file__, own_file(name, rendered, tmp_path), str(ROUNDS)]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr[-3000:]
    read, refused = map(int, done.stdout.split())
    assert read and refused


if __name__ == "__main__":
    fuzz(Path(sys.argv[1]), int(sys.argv[2]))
