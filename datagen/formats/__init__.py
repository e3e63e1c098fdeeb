"""Other tools' formats, one a file. Each is named here, and imported only when it is used."""

from typing import NamedTuple


class Writer(NamedTuple):
    summary: str
    options: tuple[str, ...] = ()  # those that it takes besides `split`


# Each is a module here with `write(dataset, out, options)`, which fills the empty folder `out`.
WRITERS = {
    "parquet": Writer("Parquet shards with the images inside, for Hugging Face datasets"),
    "native": Writer("mashq's own layout as loose files; unpacks a packed dataset"),
    "croissant": Writer("Parquet shards with Croissant 1.0 metadata"),
    "webdataset": Writer("tar shards of image, text and record"),
    "coco": Writer("COCO detection", ("level",)),
    "yolo": Writer("YOLO detection", ("level",)),
    "page": Writer("PAGE XML 2019, for kraken and eScriptorium", ("level",)),
    "alto": Writer("ALTO 4, for kraken and eScriptorium", ("level",)),
    "hocr": Writer("hOCR", ("level",)),
    "tesstrain": Writer("line images with .gt.txt and .box, for Tesseract"),
    "paddleocr": Writer("line images, label files and a character list"),
    "opencv": Writer("positive and negative lists for one glyph's cascade", ("label",)),
    "folders": Writer("one folder a class"),
    "inkml": Writer("pen strokes as InkML"),
}

# Each is a module here with `read(source)`, which yields an entry for each sample in the files it knows.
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
    "folders": "one folder of images a class, such as beh.init or ب",
}
