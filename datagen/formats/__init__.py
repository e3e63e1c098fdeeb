"""Lists other tools' formats. Each has its own file, which is imported only when it is used."""

from typing import NamedTuple


class ExportFormat(NamedTuple):
    """What `datagen export --help` says of a format, and the options that it takes."""

    summary: str
    options: tuple[str, ...] = ()  # those that it takes besides `split` and `level`
    levels: tuple[str, ...] = ()


_BOXES = ("region", "cell", "line", "word", "paw", "letter")
_ELEMENTS = ("line", "word", "letter")
_TEXTS = ("line", "word")

# Each is a module of writers/, with _ for -, whose `write(dataset, out, options)` fills the empty folder `out`.
WRITERS = {
    "parquet": ExportFormat("Parquet shards with the images inside, for Hugging Face datasets"),
    "native": ExportFormat("mashq's own layout as loose files; unpacks a packed dataset"),
    "croissant": ExportFormat("Parquet shards with Croissant 1.0 metadata"),
    "webdataset": ExportFormat("tar shards of image, text and record"),
    "chat": ExportFormat("conversations for vision-language models, as LLaMA-Factory reads them", ("prompt", "answer")),
    "donut": ExportFormat("pages and their fields, for Donut"),
    "funsd": ExportFormat("words in questions and answers, as in FUNSD, for LayoutLM and its kin"),
    "coco": ExportFormat("COCO detection", levels=_BOXES),
    "yolo": ExportFormat("YOLO detection", levels=_BOXES),
    "page": ExportFormat("PAGE XML 2019, for kraken and eScriptorium", ("flat", "nested"), _ELEMENTS),
    "alto": ExportFormat("ALTO 4, for kraken and eScriptorium", ("flat", "nested"), _ELEMENTS),
    "hocr": ExportFormat("hOCR", levels=_ELEMENTS),
    "tesstrain": ExportFormat("line images with .gt.txt and .box, for Tesseract"),
    "paddleocr": ExportFormat("line images, label files and a character list"),
    "paddleocr-det": ExportFormat("PaddleOCR's detection labels", levels=_TEXTS),
    "lmdb": ExportFormat("line images and labels in LMDB, for scene-text trainers", ("text_order",), _TEXTS),
    "easyocr": ExportFormat("line images and labels.csv, for EasyOCR's trainer", ("text_order",), _TEXTS),
    "doctr": ExportFormat("docTR's recognition and detection folders", ("text_order",), _TEXTS),
    "opencv": ExportFormat("positive and negative lists for one glyph's cascade", ("label",)),
    "folders": ExportFormat("one folder a class"),
    "inkml": ExportFormat("pen strokes as InkML"),
}

# Beside the `labels.csv` of an EasyOCR export: each label as stored there and in logical order, which import reads.
EASYOCR_LOGICAL_LABELS = "labels.logical.jsonl"

# Each is a module of readers/ with `read(source)`, which yields an entry for each sample in the files it knows.
# They run in this order, and each sees only the files that those before it left.
READERS = {
    "page": "PAGE XML with the page images",
    "alto": "ALTO XML with the page images",
    "line_boxes": "a JSON file of line boxes and texts for each page image",
    "paddleocr": "PaddleOCR's detection labels",
    "inkml": "pen strokes in InkML",
    "strokes": "pen strokes in JSONL (also ADAB's letters)",
    "arrays": "a CSV of pixels, or .npz (AHCD and HMBD need no options)",
    "listing": "a CSV, TSV or JSONL list of images with texts or classes",
    "pairs": "NAME.png with NAME.gt.txt",
    "hocr": "hOCR with the page images",
    "markdown": "NAME.png with NAME.md, a page as Markdown",
    "parquet": "Parquet: mashq's own, or images beside a text, Markdown or class column",
    "folders": "one folder of images a class, such as beh.init or ب",
}
