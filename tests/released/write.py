"""How files/ and interface.json were written. It runs only on the release, and replaces nothing: see README.md."""

import json
import os
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

from answers import FILES, answers, construct
from interface import EFFECTS, KINDS, describe_interface

import bench
import datagen
from datagen import Dataset, Recipe, Samples, export_dataset, import_dataset, render

RELEASE = Path(datagen.__file__).parents[1]
TEXTS = {
    "text.txt": "خرج الصياد إلى البحر قبل الفجر\nوعاد في المساء بسلة مملوءة\nثم جلس يصلح شباكه على الرمل\n"
    "لا يعرف الملاح طريق الجزيرة\nكتب الطالب درسه في دفتر صغير\nتفتح المكتبة أبوابها كل صباح\n",
    "mixed.txt": "قال (نعم) ثم «لا»\nغرفة ١٢٣ رقم 456\nفي Open Data Lab اليوم\nPDF ملف جديد\nدَرَسَ مُدَرِّسٌ\n",
    "languages.txt": "نامه\u200cها را گرفتم\nٹھنڈی ہوا\nڕێگا\nباب البيت\n",
}
SMALL = {
    "glyphs": {"count": 12, "sizes": "20-24"},
    "words": {"count": 8},
    "lines": {"count": 6},
    "pages": {"count": 2, "paper": "90x70", "sizes": "12-14"},
    "hand": {"count": 12, "writers": 4},
}
OWN_FONT = str(RELEASE / "fonts/noto-kufi-arabic/NotoKufiArabic_400Regular.ttf")
PAGE = {"text": "text.txt", "paper": "60x30", "sizes": 14, "fonts": "noto-naskh-arabic", "splits": (0, 0, 1)}
DATASETS = {
    "glyphs": ("glyphs", {"count": 8, "masks": True}),
    "words": ("words", {"count": 4}),
    "lines": ("lines", {"count": 3, "text": "text.txt", "sizes": 16, "splits": (0, 0, 1), "masks": True}),
    "pages": ("pages", {**PAGE, "count": 1, "dpi": 200, "degrade": "none", "masks": True}),
    "hand": ("hand", {"count": 8}),
    "packed-words": ("words", {"count": 3, "degrade": "scan", "masks": True}),
    "packed-glyphs": ("glyphs", {"count": 3}),
    "slanted-lines": ("lines", {"count": 4, "text": "text.txt", "styles": "slant,bold-slant", "sizes": 14}),
}
MANIFESTS = {
    **{
        f"{kind}-{preset}": (kind, {"degrade": preset})
        for kind in KINDS
        for preset in ("noisy", "scan", "photocopy", "photo")
    },
    # An effect that came later in the list would show a change in the random numbers that an earlier one takes.
    "lines-every-effect": ("lines", {"masks": True, "effects": [{"name": name} for name in EFFECTS]}),
    "words-effects-by-chance": (
        "words",
        {"count": 24, "effects": [{"name": name, "p": 0.3} for name in EFFECTS[::-1]]},
    ),
    "pages-every-effect": ("pages", {"effects": [{"name": name} for name in EFFECTS if name != "neighbours"]}),
    "lines-rotated": (
        "lines",
        {"rotate": 2, "height": 48, "margin": 5, "effects": [{"name": "rotation", "angle": [-3, 3], "nearest": True}]},
    ),
    "lines-books-recipe": ("lines", {**datagen.read_recipe("books"), "fonts": "all", "styles": "regular", "count": 20}),
    "glyphs-extended": ("glyphs", {"alphabet": "extended", "count": 160, "margin": 0, "seed": 3}),
    "hand-extended": ("hand", {"alphabet": "extended", "count": 60, "writers": 5, "masks": True, "splits": (2, 1, 1)}),
    "words-low-res": ("words", {"low_res": True, "split_by": "word", "boost": 5, "count": 20}),
    "words-in-order": ("words", {"text": "text.txt", "count": None, "fonts": "amiri,noto-sans-arabic", "height": 32}),
    "lines-wrapped": ("lines", {"text": "text.txt", "count": None, "fonts": "amiri", "max_width": 200}),
    "lines-table": (
        "lines",
        {"text": "table.csv", "column": "line", "encoding": "windows-1256", "text_licence": "CC0-1.0"},
    ),
    "lines-reshaper": ("lines", {"text": "text.txt", "shaper": "reshaper", "kashidas": 0.5, "missing": "error"}),
    "lines-harfbuzz": (
        "lines",
        {"shaper": "harfbuzz", "kashidas": 0.5, "word_spacing": (0.6, 2), "marks": "add", "mark_rate": (0.5, 1)},
    ),
    "lines-signs": (
        "lines",
        {"footnote_marks": 0.3, "honorifics": 0.6, "dotless_yeh": 0.6, "line_words": (2, 6), "marks": "strip"},
    ),
    **{
        f"lines-mixed-{way}": ("lines", {"text": "mixed.txt", "count": None, "direction": way})
        for way in ("rtl", "ltr", "auto")
    },
    "lines-languages": ("lines", {"text": "languages.txt", "count": None, "language": "ur", "shaper": "harfbuzz"}),
    "lines-own-fallback": (
        "lines",
        {"text": "languages.txt", "count": None, "fonts": "ibm-plex-sans-arabic", "fallback": OWN_FONT},
    ),
    "lines-skipping": ("lines", {"text": "mixed.txt", "count": None, "missing": "skip"}),
    **{f"words-lexicon-{name}": ("words", {"lexicon": name}) for name in ("ar", "fa", "ur")},
    "lines-slanted-harfbuzz": ("lines", {"styles": "slant", "shaper": "harfbuzz", "text": "text.txt"}),
    "lines-bold": ("lines", {"styles": "regular,bold"}),
    "lines-synthetic-bold": ("lines", {"styles": "bold", "fonts": OWN_FONT, "text": "text.txt"}),
    "pages-book": ("pages", {"layout": "book", "paper": "a5", "count": 6, "dpi": 100, "degrade": "none"}),
    "pages-justified": (
        "pages",
        {
            "columns": 2,
            "align": "kashida,spaces",
            "leading": (1.4, 2.4),
            "paper": "b5",
            "headings": 1,
            "footnotes": 1,
            "page_numbers": 1,
            "masks": True,
            "dpi": 100,
        },
    ),
}
LINES, GLYPHS = ["lines", "words", "pages"], ["glyphs", "hand"]
SPARSE = {"first": 8, "second": 8, "cells": 2, "components": 10}
# The recognizer, task, options, model and datasets of each set of answers.
CASES = {
    "svm-classify": ("svm", "classify", {}, "svm-classify.model", GLYPHS),
    "svm-read": ("svm", "read", {}, "svm-read.model", LINES),
    "hmm-classify": ("hmm", "classify", {"states": 3}, "hmm-classify.model", GLYPHS),
    "hmm-read": ("hmm", "read", {}, "hmm-read.model", LINES),
    "sparse": ("sparse", "classify", SPARSE, "sparse.model", GLYPHS),
    "strokes": ("strokes", "classify", {"neighbours": 1}, "strokes.model", GLYPHS),
    "cascade": ("cascade", "detect", {"stages": 6, "epochs": 15}, "cascade.model", ["pages"]),
    "crnn": ("crnn", "read", {"tune": True, "steps": 1}, "crnn.model", LINES),
    "shipped-crnn": ("crnn", "read", {}, None, [*LINES, "packed-words"]),
    "shipped-hmm": ("hmm", "read", {}, None, [*LINES, "packed-words"]),
    "shipped-svm": ("svm", "segment", {}, None, LINES),
    "shipped-svm-thesis": ("svm", "segment", {"cuts": "profiles"}, None, LINES),
    "shipped-cascade": ("cascade", "read", {}, None, ["lines", "pages"]),
    "shipped-cascade-classify": ("cascade", "classify", {}, None, ["glyphs"]),
}


def recipe(kind, settings):
    return Recipe(**{"kind": kind, **SMALL[kind], **settings})


def write_datasets(scratch):
    for name, text in TEXTS.items():
        Path(name).write_text(text, "utf-8")
    rows = "".join(f"{number},{line}\n" for number, line in enumerate(TEXTS["text.txt"].splitlines()))
    Path("table.csv").write_text(f"number,line\n{rows}", "windows-1256")
    Path("datasets").mkdir()
    for name, (kind, settings) in DATASETS.items():
        made = render(recipe(kind, settings), scratch / name, jobs=1, pack=name.startswith("packed"))
        shutil.move(made.path, f"datasets/{name}")
    for kind, foreign in (("lines", "tesstrain"), ("pages", "page"), ("hand", "inkml")):
        export_dataset(f"datasets/{kind}", format=foreign, out=scratch / foreign)
        import_dataset(scratch / foreign, f"datasets/imported-{kind}", pack=kind == "lines")
    unfinished = recipe("pages", {**PAGE, "count": 7, "dpi": 72, "paper": "50x25", "degrade": "none"})
    assert render(unfinished, "unfinished", jobs=1, shard=(1, 2)) is None
    Path("manifests").mkdir()
    shutil.copy(render(unfinished, scratch / "whole", jobs=1).path / "manifest.json", "manifests/pages-finished.json")
    for name, (kind, settings) in MANIFESTS.items():
        made = render(recipe(kind, settings), scratch / name, jobs=1)
        shutil.copy(made.path / "manifest.json", f"manifests/{name}.json")
    for name in ("lines", "pages"):
        shutil.copy(RELEASE / f"manifests/{name}.json", f"manifests/{name}-standard.json")


def write_models(_scratch):
    lines = {"text": "text.txt", "fonts": "noto-naskh-arabic", "sizes": "14-18", "splits": (1, 0, 0)}
    training = {
        "classify": [sample for name in GLYPHS for sample in Dataset(f"datasets/{name}")] * 2,
        "read": list(Samples(Recipe(kind="lines", count=40, **lines))),
        "detect": list(Samples(Recipe(kind="pages", count=80, paper="60x40", **lines))),
    }
    Path("models").mkdir()
    with (
        patch("baselines.svm.reduced._VECTORS", 100),
        patch("baselines.hmm.reader.training._ALIGNING_LAYERS", (16,)),
        patch("baselines.hmm.reader.training._FINAL_LAYERS", (24, 24)),
    ):
        for name, task, options, model, _ in CASES.values():
            if model:
                recognizer = construct(name, task, options)
                recognizer.fit(training[task])
                recognizer.save(Path("models", model))


def write_answers(_scratch):
    Path("answers").mkdir()
    for name, case in CASES.items():
        asked = dict(zip(("recognizer", "task", "options", "model", "datasets"), case, strict=True))
        stored = json.dumps({"asked": asked, "answers": answers(**asked)}, ensure_ascii=False)
        Path(f"answers/{name}.json").write_text(stored + "\n", "utf-8")


def write_results(_scratch):
    bench.run(bench.Entrant("strokes", options={"neighbours": 3}, model="models/strokes.model"), "datasets/hand")
    bench.run("cascade", "datasets/pages", task="detect")
    bench.run(bench.Entrant("svm", "thesis"), "datasets/lines", task="read")
    bench.run("svm", "datasets/pages", task="segment")
    for path in Path("results").glob("*/result.json"):
        path.write_bytes(path.read_bytes().replace(os.fsencode(f"{Path.cwd()}/"), b""))


def write_interface(scratch):
    FILES.with_name("interface.json").write_text(json.dumps(describe_interface(scratch)) + "\n", "utf-8")


if __name__ == "__main__":
    assert not (RELEASE / "tests/released").exists(), "only the release may write these files"
    FILES.mkdir()
    os.chdir(FILES)
    for write in (write_datasets, write_models, write_answers, write_results, write_interface):
        with tempfile.TemporaryDirectory() as scratch:
            write(Path(scratch))
